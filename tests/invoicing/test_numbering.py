from datetime import date

import pytest

from invoicing.setup.services import set_next_number, update_settings
from invup.refusals import Invalid, Refusal
from tests.factories import ISSUE_DAY, CreditNoteFactory, ManualInvoiceFactory


@pytest.fixture
def issue_on(admin, customer):
    return lambda day=ISSUE_DAY: ManualInvoiceFactory(
        actor=admin, client=customer, lines=[["10"]], issued_on=day
    )


def test_a_pattern_with_the_year_starts_again_each_year(admin, issue_on):
    update_settings(actor=admin, invoice_prefix="INV-", year_in_numbers=True)
    set_next_number(actor=admin, number=41, on=ISSUE_DAY)

    invoices = [issue_on(), issue_on(date(2027, 1, 2)), issue_on(date(2026, 12, 31))]

    assert [invoice.number for invoice in invoices] == ["INV-2026-0041", "INV-2027-0001", "INV-2026-0042"]
    assert CreditNoteFactory(actor=admin, invoice=invoices[0]).number == "CN-2026-0001"


def test_a_series_in_use_cannot_jump(admin, issue_on):
    issue_on()

    with pytest.raises(Refusal, match="would leave a gap"):
        set_next_number(actor=admin, number=10, on=ISSUE_DAY)


def test_going_back_to_a_prefix_continues_its_series(admin, issue_on):
    numbers = []
    for prefix in ("A", "B", "A"):
        update_settings(actor=admin, invoice_prefix=prefix)
        numbers.append(issue_on().number)

    assert numbers == ["A0001", "B0001", "A0002"]


def test_a_number_that_another_series_used_is_refused(admin, issue_on):
    set_next_number(actor=admin, number=10001, on=ISSUE_DAY)
    issue_on()
    update_settings(actor=admin, invoice_prefix="1")

    with pytest.raises(Refusal, match="10001 was used"):
        issue_on()


@pytest.mark.parametrize("prefix", ["CN-", "=1", "a b", "x\n1"])
def test_a_prefix_is_plain_and_differs_from_the_credit_notes(admin, prefix):
    with pytest.raises(Invalid):
        update_settings(actor=admin, invoice_prefix=prefix)
