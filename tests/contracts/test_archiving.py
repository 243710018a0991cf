from datetime import UTC, date, datetime

import pytest
import time_machine

from tests.contracts.running import APRIL, JUNE, MAY, fixed, monthly, run


@pytest.fixture(autouse=True)
def mid_april():
    with time_machine.travel(datetime(2026, 4, 15, 15, tzinfo=UTC)):
        yield


def test_archiving_a_client_names_the_contracts_that_would_go_on(as_, firm, admin, customer):
    monthly(admin, customer, fixed(), name="Hosting")
    monthly(admin, customer, fixed(), name="Launch", ends_on=date(2026, 3, 31))
    offer = firm.url("contracts:end_and_archive", customer.pk)

    assert offer in as_(admin).get(firm.url("clients:archive", customer.pk)).text
    page = as_(admin).get(offer).text
    assert "Hosting" in page
    assert "Launch" not in page


def test_contracts_can_end_as_their_client_is_archived(as_, firm, admin, customer):
    running = monthly(admin, customer, fixed())
    upcoming = monthly(admin, customer, fixed(), starts_on=MAY)

    as_(admin).post(firm.url("contracts:end_and_archive", customer.pk))

    for each in (customer, running, upcoming):
        each.refresh_from_db()
    assert (customer.archived, running.ends_on, upcoming.paused) == (True, date(2026, 4, 15), True)
    assert run(firm, JUNE)[-1].period_start == APRIL
