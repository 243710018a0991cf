"""A party's VAT number, company number and electronic address, from what people typed."""

import re
from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from invoicing.documents.text import one_line
from invoicing.invoices.parties import PartyDetails

# Countries whose VAT numbers may begin with something other than their own code.
_OTHER_PREFIX = {"GR": "EL", "GB": "XI", "MC": "FR"}
# Where a VAT number has a prefix, which people leave out at home.
_PREFIXES = {
    **{code: code for code in re.findall("..", "ATBEBGCYCZDEDKEEESFIFRGBHRHUIEITLTLULVMTNLNOPLPTROSESISK")},
    **{"CH": "CHE", "GR": "EL", "MC": "FR"},
}
# France, and the departments that have country codes of their own.
FRENCH = ("FR", "GF", "GP", "MQ", "RE", "YT")
SIREN, FRENCH_ADDRESS, EMAIL = "0002", "0225", "EM"
# By country: the ISO 6523 scheme of each register of companies, and the shape of its numbers.
_REGISTERS = {
    "BE": {"0208": r"\d{10}"},
    "DK": {"0184": r"\d{8}"},
    "IS": {"0196": r"\d{10}"},
    "NL": {"0106": r"\d{8}", "0190": r"\d{20}"},
    "NO": {"0192": r"\d{9}"},
    "SE": {"0007": r"\d{10}"},
    **{country: {SIREN: r"\d{9}"} for country in FRENCH},
}
# The company number within a VAT number.
_IN_VAT_NUMBER = re.compile(r"(?:BE|DK|NO|SE|FR\w\w)(\d{8,10})(?:MVA|01)?")
# The schemes whose check digits Peppol tests, with their modules in python-stdnum.
_CHECKED = {
    "0007": (r"\d{10}", "se.orgnr"),
    "0088": (r"\d{13}", "ean"),
    "0151": (r"\d{11}", "au.abn"),
    "0184": (r"(DK)?\d{8}", ""),
    "0192": (r"\d{9}", "no.orgnr"),
    "0208": (r"\d{10}", "be.vat"),
    FRENCH_ADDRESS: (r"[A-Za-z0-9_.-]{1,125}", ""),
}
# The Electronic Address Scheme list, as far as Peppol takes it.
_SCHEMES = re.compile(
    r"00(0[279]|37|60|88|9[67])|01(06|3[05]|4[27]|5[148]|7[07]|8[348]|9[0-689])"
    r"|02(0[0-589]|1[0-35-8]|2[15]|3[05]|40)|99(1[034589]|2[02-9]|[34]\d|5[0-379])"
)


class Identifier(NamedTuple):
    scheme: str
    value: str

    @property
    def is_well_formed(self) -> bool:
        shape, module = _CHECKED.get(self.scheme, (".+", ""))
        if not re.fullmatch(shape, self.value, re.ASCII):
            return False
        return not module or bool(import_module(f"stdnum.{module}").is_valid(self.value))

    @property
    def is_routable(self) -> bool:
        return bool(_SCHEMES.fullmatch(self.scheme)) and self.is_well_formed


def vat_number_of(party: PartyDetails) -> str:
    """The VAT number within the tax ID, with its country prefix and without any words around it."""
    readings = [text for text in _readings(party.tax_id) if text.isascii()]
    for text in readings:
        if number := _valid(text) or _valid(_PREFIXES.get(party.country, "--") + text.removeprefix("GR")):
            return number
    # One that fails its check is still what the user says that it is, if it has the country's prefix.
    own = (party.country, _OTHER_PREFIX.get(party.country)) if party.country != "XK" else ()
    return min((text for text in readings if text[:2] in own), key=len, default="")


def _readings(tax_id: str) -> Iterator[str]:
    """Each number in a text such as "VAT DE 123 456 788 (Berlin)", with fewer and fewer of its words."""
    for part in re.split(r"[;,|()]|\s/\s", tax_id.upper()):
        words = re.findall(r"[^\W_]+", part)
        if not (numbers := [place for place, word in enumerate(words) if not word.isalpha()]):
            continue
        for start in range(numbers[0] + 1):
            for end in range(len(words), numbers[-1], -1):
                yield "".join(words[start:end])


def _valid(text: str) -> str:
    from stdnum import vatin

    if not text[:2].isalpha() or text[:2] in ("EU", "IM", "XK") or not vatin.is_valid(text):
        return ""
    return f"EL{text[2:]}" if text.startswith("GR") else text


def registration_of(party: PartyDetails) -> Identifier | None:
    """Its number in its country's register, from the first of its details that holds one."""
    address, vat_number = _typed_address(party), vat_number_of(party)
    within = _IN_VAT_NUMBER.fullmatch(vat_number)
    for scheme, shape in _REGISTERS.get(party.country, {}).items():
        texts = [party.registration_number]
        if address and address.scheme in ((scheme, "0009", FRENCH_ADDRESS) if scheme == SIREN else (scheme,)):
            texts.append(address.value.partition("_")[0])
        if within and within[0][:2] == _PREFIXES.get(party.country, "FR"):
            texts.append(within[1])
        elif scheme in (SIREN, "0007", "0192", "0196") and not vat_number:
            # Here a firm without a VAT number gives its company number for tax.
            texts.append(party.tax_id)
        for text in texts:
            digits = re.sub(r"[^0-9]", "", text)
            # A SIRET is a SIREN and an establishment.
            found = Identifier(scheme, digits[:9] if scheme == SIREN and len(digits) == 14 else digits)
            if re.fullmatch(shape, found.value) and found.is_well_formed:
                return found
    return None


def _typed_address(party: PartyDetails) -> Identifier | None:
    scheme, _, value = one_line(party.electronic_address).partition(":")
    return Identifier(scheme.upper(), value.strip()) if value else None


def network_address_of(party: PartyDetails) -> Identifier | None:
    """Never guessed, as an invoice would then go astray."""
    address = _typed_address(party)
    return address if address and address.is_routable else None


def any_address_of(party: PartyDetails) -> Identifier | None:
    """Outside Peppol, an email address will do."""
    typed = _typed_address(party)
    if typed and (typed.is_routable or typed.scheme == EMAIL):
        return typed
    return Identifier(EMAIL, party.email) if party.email else None
