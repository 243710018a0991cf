"""How each country names a bank account."""

import re
from collections.abc import Callable
from typing import NamedTuple

from django.utils.translation import gettext_noop
from stdnum.us import rtn

from invup.refusals import Invalid

# By the first two letters of an IBAN, from the European Payments Council's list of SEPA countries.
_EEA = {
    *("AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE"),
    *("IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"),
}
_SEPA = _EEA | {"AD", "AL", "CH", "GB", "GI", "MC", "MD", "ME", "MK", "RS", "SM", "VA"}
# French Polynesia, New Caledonia, and Wallis and Futuna have French IBANs, but are outside SEPA.
_FRENCH_PACIFIC = ("PF", "NC", "WF")
# Inside SEPA with French IBANs, but outside the EEA.
_FRENCH_OUTSIDE_EEA = ("PM", "BL")


def why_no_transfer_code(iban: str, bic: str, country: str = "") -> str:
    """Empty if a SEPA transfer can reach this account of a firm in that country."""
    place = bic[4:6] or (country if iban.startswith("FR") else "")
    if iban[:2] not in _SEPA or place in _FRENCH_PACIFIC:
        return "This IBAN is outside SEPA, so invoices get no QR code."
    if not bic and (iban[:2] not in _EEA or place in _FRENCH_OUTSIDE_EEA):
        return "This IBAN is outside the EEA, so invoices get a QR code only once you add its BIC."
    return ""


class BankCode(NamedTuple):
    label: str
    # Of the code without spaces and hyphens. Its groups are printed with hyphens between them.
    pattern: str
    rule: str
    passes_check: Callable[[str], bool] = bool

    def tidy(self, typed: str) -> str:
        compact = re.sub(r"[\s\-\u2010-\u2015]", "", typed).upper()
        if not ((found := re.fullmatch(self.pattern, compact, re.ASCII)) and self.passes_check(compact)):
            raise Invalid(f"{self.rule} Look for a typing slip.", field="bank_code")
        return "-".join(found.groups())


_SORT_CODE = BankCode(gettext_noop("Sort code"), r"(\d\d)(\d\d)(\d\d)", "A sort code has six digits.")
_ROUTING_NUMBER = BankCode(
    gettext_noop("Routing number"),
    r"(\d{9})",
    "A routing number has nine digits, of which the last checks the others.",
    rtn.is_valid,
)
_CODES = {
    **dict.fromkeys(("US", "PR", "GU", "VI", "AS", "MP"), _ROUTING_NUMBER),
    **dict.fromkeys(("GB", "GG", "IM", "JE"), _SORT_CODE),
    "AU": BankCode("BSB", r"(\d{3})(\d{3})", "A BSB has six digits."),
    "CA": BankCode(
        gettext_noop("Transit and institution number"),
        r"(\d{5})(\d{3})",
        "Enter the five digits of the transit number, and then the three of the institution.",
    ),
    "IN": BankCode(
        "IFSC", r"([A-Z]{4}0[A-Z\d]{6})", "An IFSC has four letters, a 0 and six more characters."
    ),
}
_ANY_CODE = BankCode(gettext_noop("Bank code"), r"([A-Z\d]+)", "A bank code has only letters and digits.")


def bank_code_in(country: str) -> BankCode:
    return _CODES.get(country, _ANY_CODE)


def pays_by_iban(country: str) -> bool:
    """Even at home, so that nobody there asks for an account number."""
    return country in _SEPA and country not in _CODES
