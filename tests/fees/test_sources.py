"""What holds for every source of items."""

from datetime import date
from decimal import Decimal
from functools import partial

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import F

from invoicing.billing.selection import ConvertTo, Selection
from invoicing.billing.services import create_invoice
from invoicing.contracts.runs import bill_again, run_next_period
from invoicing.contracts.services import update_contract
from invoicing.credits.releasing import release_credited_time
from invoicing.invoices.drafts import delete_draft, delete_line
from invoicing.invoices.models import Invoice, ItemLink
from invoicing.month_end.queries import month_end
from invoicing.sources.registry import ITEM_SOURCES
from invoicing.verify.queries import verify_books
from invup.refusals import Refusal
from rates.directory.milestones.services import update_milestone
from rates.models import ExchangeRate, Milestone
from tests.contracts.running import APRIL, fixed, monthly
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    ExpenseFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MilestoneFactory,
    RateFactory,
)
from tests.invoicing.actions import issue, preview, void
from tests.threads import race
from timeentries.filtering.filters import EntryFilter

DAY, END_OF_MARCH = date(2026, 3, 10), date(2026, 3, 31)


@pytest.fixture(params=ITEM_SOURCES, ids=lambda source: source.name)
def source(request):
    return request.param


@pytest.fixture
def item(source, admin, rebrand):
    """It bills for 1,000.00."""
    makers = {
        "milestone": partial(MilestoneFactory, actor=admin, completed_on=DAY),
        "expense": partial(ExpenseFactory, amount=800, markup_percent=25, billable=True, date=DAY),
    }
    return makers[source.name](project=rebrand)


@pytest.fixture
def time(firm, admin, project):
    """It bills for 150.00."""
    RateFactory(firm=firm, bill_rate=150)
    return EntryFactory(member=admin, project=project, seconds=3600, date=date(2026, 3, 2))


def faults(firm):
    return [str(fault) for verdict in verify_books(firm) for fault in verdict.faults]


def ids(admin, invoice):
    return {"actor": admin, "invoice_id": invoice.pk}


def item_line(invoice):
    return invoice.lines.get(item_links__isnull=False)


def credit(admin, invoice, **what):
    return CreditNoteFactory(actor=admin, invoice=issue(admin, invoice), **what)


# Each with what can be billed afterwards.
ENDINGS = {
    "issued": (issue, 0),
    "deleted": (lambda admin, draft: delete_draft(**ids(admin, draft)), 1150),
    "line deleted": (
        lambda admin, draft: delete_line(**ids(admin, draft), line_id=item_line(draft).pk),
        1000,
    ),
    "void": (lambda admin, draft: void(admin, issue(admin, draft)), 1150),
    "credited": (credit, 0),
    "credited and released": (partial(credit, release=True), 1150),
    "line released": (
        lambda admin, draft: credit(admin, draft, line_ids=[item_line(draft).pk], release=True),
        1000,
    ),
    "time released": (
        lambda admin, draft: credit(admin, draft, line_ids=[draft.lines.get(position=1).pk], release=True),
        150,
    ),
    "released later": (lambda admin, draft: release_credited_time(**ids(admin, credit(admin, draft))), 1150),
    "released after an amount": (
        lambda admin, draft: release_credited_time(**ids(admin, credit(admin, draft, amount=1150).corrects)),
        1150,
    ),
}


def test_what_releases_an_item(firm, admin, customer, time, item):
    draft = InvoiceFactory(actor=admin, client=customer)
    assert (draft.total, draft.period_start, draft.period_end) == (1150, time.date, DAY)

    for name, (end, left) in ENDINGS.items():
        with transaction.atomic():
            end(admin, draft)
            assert (name, preview(admin, customer).subtotal, faults(firm)) == (name, left, [])
            transaction.set_rollback(True)


def test_the_database_bills_it_once_and_freezes_the_link(admin, customer, source, item):
    invoice = InvoiceFactory(actor=admin, client=customer)
    copy = ItemLink.objects.values().get() | {"id": None}
    other_line = ManualInvoiceFactory(actor=admin, client=customer).lines.get()
    issue(admin, invoice)
    attempts = {
        f"{source.name}_billed_once": lambda: ItemLink.objects.create(**copy | {"line_id": other_line.pk}),
        "items of an issued invoice are fixed": lambda: ItemLink.objects.create(**copy | {"released": True}),
        "of an issued invoice are fixed": ItemLink.objects.all().delete,
        "only be credited or released": lambda: ItemLink.objects.update(amount=1),
    }
    for message, attempt in attempts.items():
        with pytest.raises(IntegrityError, match=message), transaction.atomic():
            attempt()


def test_verify_finds_marks_and_links_that_disagree(firm, admin, customer, source, item):
    InvoiceFactory(actor=admin, client=customer, issued=True)
    source.mark(firm, [item.pk], invoiced=False)
    assert "not marked as invoiced" in faults(firm)[0]

    source.mark(firm, [item.pk], invoiced=True)
    ItemLink.objects.update(released=True)
    marked, released, allocated = faults(firm)
    assert "did not take out of work in progress what its work is worth" in allocated
    assert "no invoice holds it" in marked
    assert f"has released its {source.name} without a void or a credit" in released


def test_verify_finds_an_item_that_changed_behind_its_invoice(firm, admin, customer, source, item):
    InvoiceFactory(actor=admin, client=customer, issued=True)
    with connection.cursor() as cursor:
        cursor.execute(
            f"SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE {item._meta.db_table} DISABLE TRIGGER USER"
        )
    source.rows(firm).update(amount=F("amount") + Decimal("0.01"))

    [fault] = faults(firm)
    assert f"{source.name.capitalize()} {item.pk} has changed since it was billed" in fault


def test_filters_and_conversion(firm, admin, customer, project, time, item):
    def subtotal(**narrowing):
        return preview(admin, customer, filter=EntryFilter(**narrowing)).subtotal

    assert [subtotal(date_from=DAY), subtotal(date_to=time.date)] == [1000, 150]
    assert [subtotal(project_ids=(project.pk,)), subtotal(member_ids=(admin.pk,))] == [150, 150]

    ExchangeRate.objects.create(firm=firm, day=DAY, base="USD", currency="EUR", units="0.9", origin="manual")
    converted = InvoiceFactory(actor=admin, client=customer, convert_to=ConvertTo("EUR", DAY))
    assert (converted.total, item_line(converted).source_amount) == (1035, 1000)


def test_a_stale_preview_drafts_nothing(admin, customer, rebrand, time, item):
    seen = preview(admin, customer).fingerprint
    MilestoneFactory(actor=admin, project=rebrand)

    with pytest.raises(Refusal, match="have changed"):
        create_invoice(actor=admin, selection=Selection(customer), fingerprint=seen)


def test_the_wizard_leaves_out_what_is_unticked(as_, firm, admin, customer, source, time, item):
    def subtotal(**query):
        return as_(admin).get(firm.url("wizard:review", customer.pk, **query)).context["preview"].subtotal

    key = f"{source.name}{item.pk}"
    assert [subtotal(shown_items=key), subtotal(skip_items=key, shown_items=key, take_items=key)] == [
        150,
        1150,
    ]
    assert subtotal(**{source.plural: "off"}) == 150
    assert as_(admin).get(firm.url("wizard:review", customer.pk, skip_items="<b>")).status_code == 422


def test_only_a_contract_that_asks_for_items_bills_them(admin, customer, item):
    older, contract = monthly(admin, customer, fixed(200)), monthly(admin, customer, fixed(450))
    assert month_end(admin, END_OF_MARCH, APRIL)[0].ready.amounts == [(1000, "USD")]

    update_contract(actor=admin, contract_id=contract.pk, with_items=True)
    [month] = month_end(admin, END_OF_MARCH, APRIL)
    assert (month.ready.amounts, month.by_contract[contract.pk].totals.amounts) == ([], [(1450, "USD")])

    runs = [run_next_period(actor=admin, contract_id=each.pk, today=APRIL) for each in (older, contract)]
    assert [run.invoice.total for run in runs] == [200, 1450]
    void(admin, issue(admin, runs[1].invoice))
    assert bill_again(actor=admin, contract_id=contract.pk, run_id=runs[1].pk).invoice.total == 1450


@pytest.mark.django_db(transaction=True)
def test_wizards_and_a_contract_at_once_bill_it_once(firm, admin, customer, item):
    contract = monthly(admin, customer, fixed(450), with_items=True)
    wizard = partial(InvoiceFactory, actor=admin, client=customer)
    run = partial(run_next_period, actor=admin, contract_id=contract.pk, today=APRIL)

    results = race(firm, [*[wizard] * 4, run, *[wizard] * 4])

    assert [each for each in results if isinstance(each, Exception) and not isinstance(each, Refusal)] == []
    assert (ItemLink.objects.count(), sum(Invoice.objects.values_list("total", flat=True))) == (1, 1450)


@pytest.mark.django_db(transaction=True)
def test_a_void_that_races_wizards_leaves_it_billed_at_most_once(firm, admin, customer, item):
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    wizard = partial(InvoiceFactory, actor=admin, client=customer)

    race(firm, [*[wizard] * 3, partial(void, admin, invoice), *[wizard] * 3])

    drafted = sum(Invoice.objects.filter(status="draft").values_list("total", flat=True))
    assert (drafted + preview(admin, customer).subtotal, faults(firm)) == (1000, [])


@pytest.mark.django_db(transaction=True)
def test_milestones_that_race_stay_within_the_fee_and_are_billed_as_they_are(firm, admin, customer, rebrand):
    first = MilestoneFactory(actor=admin, project=rebrand, amount=500)
    edit = partial(update_milestone, actor=admin, milestone_id=first.pk, today=APRIL, amount=Decimal(900))
    add = partial(MilestoneFactory, actor=admin, project=rebrand, amount=4000)

    race(firm, [add, add, edit, partial(InvoiceFactory, actor=admin, client=customer), add, add])

    assert Milestone.objects.count() == 3
    assert ItemLink.objects.get(milestone=first).amount == Milestone.objects.get(pk=first.pk).amount
    assert faults(firm) == []
