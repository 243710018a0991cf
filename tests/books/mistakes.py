"""Requests that must be refused, whatever state the firm is in."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from invoicing.invoices.drafts import add_line, edit_draft
from invup.firm_admin.services import update_firm
from invup.refusals import Forbidden, Invalid, Refusal
from rates.chain import Scope
from rates.editing.services import save_rate
from tests.factories import DAY, ISSUE_DAY, CreditNoteFactory, EntryFactory, InvoiceFactory, PaymentFactory
from tests.invoicing.actions import issue, void
from timeentries.services import edit_entry
from timeentries.writedowns.services import set_billed_time

HUGE = Decimal("1e30")


def error_of(request):
    try:
        request()
    except Refusal as refusal:
        return type(refusal)
    return None


def each(error, request, *mistakes):
    return [(error, partial(request, **mistake)) for mistake in mistakes]


def mistakes(admin, staff, project, entry_id, draft, invoice):
    """Pairs of the error to expect and a request. The entry is open to change, and the invoice is issued."""
    return [
        *each(
            Invalid,
            partial(EntryFactory, member=admin, project=project),
            *({"seconds": seconds} for seconds in (-1, 0, 24 * 3600 + 1, 10**30)),
            *({"date": day} for day in (date.min, date.max)),
            *({"description": text} for text in ("x" * 5001, "a\0")),
        ),
        *each(
            Invalid,
            partial(edit_entry, actor=admin, entry_id=entry_id),
            {"seconds": -1},
            {"date": date.max},
            {"seconds": 61, "description": "x" * 5001},
        ),
        *each(
            Invalid,
            partial(set_billed_time, actor=admin, entry_id=entry_id),
            *({"billed_seconds": seconds} for seconds in (-1, 10**30)),
        ),
        *each(
            Invalid,
            partial(save_rate, actor=admin, scope=Scope(admin.pk, None, None, None), bill_rate=Decimal(1)),
            *({"bill_rate": rate} for rate in (Decimal(-1), HUGE, Decimal("1.00001"))),
            {"effective_from": DAY, "effective_to": DAY - timedelta(1)},
            {"currency": "ABC"},
        ),
        *each(
            Invalid,
            partial(update_firm, actor=admin),
            {"rate_lock_policy": "never"},
            {"rate_precedence": ""},
        ),
        *each(
            Invalid,
            partial(
                add_line,
                actor=admin,
                invoice_id=draft.pk,
                name="More",
                quantity=Decimal(1),
                unit_price=Decimal(1),
            ),
            {"name": ""},
            {"quantity": Decimal(-1)},
            {"unit_price": HUGE},
            {"quantity": Decimal(10**7), "unit_price": Decimal(10**7)},
        ),
        *each(
            Invalid,
            partial(edit_draft, actor=admin, invoice_id=draft.pk),
            {"discount_percent": Decimal(101)},
            {"fixed_discount": Decimal(-1)},
            {"terms_days": -1},
        ),
        *each(
            Invalid,
            partial(PaymentFactory, actor=admin, invoice=invoice, amount=1),
            *({"amount": amount} for amount in (0, -1, "0.001", HUGE)),
            {"today": ISSUE_DAY - timedelta(1)},
        ),
        *each(
            Invalid,
            partial(CreditNoteFactory, actor=admin, invoice=invoice),
            *({"amount": amount} for amount in (0, -1, "0.001", HUGE)),
        ),
        (Refusal, partial(PaymentFactory, actor=admin, invoice=draft, amount=1)),
        (Refusal, partial(CreditNoteFactory, actor=admin, invoice=draft)),
        (Refusal, partial(void, admin, draft)),
        (Refusal, partial(edit_draft, actor=admin, invoice_id=invoice.pk, notes="Too late")),
        (Forbidden, partial(EntryFactory, actor=staff, member=admin, project=project)),
        (Forbidden, partial(InvoiceFactory, actor=staff, client=project.client)),
        (Forbidden, partial(issue, staff, draft)),
        (Forbidden, partial(PaymentFactory, actor=staff, invoice=invoice, amount=1)),
    ]
