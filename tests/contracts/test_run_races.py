import subprocess
import sys
import time
from functools import partial

import pytest
from django.db import connection, transaction

from invoicing.contracts.models import Run
from invoicing.contracts.runs import run_next_period
from invoicing.invoices.models import Invoice, Link
from tests.contracts.running import APRIL, fixed, monthly
from tests.database import command_environment
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.threads import race

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def contract(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    for _ in range(5):
        EntryFactory(member=admin, project=project)
    return monthly(admin, customer, fixed(), {"calculation": "time"})


def start_run():
    command = [sys.executable, "manage.py", "run-billing", "--on", "2026-04-01"]
    return subprocess.Popen(command, env=command_environment(), stdout=subprocess.PIPE, text=True)


def wait_until_blocked(count):
    deadline = time.monotonic() + 120
    with connection.cursor() as cursor:
        while time.monotonic() < deadline:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(
                "SELECT count(*) FROM pg_stat_activity "
                "WHERE datname = current_database() AND wait_event_type = 'Lock'"
            )
            if cursor.fetchone()[0] >= count:
                return
            time.sleep(0.1)
    pytest.fail("The runs never got that far.")


def test_a_run_killed_halfway_and_then_two_at_once_leave_one_invoice(contract):
    with transaction.atomic(), connection.cursor() as cursor:
        # The run's own row is its last write, so the invoice and its links are made by then.
        cursor.execute("LOCK invoicing_run IN SHARE MODE")
        killed = start_run()
        wait_until_blocked(1)
        others = [start_run(), start_run()]
        wait_until_blocked(3)
        killed.kill()
        killed.communicate()

    endings = sorted(process.communicate(timeout=120)[0].splitlines()[-1] for process in others)

    assert endings == ["Made 0 invoices.", "Made 1 invoice."]
    assert (Run.objects.get().invoice, Link.objects.count()) == (Invoice.objects.get(total=1000), 5)
    assert Invoice.objects.count() == 1


def test_a_run_that_races_the_wizard_bills_no_entry_twice(firm, admin, customer, contract):
    by_contract = partial(run_next_period, actor=admin, contract_id=contract.pk, today=APRIL)

    race(firm, [by_contract, partial(InvoiceFactory, actor=admin, client=customer)] * 4)

    assert (Run.objects.count(), Link.objects.count()) == (1, 5)
    assert sum(Invoice.objects.values_list("total", flat=True)) == 1000
