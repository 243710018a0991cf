"""Retainers and minimums count what standing invoices really hold."""

import pytest

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.invoices.drafts import delete_line
from invoicing.rules.grouping import Grouping
from invup.models import AuditEvent
from tests.contracts.running import APRIL, MARCH, MAY, balances, log_hours, monthly, retainer, run
from tests.factories import EntryFactory, RateFactory
from tests.invoicing.actions import issue, void

HOUR = 3600


@pytest.fixture(autouse=True)
def rate(firm):
    RateFactory(firm=firm, bill_rate=120)


def test_a_new_retainer_leaves_out_time_that_was_already_invoiced(firm, admin, customer, project):
    log_hours(admin, project, MARCH, 18)
    create_invoice(actor=admin, selection=Selection(customer, Grouping.PROJECT))
    contract = monthly(admin, customer, retainer(hard_block=True))

    assert balances(contract, MARCH)[0].used == 0
    EntryFactory(member=admin, project=project, minutes=5 * 60, date=MARCH)
    assert balances(contract, MARCH)[0].left == 15 * HOUR


def test_dialogs_count_the_whole_of_an_entry_that_crosses_the_limit(as_, firm, admin, customer, project):
    log_hours(admin, project, MARCH, 14, 15)
    monthly(admin, customer, retainer())
    invoice = run(firm, APRIL)[0].invoice
    assert AuditEvent.objects.filter(summary__contains="2 entries, 29.00 h").exists()
    issue(admin, invoice, APRIL)

    assert "2 entries, 29.00 h" in as_(admin).get(firm.url("invoices:void", invoice.pk)).text
    assert "29.00 h" in as_(admin).get(firm.url("invoices:show", invoice.pk)).text


@pytest.fixture
def topped_up(firm, admin, customer, project):
    """Ten minutes for 20.00, and a minimum line of 40.00."""
    EntryFactory(member=admin, project=project, minutes=10)
    monthly(admin, customer, {"calculation": "time", "minimum_seconds": 1800})
    return run(firm, APRIL)[0].invoice


@pytest.mark.parametrize(("removed", "total"), [(1, 20), (2, 60)])
def test_a_minimum_that_stays_on_a_draft_is_not_charged_again(firm, admin, topped_up, removed, total):
    for line in topped_up.lines.order_by("position")[:removed]:
        delete_line(actor=admin, invoice_id=topped_up.pk, line_id=line.pk)

    assert run(firm, MAY)[0].invoice.total == total


@pytest.mark.parametrize(("credited", "total"), [(1, 20), (2, 60)])
def test_a_minimum_that_was_not_credited_is_not_charged_again(firm, admin, topped_up, credited, total):
    issue(admin, topped_up, APRIL)
    ids = frozenset(topped_up.lines.order_by("position").values_list("pk", flat=True)[:credited])
    credit = Credit(line_ids=ids, release=True)
    credit_invoice(actor=admin, invoice_id=topped_up.pk, credit=credit, issued_on=APRIL)

    assert run(firm, MAY)[0].invoice.total == total


def test_a_minimum_on_a_void_invoice_is_charged_anew(firm, admin, topped_up):
    void(admin, issue(admin, topped_up))

    assert run(firm, MAY)[0].invoice.total == 60
