"""All that an invoice prints of the firm and the client: today's for a draft, and otherwise as at issue."""

from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from textwrap import wrap
from typing import Any

from django.utils.translation import gettext

from invoicing.defaults.banks import bank_code_in
from invoicing.defaults.look import Look, stored_look_of
from invoicing.defaults.queries import stored_wording, terms_for, writing_in
from invoicing.invoices.models import Invoice
from invoicing.invoices.parties import PartyDetails

_BANK = ("iban", "bic", "bank_details", "bank_name", "account_number", "bank_code", "bank_country")


@dataclass(frozen=True)
class Letterhead:
    seller: PartyDetails
    buyer: PartyDetails
    locale: str
    paper: str
    iban: str = ""
    bic: str = ""
    bank_details: str = ""
    logo_id: int | None = None
    # A field needs a default, which is what invoices that were issued without it read as.
    language: str = "en"
    einvoice_profile: str = "en16931"
    buyer_reference: str = ""
    legal_footer: str = ""
    bank_name: str = ""
    account_number: str = ""
    bank_code: str = ""
    bank_country: str = ""
    look: Look = field(default_factory=Look)

    @property
    def spaced_iban(self) -> str:
        return " ".join(wrap(self.iban, 4))

    @property
    def account(self) -> list[tuple[str, str]]:
        """Labels and values, for a client who pays by transfer."""
        rows = [
            (gettext("Bank"), self.bank_name),
            (gettext(bank_code_in(self.bank_country).label), self.bank_code),
            (gettext("Account number"), self.account_number),
            ("IBAN", self.spaced_iban),
            ("BIC", self.bic),
        ]
        return [row for row in rows if row[1]] if self.says_how_to_pay else []

    @property
    def says_how_to_pay(self) -> bool:
        return bool(self.iban or self.account_number or self.bank_details)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def in_language_of(invoice: Invoice, letterhead: Letterhead | None = None) -> AbstractContextManager[None]:
    """Inside it, gettext and `formats` write for the invoice's client."""
    if letterhead is None and invoice.is_draft:
        return terms_for(invoice.firm, invoice.client, invoice.language).in_client_language()
    letterhead = letterhead or letterhead_of(invoice)
    return writing_in(letterhead.language, letterhead.locale, stored_wording(invoice.firm_id).first())


def letterhead_of(invoice: Invoice) -> Letterhead:
    if not invoice.is_draft:
        parties = {side: PartyDetails(**invoice.letterhead[side]) for side in ("seller", "buyer")}
        look = Look(**invoice.letterhead.get("look", {}))
        return Letterhead(**invoice.letterhead | parties | {"look": look})
    firm, client = invoice.firm, invoice.client
    terms = terms_for(firm, client, invoice.language)
    return Letterhead(
        seller=PartyDetails.of(firm),
        buyer=PartyDetails.of(client),
        locale=terms.locale,
        language=terms.language,
        einvoice_profile=client.einvoice_profile,
        buyer_reference=invoice.buyer_reference or client.buyer_reference,
        legal_footer=firm.legal_footer,
        look=stored_look_of(firm).look,
        **{name: getattr(terms.settings, name) for name in ("paper", "logo_id", *_BANK)},
    )
