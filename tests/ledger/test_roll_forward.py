from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from django.db.models import Sum

from invoicing.billing.selection import ConvertTo
from invoicing.credits.releasing import release_credited_time
from invoicing.invoices.drafts import add_line, edit_line
from invoicing.issuing.services import void_invoice
from invoicing.ledger.models import Allocation
from invoicing.review.entries import review_entry
from invup.refusals import Invalid
from invup.runtime import bootstrap
from invup.runtime.models import UpgradeStep
from rates.models import Project, ProjectManager
from tests.contracts.running import fixed, log_hours, monthly, retainer, run
from tests.exchange.support import enter
from tests.factories import (
    ClientTermsFactory,
    CreditNoteFactory,
    EntryFactory,
    ExpenseFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
)
from tests.invoicing.actions import issue
from tests.ledger.rolling import APRIL, MARCH, MAY, exact, faults, records, rows, total
from timeentries.models import Entry
from timeentries.services import edit_entry
from timeentries.writedowns.services import set_billed_time

DAY = date(2026, 3, 10)


def allocated(column, by="member"):
    return dict(Allocation.objects.values_list(by).annotate(Sum(column)))


def test_the_worked_case(firm, admin, staff, case):
    assert total(admin, MARCH) == ((0, 3000, -200, 0, 2800), {"write_downs": -200})
    assert total(admin, APRIL) == ((2800, 600, -280, 2520, 600), {"discounts": -280})
    assert total(admin, MAY) == ((600, 0, -252, -252, 600), {"credits": -252})
    assert total(admin, (MARCH[0], MAY[1]))[0] == (0, 3600, -732, 2268, 600)
    assert rows(admin, (MARCH[0], MAY[1]), "month")[APRIL[0]] == (2800, 600, -280, 2520, 600)
    assert rows(admin, APRIL, "member") == {
        admin.pk: (2000, 600, -200, 1800, 600),
        staff.pk: (800, 0, -80, 720, 0),
    }
    assert allocated("worked") == {admin.pk: 2000, staff.pk: 1000}
    assert allocated("home_amount") == {admin.pk: 1620, staff.pk: 648}
    assert records(admin, APRIL, "opening") == {
        f"entry {case.senior.pk}": 2000,
        f"entry {case.junior.pk}": 800,
    }
    assert records(admin, APRIL, "closing") == {f"entry {case.later.pk}": 600}
    assert records(admin, MAY, "billed") == {f"document {case.note.pk}": -252}
    assert faults(firm) == []

    for change in (Allocation.objects.all().delete, lambda: Allocation.objects.update(seconds=1)):
        with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic():
            change()


def test_a_project_counts_for_its_first_manager(firm, admin, staff, project, case):
    for member in (staff, admin):
        ProjectManager.objects.create(firm=firm, project=project, member=member)
    assert rows(admin, APRIL, "manager") == {staff.pk: (2800, 600, -280, 2520, 600)}


@pytest.mark.parametrize("per", ["entry", "line"])
def test_each_change_on_a_draft_is_shown_by_itself(firm, admin, customer, project, per):
    RateFactory(firm=firm, bill_rate=100)
    ClientTermsFactory(client=customer, rounding_step=1800, rounding_direction="up", rounding_per=per)
    EntryFactory(member=admin, project=project, date=DAY, minutes=20)
    cut = EntryFactory(member=admin, project=project, date=DAY, minutes=120)
    draft = InvoiceFactory(actor=admin, client=customer)
    review_entry(actor=admin, invoice_id=draft.pk, entry_id=cut.pk, seconds=3600)
    on = {"actor": admin, "invoice_id": draft.pk}
    edit_line(**on, line_id=draft.lines.get().pk, unit_price=Decimal(90))
    add_line(**on, name="Setup", quantity=Decimal(1), unit_price=Decimal(40), project_id=project.pk)
    assert total(admin, APRIL)[0] == exact("233.33", 0, 0, 0, "233.33")
    issue(admin, draft)

    assert total(admin, APRIL) == (
        exact("233.33", 0, "-58.33", 175, 0),
        {"reviews": -100, "rounding": Decimal("16.67"), "edits": -15, "fees": 40},
    )
    assert allocated("amount", "project") == {project.pk: 175}
    assert faults(firm) == []


def test_only_a_typed_line_takes_a_project_and_only_the_clients(firm, as_, admin, customer, project):
    EntryFactory(member=admin, project=project)
    draft = InvoiceFactory(actor=admin, client=customer)
    on, line = {"actor": admin, "invoice_id": draft.pk}, draft.lines.get()
    with pytest.raises(Invalid, match="work that it bills"):
        edit_line(**on, line_id=line.pk, project_id=project.pk)
    typed = {"name": "Setup", "quantity": Decimal(1), "unit_price": Decimal(4), "unit": "piece"}
    with pytest.raises(Invalid, match="Choose a project of"):
        add_line(**on, **typed, project_id=ProjectFactory(name="Another").pk)
    as_(admin).post(firm.url("invoices:add_line", draft.pk), typed | {"project_id": project.pk})
    line = draft.lines.get(project=project)
    assert edit_line(**on, line_id=line.pk, name="Start").project == project
    assert edit_line(**on, line_id=line.pk, project_id=None).project is None


def test_unlocked_time_day_rates_and_time_that_earns_nothing(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    days = ProjectFactory(name="Interim", client=customer, rate_unit="day", day_rounding="half")
    RateFactory(project=days, unit="day", bill_rate=1250)
    EntryFactory(member=admin, project=days, date=DAY, minutes=180)
    down = EntryFactory(member=admin, project=project, date=DAY)
    set_billed_time(actor=admin, entry_id=down.pk, billed_seconds=2400)
    EntryFactory(member=admin, project=project, date=DAY, billable=False)
    EntryFactory(member=admin, project=ProjectFactory(name="Own", billing="non_billable"), date=DAY)
    imported = EntryFactory(member=admin, project=project, date=DAY, minutes=30)
    Entry.objects.filter(pk=imported.pk).update(invoiced_elsewhere=True)
    march = (
        exact(0, "618.75", "-83.33", 0, "535.42"),
        {"write_downs": Decimal("-33.33"), "invoiced_elsewhere": -50},
    )
    assert total(admin, MARCH) == march

    InvoiceFactory(actor=admin, client=customer, issued=True)
    assert total(admin, MARCH) == march
    assert total(admin, APRIL) == (exact("535.42", 0, "156.25", "691.67", 0), {"rounding": Decimal("156.25")})


def test_expenses_and_milestones_until_they_are_billed_and_after_a_release(firm, admin, customer):
    RateFactory(firm=firm, bill_rate=100)
    rebrand = FixedFeeProjectFactory(client=customer)
    EntryFactory(member=admin, project=rebrand, date=DAY)
    milestone = MilestoneFactory(actor=admin, project=rebrand)
    MilestoneFactory(actor=admin, project=rebrand, name="Later", completed_on=None)
    expense = ExpenseFactory(project=rebrand, date=DAY, amount=640, billable=True, markup_percent=10)
    ExpenseFactory(project=rebrand, date=DAY)
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    line = invoice.lines.get(amount=704)
    CreditNoteFactory(actor=admin, invoice=invoice, line_ids=[line.pk], release=True, issued_on=MAY[0])

    assert total(admin, MARCH) == ((0, 1704, 0, 0, 1704), {})
    assert records(admin, MARCH, "worked") == {
        f"milestone {milestone.pk}": 1000,
        f"expense {expense.pk}": 704,
    }
    assert total(admin, APRIL) == ((1704, 0, 0, 1704, 0), {})
    assert total(admin, MAY) == ((0, 0, 0, -704, 704), {})
    assert allocated("worked", "kind") == {"milestone": 1000, "expense": 0}
    assert faults(firm) == []


def test_a_retainers_fee_goes_to_all_whose_time_it_covers(firm, admin, staff, customer, project):
    RateFactory(firm=firm, bill_rate=150)
    log_hours(admin, project, MARCH[0], 18)
    log_hours(staff, project, DAY, 4)
    monthly(admin, customer, retainer(), fixed(500))
    issue(admin, run(firm, APRIL[0])[0].invoice)

    assert total(admin, APRIL) == ((2300, 0, 500, 2800, 0), {"fees": 500})
    assert allocated("amount") == {admin.pk: 1800, staff.pk: 500, None: 500}
    assert faults(firm) == []


def test_converted_work_leaves_its_own_currency(firm, admin, customer):
    abroad = ProjectFactory(name="Abroad", client=customer, currency="GBP")
    RateFactory(project=abroad, currency="GBP", bill_rate=100)
    EntryFactory(member=admin, project=abroad, date=DAY, minutes=120)
    enter(admin, "GBP", "1.2", "EUR")
    enter(admin, "EUR", "1.1111", "USD")
    invoice = InvoiceFactory(actor=admin, client=customer, convert_to=ConvertTo("EUR", APRIL[0]), issued=True)

    assert total(admin, APRIL, "GBP") == ((200, 0, -200, 0, 0), {"converted": -200})
    assert total(admin, APRIL, "EUR") == ((0, 0, 240, 240, 0), {"converted": 240})
    assert Allocation.objects.values_list("worked", "home_amount").get() == exact(240, "266.66")
    for amount in ("80.05", "80.05", None):
        CreditNoteFactory(actor=admin, invoice=invoice, amount=amount, issued_on=MAY[0])
    assert allocated("home_amount") == {admin.pk: 0}
    assert faults(firm) == []


def test_closing_is_the_real_work_in_progress_whatever_happens(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    entry = EntryFactory(member=admin, project=project, date=APRIL[0], minutes=120)
    early = InvoiceFactory(actor=admin, client=customer, issued_on=MARCH[1])
    again = {"exclude_invoiced": False, "confirm_rebill": True}
    twice = InvoiceFactory(actor=admin, client=customer, issued_on=APRIL[1], **again)
    march = ((0, 0, 200, 200, 0), {"billed_ahead": 200})
    april = ((0, 200, 0, 200, 0), {"billed_ahead": -200, "rebilled": 200})
    assert [total(admin, MARCH), total(admin, APRIL)] == [march, april]

    void_invoice(actor=admin, invoice_id=early.pk, voided_on=MAY[0])
    assert total(admin, MAY) == ((0, 0, -200, -200, 0), {"rebilled": -200})
    void_invoice(actor=admin, invoice_id=twice.pk, voided_on=MAY[1])
    assert [total(admin, MARCH), total(admin, APRIL)] == [march, april]
    assert total(admin, MAY)[0] == (0, 0, -200, -400, 200)
    edit_entry(actor=admin, entry_id=entry.pk, seconds=3600)
    assert total(admin, MAY) == ((0, 0, -300, -400, 100), {"rebilled": -300})
    assert records(admin, MAY, "adjustments") == {None: -300}
    assert faults(firm) == []


def test_credits_fall_on_the_named_work_and_the_last_leaves_nothing(firm, admin, staff, case):
    on = {"actor": admin, "invoice": case.invoice, "issued_on": MAY[1]}
    CreditNoteFactory(**on, entry_ids=[case.junior.pk])
    assert allocated("amount") == {admin.pk: 1620, staff.pk: -72}
    release_credited_time(actor=admin, invoice_id=case.invoice.pk)
    assert total(admin, MAY) == ((600, 0, -172, -972, 1400), {"credits": -172})
    CreditNoteFactory(**on)
    assert allocated("amount") == {admin.pk: 0, staff.pk: 0}
    assert allocated("worked") == {admin.pk: 2000, staff.pk: 0}
    assert faults(firm) == []


def test_existing_documents_get_the_allocations_that_new_ones_do(firm, admin, customer, case):
    CreditNoteFactory(
        actor=admin, invoice=case.invoice, entry_ids=[case.junior.pk], release=True, issued_on=MAY[1]
    )
    typed = ManualInvoiceFactory(actor=admin, client=customer, lines=[["100"], ["-5"]], issued=True)
    void_invoice(actor=admin, invoice_id=typed.pk, voided_on=MAY[0])
    columns = [field.attname for field in Allocation._meta.fields if field.name != "id"]
    stored = Allocation.objects.order_by("document", "id").values_list(*columns)
    made = list(stored.all())
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("TRUNCATE invoicing_allocation")
    # As after an upgrade that was interrupted once it had migrated, and again once it had allocated.
    for _ in range(2):
        UpgradeStep.objects.create(name="allocations")
        bootstrap.migrate_if_needed()
        assert list(stored.all()) == made
        assert not UpgradeStep.objects.exists()


def test_work_stays_with_the_client_who_was_invoiced(admin, customer, project, case):
    Project.objects.filter(pk=project.pk).update(client=None)
    assert rows(admin, APRIL, "client") == {customer.pk: (2800, 0, -280, 2520, 0), None: (0, 600, 0, 0, 600)}
