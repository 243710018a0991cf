"""What a statement's PDF says. `documents/statement.typ` lays it out."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from invoicing.documents.letterhead import logo_of, look_of
from invoicing.documents.pdf import printed_party
from invoicing.documents.text import one_line
from invoicing.documents.typeset import TEMPLATE, typeset
from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.payments.statements import Statement, statements_for
from invup.models import Member
from invup.text import formats
from invup.text.languages import current_language
from invup.text.strings import shorten
from rates.models import Client


def render_statement(actor: Member, client: Client, first: date, last: date, today: date) -> bytes:
    logo = logo_of(actor.firm_id, letterhead_of(Invoice(firm=actor.firm, client=client)))
    content = statement_content(actor, client, first, last, today)
    return typeset(content, logo, TEMPLATE.with_name("statement.typ"))[0]


def statement_content(actor: Member, client: Client, first: date, last: date, today: date) -> dict[str, Any]:
    # A draft's letterhead is today's, which is what a statement carries.
    draft = Invoice(firm=actor.firm, client=client)
    letterhead = letterhead_of(draft)
    with in_language_of(draft, letterhead):
        return {
            **look_of(letterhead),
            "paper": letterhead.paper,
            "language": current_language(),
            "words": _words(),
            "title": _("Statement"),
            "kind": _("Statement"),
            "made_on": {"year": today.year, "month": today.month, "day": today.day},
            "period": f"{formats.day(first)} – {formats.day(last)}",
            "seller": printed_party(letterhead.seller),
            "buyer": printed_party(letterhead.buyer),
            "footer": shorten(one_line(letterhead.seller.formal_name), 80),
            "accounts": [_account(each, first) for each in statements_for(actor, client, first, last)],
            "bank": [[label, one_line(value)] for label, value in letterhead.account],
            "bank_details": letterhead.bank_details,
        }


def _words() -> dict[str, str]:
    return {
        "page": _("Page {page} of {pages}"),
        "logo": _("Logo"),
        "seller": _("From"),
        "buyer": _("To"),
        "date": _("Date"),
        "amount": _("Amount"),
        "balance": _("Balance"),
        "nothing": _("Nothing was invoiced, paid or owed in this period."),
        "payment": _("How to pay"),
    }


def _account(statement: Statement, first: date) -> dict[str, Any]:
    opening = {
        "day": formats.day(first),
        "text": _("Opening balance"),
        "notes": [],
        "amount": "",
        "balance": formats.amount(statement.opening),
    }
    rows = [
        {
            "day": formats.day(movement.day),
            "text": movement.text,
            "notes": [_("due {day}").format(day=formats.day(movement.due_on))] if movement.due_on else [],
            "amount": formats.amount(movement.amount),
            "balance": formats.amount(balance),
        }
        for movement, balance in statement.rows
    ]
    closing = _("Closing balance, in credit") if statement.closing.amount < 0 else _("Closing balance")
    return {
        "name": _("Account in {currency}").format(currency=statement.currency),
        "rows": [opening, *rows],
        "closing": [closing, formats.money(statement.closing)],
    }
