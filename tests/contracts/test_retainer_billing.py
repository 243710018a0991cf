from datetime import date
from decimal import Decimal

import pytest

from invoicing.billing.queries import unbilled_by_client
from invoicing.contracts.runs import bill_again, bill_now
from invoicing.contracts.services import pause_contract, remove_row, resume_contract, save_row
from invoicing.documents.appendix import appendix_of
from invoicing.invoices.drafts import delete_draft, edit_draft
from invoicing.sending.queries import time_for_client
from invup.refusals import Refusal
from tests.contracts.running import APRIL, JUNE, MARCH, MAY, fixed, lines, monthly, retainer, run
from tests.factories import EntryFactory, ProjectFactory, RateFactory
from tests.invoicing.actions import preview
from timeentries.models import Entry
from timeentries.pricing import priced_groups, total_of

BEYOND = "Support: beyond the included hours"


@pytest.fixture
def log(firm, staff, project):
    """Written directly, as the question that logging past the pool asks is not the subject here."""
    RateFactory(firm=firm, bill_rate=150)

    def hours(day, *amounts):
        for amount in amounts:
            Entry.objects.create(
                firm=firm, member=staff, project=project, date=day, seconds=amount * 3600, currency="USD"
            )

    return hours


@pytest.mark.parametrize(
    ("options", "overage"),
    [({"carry_over": True}, (3, 150, 450)), ({"overage_rate": Decimal(110)}, (9, 110, 990))],
)
def test_hours_beyond_the_pool_are_overage(firm, admin, customer, log, options, overage):
    log(MARCH, 14)
    log(APRIL, 15, 14)
    monthly(admin, customer, retainer(**options))

    march, april = run(firm, MAY)

    assert lines(march) == [("Support", 1, 2000, 2000)]
    assert lines(april) == [("Support", 1, 2000, 2000), (BEYOND, *overage)]
    assert not Entry.objects.filter(invoiced=False).exists()
    assert total_of(priced_groups(firm, Entry.objects.all())).amounts == [(4000 + overage[2], "USD")]


def test_an_entry_that_crosses_the_limit_says_how_much_was_included(as_, firm, admin, customer, log):
    log(MARCH, 18, 4)
    monthly(admin, customer, retainer())
    invoice = edit_draft(actor=admin, invoice_id=run(firm, APRIL)[0].invoice_id, with_appendix=True)
    said = "A further 2:00 is within the included hours."

    listed = [
        (row["time"], row["detail"]) for group in appendix_of(invoice)["groups"] for row in group["rows"]
    ]
    assert listed == [("18:00", "Audit"), ("2:00", f"Audit · {said}")]
    assert [entry["included"] for entry in time_for_client(invoice)] == [0, 7200]
    overage = invoice.lines.get(name=BEYOND)
    assert said in as_(admin).get(firm.url("invoices:line_entries", invoice.pk, overage.pk)).text


def test_a_retainers_time_is_not_offered_for_billing(firm, admin, customer, project, log):
    log(MARCH, 5)
    log(date(2026, 2, 28), 1)
    EntryFactory(member=admin, project=ProjectFactory(firm=firm, client=customer), minutes=120)
    monthly(admin, customer, {"calculation": "time"}, retainer(project_ids=[project.pk]))

    offered = preview(admin, customer)

    assert (offered.seconds, offered.retainer_seconds) == (3 * 3600, 5 * 3600)
    assert unbilled_by_client(admin)[0].ready.billable_seconds == 3 * 3600
    assert run(firm, APRIL)[0].invoice.total == 300 + 2000


@pytest.mark.parametrize(("carry_over", "overage"), [(False, 0), (True, 4)])
def test_late_time_has_only_the_hours_that_are_still_unused(firm, admin, customer, log, carry_over, overage):
    log(MARCH, 14)
    log(APRIL, 13, 12)
    monthly(admin, customer, retainer(carry_over=carry_over))
    run(firm, MAY)

    log(MARCH, 5)

    assert run(firm, JUNE)[0].invoice.total == 2000 + overage * 150


def test_more_hours_do_not_reach_back_into_billed_periods(firm, admin, customer, log):
    log(MARCH, 20)
    contract = monthly(admin, customer, retainer(carry_over=True), fixed(0))
    run(firm, APRIL)
    row = contract.rows.first()

    save_row(actor=admin, contract_id=contract.pk, row_id=row.pk, included_seconds=30 * 3600)
    log(APRIL, 16, 16)

    assert run(firm, MAY)[0].invoice.total == 2000 + 2 * 150
    with pytest.raises(Refusal, match="has been billed"):
        remove_row(actor=admin, contract_id=contract.pk, row_id=row.pk)


def test_billing_a_withdrawn_period_again_gives_the_same_invoice(firm, admin, customer, log):
    log(MARCH, 12, 12, 1)
    contract = monthly(admin, customer, retainer())
    [first] = run(firm, APRIL)
    before = lines(first)
    delete_draft(actor=admin, invoice_id=first.invoice_id)

    assert run(firm, APRIL) == []
    assert lines(bill_again(actor=admin, contract_id=contract.pk, run_id=first.pk)) == before
    assert before[1] == (BEYOND, 5, 150, 750)


@pytest.mark.parametrize("before", [retainer(hours=10), {"calculation": "time"}])
def test_a_period_that_is_billed_again_gets_the_hours_of_todays_fee(firm, admin, customer, log, before):
    log(MARCH, 14)
    log(APRIL, 15, 14)
    contract = monthly(admin, customer, before)
    [march] = run(firm, APRIL)
    delete_draft(actor=admin, invoice_id=march.invoice_id)
    save_row(actor=admin, contract_id=contract.pk, row_id=contract.rows.get().pk, **retainer(carry_over=True))

    assert bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk).invoice.total == 2000
    assert run(firm, MAY)[0].invoice.total == 2000 + 3 * 150


def test_covered_time_that_comes_after_the_last_run_can_be_settled(firm, admin, customer, log):
    contract = monthly(admin, customer, retainer(), ends_on=date(2026, 3, 31))
    run(firm, APRIL)
    log(MARCH, 2)

    late = bill_now(actor=admin, contract_id=contract.pk, today=APRIL)

    assert lines(late) == [("Support: within the included hours", 1, 0, 0)]
    assert Entry.objects.get().invoiced


def test_a_skipped_period_has_no_fee_and_no_hours(firm, admin, customer, log):
    log(MARCH, 2)
    contract = monthly(admin, customer, retainer(carry_over=True))
    pause_contract(actor=admin, contract_id=contract.pk)
    assert run(firm, APRIL) == []

    resume_contract(actor=admin, contract_id=contract.pk, skip_before=APRIL)

    [april] = run(firm, MAY)
    assert lines(april) == [("Support", 1, 2000, 2000), (BEYOND, 2, 150, 300)]
