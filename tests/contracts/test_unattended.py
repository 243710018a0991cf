"""Billing by the worker and the command line."""

from datetime import UTC, datetime
from io import StringIO

import pytest
import time_machine
from django.core.management import call_command
from django.db import OperationalError

from invoicing.contracts import runs
from invoicing.contracts.models import Run
from invup.refusals import Refusal
from tests.contracts.running import APRIL, MARCH, MAY, fixed, monthly
from tests.jobs.running import run_daily_jobs


def on(month, day):
    return time_machine.travel(datetime(2026, month, day, 20, tzinfo=UTC))


def billed():
    return sorted(Run.objects.values_list("period_start", flat=True))


def test_the_worker_catches_up_on_every_period(admin, customer):
    monthly(admin, customer, fixed())

    with on(6, 2):
        run_daily_jobs()

    assert billed() == [MARCH, APRIL, MAY]


def test_a_period_that_fails_does_not_undo_those_before_it(admin, customer, monkeypatch):
    monthly(admin, customer, fixed())
    start_draft = runs.start_draft

    def deadlock_in_may(*args, **fields):
        if fields["period_start"] == MAY:
            raise OperationalError("deadlock detected")
        return start_draft(*args, **fields)

    monkeypatch.setattr(runs, "start_draft", deadlock_in_may)
    with on(6, 2):
        run_daily_jobs(may_fail=True)

    assert billed() == [MARCH, APRIL]


class Terminal(StringIO):
    def isatty(self):
        return True


def run_billing(monkeypatch, keyboard, day):
    monkeypatch.setattr("sys.stdin", keyboard)
    with on(4, 10):
        call_command("run_billing", f"--on={day}", stdout=StringIO())


@pytest.mark.parametrize("answer", ["n\n", "\n", ""])
def test_a_future_day_bills_nothing_unless_the_operator_agrees(admin, customer, monkeypatch, answer):
    monthly(admin, customer, fixed(), finish="issue")

    with pytest.raises(Refusal, match="Nothing was billed"):
        run_billing(monkeypatch, Terminal(answer), MAY)

    assert billed() == []


@pytest.mark.parametrize(("keyboard", "typed"), [(Terminal, "y\n"), (StringIO, "")])
def test_a_future_day_is_billed_after_a_warning(admin, customer, monkeypatch, capsys, keyboard, typed):
    monthly(admin, customer, fixed(), finish="issue")

    run_billing(monkeypatch, keyboard(typed), MAY)

    assert "2026-05-01 is in the future" in capsys.readouterr().err
    assert billed() == [MARCH, APRIL]


def test_today_needs_no_answer(admin, customer, monkeypatch, capsys):
    monthly(admin, customer, fixed())

    run_billing(monkeypatch, Terminal(), "2026-04-10")

    assert (billed(), capsys.readouterr().err) == ([MARCH], "")
