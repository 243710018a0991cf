"""2 h at bill 173.31 and cost 61.17, as each role finds it."""

import pytest

from tests.factories import EntryFactory, MemberFactory, RateFactory
from tests.rows import configure
from tests.time.support import ALL_TIME, bill, rows_of, typed

BILL, COST = {"173.31", "346.62"}, {"61.17", "122.34"}


@pytest.fixture
def entry(firm, staff, project):
    RateFactory(firm=firm, bill_rate="173.31", cost_rate="61.17", member=staff)
    return EntryFactory(member=staff, project=project, minutes=120)


def figures_found(browser, entry):
    """In any time page, or in the values that its template was given."""
    firm = entry.firm
    choices = typed(entry.project, member=entry.member_id)
    responses = [
        *(browser.get(firm.url(f"time:{name}", entry.pk)) for name in ("entry", "edit", "delete")),
        browser.get(firm.url("time:list"), ALL_TIME),
        browser.get(firm.url("time:list"), {"member": entry.member_id}),
        browser.get(firm.url("time:log"), {"again": entry.pk}),
        browser.get(firm.url("time:preview"), choices),
        browser.get(firm.url("time:preview"), {**choices, "entry": entry.pk}),
        browser.post(firm.url("time:log"), {**choices, "seconds": ""}),
    ]
    names = ("row", "days", "summary", "quote", "today", "bill_steps", "cost")
    given = [response.context.get(name) for response in responses if response.context for name in names]
    everything = "".join(response.text for response in responses) + repr(given)
    return {figure for figure in BILL | COST if figure in everything}


def test_each_role_finds_only_what_it_may_see(firm, admin, accountant, staff, entry, as_):
    colleague = MemberFactory(firm=firm)

    assert figures_found(as_(admin), entry) == BILL | COST
    assert figures_found(as_(accountant), entry) == BILL
    assert figures_found(as_(staff), entry) == BILL
    assert figures_found(as_(colleague), entry) == set()
    assert rows_of(as_(colleague).get(firm.url("time:list"), ALL_TIME)) == []
    assert as_(colleague).get(firm.url("time:entry", entry.pk)).status_code == 404


def test_a_firm_can_hide_rates_from_staff(firm, accountant, staff, entry, as_):
    configure(firm, staff_see_rates=False)

    assert figures_found(as_(staff), entry) == set()
    assert figures_found(as_(accountant), entry) == BILL
    page = as_(staff).get(firm.url("time:list"), ALL_TIME)
    assert [row.seconds for row in rows_of(page)] == [7200]
    assert "Base rate" not in page.text


def test_only_those_who_invoice_are_led_to_invoices(firm, accountant, staff, entry, as_):
    bill(accountant, entry.project.client)
    for member, led in [(accountant, True), (staff, False)]:
        page = as_(member).get(firm.url("time:list"), ALL_TIME).text
        dialog = as_(member).get(firm.url("time:entry", entry.pk)).text
        assert f'<span id="invoiced-{entry.pk}">' in page
        assert (firm.url("invoices:marks", entry=entry.pk) in page) is led
        assert (firm.url("invoices:of_entry", entry.pk) in dialog) is led
