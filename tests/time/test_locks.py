"""What logging and editing record on an entry."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from invup.audit.models import AuditEvent
from rates.models import Rate
from tests.factories import EntryFactory, ProjectFactory, RateFactory, ServiceFactory, TaskFactory
from tests.rows import configure
from tests.time.support import text_of, typed
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.services import edit_entry


def priced(entry):
    entry.refresh_from_db()
    [result] = price_entries(entry.firm, [entry])
    return result.rate, result.source, entry.is_locked


@pytest.mark.parametrize(
    ("policy", "rate", "locked"),
    [("at_creation", 100, True), ("at_invoice", 120, False), ("none", 120, False)],
)
def test_only_at_creation_locks_when_logging_but_cost_is_always_recorded(
    firm, staff, project, policy, rate, locked
):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, project=project)
    entry = EntryFactory(member=staff, project=project, billable=False)
    Rate.objects.update(bill_rate=120, cost_rate=55)

    edit_entry(actor=staff, entry_id=entry.pk, seconds=1800, description="Shorter", billable=True)

    assert priced(entry) == (rate, "project-rate", locked)
    assert entry.cost_rate == 40


def test_an_entry_with_no_rate_stays_open_and_one_at_zero_locks(firm, staff, project):
    configure(firm, rate_lock_policy="at_creation")
    without = EntryFactory(member=staff, project=project)
    RateFactory(firm=firm, bill_rate=0, project=project)
    free = EntryFactory(member=staff, project=project)
    Rate.objects.update(bill_rate=90)

    assert priced(without) == (90, "project-rate", False)
    assert priced(free) == (0, "project-rate", True)


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice", "none"])
def test_every_kind_of_move_prices_an_entry_as_new(firm, admin, staff, policy):
    design = ServiceFactory(firm=firm)
    project = ProjectFactory(firm=firm, services=[design])
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100)
    moves = [{"member": admin}, {"project": ProjectFactory(firm=firm)}, {"service": design}]
    moves.append({"date": date(2026, 3, 16)})
    entries = [EntryFactory(member=staff, project=project) for _ in moves]
    configure(firm, rate_lock_policy=policy)
    Rate.objects.update(bill_rate=120)
    for member in (admin, staff):
        RateFactory(firm=firm, bill_rate=None, cost_rate=45, member=member)

    for entry, move in zip(entries, moves, strict=True):
        assert priced(entry) == (100, "firm-rate", True)
        edit_entry(actor=admin, entry_id=entry.pk, **move)
        assert priced(entry) == (120, "firm-rate", policy == "at_creation")
        assert entry.cost_rate == 45


def test_locked_time_moved_to_another_project_takes_its_rate_and_source(firm, staff, project, as_):
    configure(firm, rate_lock_policy="at_creation")
    dearer = ProjectFactory(firm=firm, name="Payroll")
    RateFactory(firm=firm, bill_rate=80, project=project)
    RateFactory(firm=firm, bill_rate=140, project=dearer, member=staff)
    entry = EntryFactory(member=staff, project=project, minutes=90)

    as_(staff).post(firm.url("time:edit", entry.pk), typed(dearer, seconds="1:30"))

    shown = text_of(as_(staff).get(firm.url("time:entry", entry.pk)))
    assert "Rate 140.00 USD/hr Project member rate Locked Amount 210.00 USD" in shown
    assert AuditEvent.objects.get(area="lock").changes["locked rate"] == [
        "80.00 USD (Project rate)",
        "140.00 USD (Project member rate)",
    ]


def test_a_move_takes_the_new_currency_and_leaves_the_task_behind(firm, staff, project):
    abroad = ProjectFactory(firm=firm, currency="EUR")
    RateFactory(firm=firm, bill_rate=200, member=staff)
    entry = EntryFactory(member=staff, project=project, task=TaskFactory(project=project))

    edit_entry(actor=staff, entry_id=entry.pk, project=abroad)

    assert priced(entry) == (None, "no-rate", False)
    assert (entry.currency, entry.task) == ("EUR", None)


def test_clock_times_never_contradict_an_edit(staff, project):
    entry = EntryFactory(member=staff, project=project)
    nine, ten = (datetime(2026, 3, 15, hour, tzinfo=UTC) for hour in (9, 10))
    Entry.objects.update(started_at=nine, ended_at=ten)

    longer = edit_entry(actor=staff, entry_id=entry.pk, seconds=5400)
    moved = edit_entry(actor=staff, entry_id=entry.pk, date=date(2026, 3, 16))

    assert (longer.started_at, longer.ended_at) == (nine, ten.replace(minute=30))
    assert (moved.started_at, moved.ended_at) == (None, None)


def test_the_explanation_and_the_edit_preview_know_of_a_lock(firm, staff, project, as_):
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100, project=project)
    entry = EntryFactory(member=staff, project=project)
    browser = as_(staff)
    assert "would give" not in text_of(browser.get(firm.url("time:entry", entry.pk)))
    Rate.objects.update(bill_rate=Decimal("120.5"))

    def preview(**fields):
        return text_of(browser.get(firm.url("time:preview"), typed(project, entry=entry.pk, **fields)))

    explanation = text_of(browser.get(firm.url("time:entry", entry.pk)))
    assert "locked at 100.00 USD/hr" in explanation
    assert "would give 120.50 USD/hr" in explanation
    assert preview() == "100.00 USD/hr Project rate, locked"
    assert preview(date="2026-03-16") == "120.50 USD/hr Project rate Saving drops the rate that was locked."
