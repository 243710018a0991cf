"""A made-up invoice on the firm's letterhead, set by the code that sets real ones."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from invoicing.defaults.look import Look
from invoicing.defaults.queries import settings_of
from invoicing.documents.appendix import group_of
from invoicing.documents.letterhead import logo_of
from invoicing.documents.pdf import content_with
from invoicing.documents.typeset import draw_pages
from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invup.models import Firm
from rates.models import Client

# No row has this id, so whatever is looked up for the sample is empty.
_NO_ROW = 0
_RATE, _TAX_PERCENT = Decimal(120), Decimal(10)
_WORK = {"Strategy workshop": 6, "Research and interviews": 4, "Final report": 5}


def sample_pages(firm: Firm, look: Look, paper: str, today: date) -> list[bytes]:
    client = Client(pk=_NO_ROW, firm=firm, name="Example Client", address_line1="1 Sample Street")
    lines = [
        Line(
            name=name, quantity=Decimal(hours), unit="hour", unit_price=_RATE, amount=_RATE * hours, tax1_id=1
        )
        for name, hours in _WORK.items()
    ]
    subtotal = _RATE * sum(_WORK.values())
    tax = InvoiceTax(
        tax_id=1, name="Tax", percent=_TAX_PERCENT, base=subtotal, amount=subtotal * _TAX_PERCENT / 100
    )
    settings = settings_of(firm)
    invoice = Invoice(
        pk=_NO_ROW,
        firm=firm,
        client=client,
        currency=firm.currency,
        number="SAMPLE",
        issued_on=today,
        due_on=today + timedelta(settings.terms_days),
        notes=settings.notes,
        subtotal=subtotal,
        total=subtotal + tax.amount,
    )
    letterhead = replace(letterhead_of(invoice), look=look, paper=paper)
    entry = {"date": today, "member_name": "Sam Sample", "work": "Preparation and meetings", "detail": ""}
    entry |= {"rate": _RATE, "day_seconds": None, "currency": firm.currency, "no_charge": False}
    with in_language_of(invoice, letterhead):
        groups = [
            group_of(name, [entry | {"seconds": hours * 3600}], firm.currency)
            for name, hours in _WORK.items()
        ]
        content = content_with(invoice, letterhead, lines, [tax])
    content |= {"is_draft": False, "appendix": {"summary": "", "note": "", "groups": groups}}
    return draw_pages(content, logo_of(firm.pk, letterhead))
