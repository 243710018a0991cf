"""All that an invoice prints of the firm and the client: today's for a draft, and otherwise as at issue."""

from dataclasses import asdict, dataclass
from textwrap import wrap
from typing import Any

from invoicing.defaults.queries import terms_for
from invoicing.invoices.models import Invoice
from invoicing.invoices.parties import PartyDetails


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

    @property
    def spaced_iban(self) -> str:
        return " ".join(wrap(self.iban, 4))

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def letterhead_of(invoice: Invoice) -> Letterhead:
    if not invoice.is_draft:
        parties = {side: PartyDetails(**invoice.letterhead[side]) for side in ("seller", "buyer")}
        return Letterhead(**invoice.letterhead | parties)
    terms = terms_for(invoice.firm, invoice.client)
    return Letterhead(
        seller=PartyDetails.of(invoice.firm),
        buyer=PartyDetails.of(invoice.client),
        locale=terms.locale,
        **{
            name: getattr(terms.settings, name)
            for name in ("paper", "iban", "bic", "bank_details", "logo_id")
        },
    )
