from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invup.audit.models import AuditEvent
from invup.refusals import Invalid
from tests.clients import HTMX
from tests.factories import (
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
    TopicFactory,
    WeekFactory,
)
from tests.rows import configure
from tests.time.support import ALL_TIME, assign, bill, text_of
from timeentries.models import Entry
from timeentries.rules.guards import MAX_AT_ONCE
from timeentries.services import delete_entries, delete_entry, edit_entries, edit_entry


def ids(entries):
    return [entry.pk for entry in entries]


@pytest.mark.parametrize("action", ["edit", "delete"])
def test_nothing_changes_unless_all_can_and_those_that_refuse_are_named(
    firm, admin, staff, project, as_, action
):
    invoiced = EntryFactory(member=staff, project=project, minutes=10, description="Billed")
    bill(admin, project.client)
    locked, submitted, free = (
        EntryFactory(member=staff, project=project, minutes=30, date=date(2026, month, 3))
        for month in (1, 2, 4)
    )
    configure(firm, approvals_required=True, locked_until=date(2026, 1, 31))
    WeekFactory(member=staff, first_day="2026-02-02", last_day="2026-02-08", status="submitted")
    url, data = (
        firm.url(f"time:bulk_{action}"),
        {"entry": ids([invoiced, locked, submitted, free]), "billable": "no"},
    )

    asked, refused = as_(staff).get(url, data), as_(staff).post(url, data, headers=HTMX)

    assert (asked.status_code, refused.status_code) == (200, 422)
    for words in [
        "4 entries, 1.67 h",
        "0:10 h for Sam Staff on Audit, Mar 15, 2026: Billed This entry is on an invoice",
        "Jan 3, 2026 The firm's time is locked up to Jan 31, 2026",
        "Feb 3, 2026 The week of Feb 2, 2026 is submitted",
        "go on with the other 1",
    ]:
        assert words in text_of(asked)
        assert words in text_of(refused)
    assert Entry.objects.filter(billable=True).count() == 4
    assert as_(staff).post(url, {**data, "only": free.pk}).status_code == 302
    assert set(Entry.objects.filter(billable=True)) == {invoiced, locked, submitted}


def test_a_move_prices_each_as_new_and_changes_only_what_was_chosen(firm, admin, staff, project, as_):
    configure(firm, rate_lock_policy="at_creation")
    design, payroll = ServiceFactory(firm=firm), ProjectFactory(firm=firm, name="Payroll")
    old, new, other = (TopicFactory(firm=firm, name=name) for name in ("Old", "New", "Other"))
    RateFactory(firm=firm, bill_rate=80)
    RateFactory(firm=firm, bill_rate=140, project=payroll)
    RateFactory(firm=firm, bill_rate=90, project=payroll, member=staff)
    entries = [
        EntryFactory(
            member=admin, project=project, minutes=30, description="A", service=design, topics=[old, other]
        ),
        EntryFactory(
            member=staff,
            project=project,
            minutes=45,
            description="B",
            billable=False,
            task=TaskFactory(project=project),
        ),
    ]
    move = {"project": payroll.pk, "service": 0, "add_topics": new.pk, "remove_topics": old.pk}
    browser, url = as_(admin), firm.url("time:bulk_edit")
    assign(admin, payroll)

    assert "at least one thing" in text_of(browser.post(url, {"entry": ids(entries)}))
    assert "Sam Staff is not assigned to Payroll" in text_of(
        browser.post(url, {"entry": ids(entries), **move})
    )
    assert not payroll.entries.exists()
    assign(staff, payroll)
    browser.post(url, {"entry": ids(entries), **move})

    moved = payroll.entries.order_by("id")
    assert list(
        moved.values_list("description", "seconds", "billable", "service", "task", "locked_rate")
    ) == [
        ("A", 1800, True, None, None, 140),
        ("B", 2700, False, None, None, 90),
    ]
    assert [set(entry.topics.all()) for entry in moved] == [{new, other}, {new}]
    assert AuditEvent.objects.filter(area="lock").count() == 2


def test_selecting_all_that_match_fixes_the_entries_when_it_asks(firm, admin, accountant, project, as_):
    own = [EntryFactory(member=accountant, project=project) for _ in range(2)]
    EntryFactory(member=accountant, project=ProjectFactory(firm=firm))
    EntryFactory(member=admin, project=project)
    browser, url = as_(accountant), firm.url("time:bulk_delete")

    asked = browser.get(url, {"all": "on", "project": project.pk, **ALL_TIME})
    EntryFactory(member=accountant, project=project)
    browser.post(f"{url}?all=on", {"entry": " ".join(map(str, asked.context["ids"]))})

    assert sorted(asked.context["ids"]) == ids(own)
    assert Entry.objects.count() == 3
    assert [browser.get(url, {"entry": entry}).status_code for entry in ("", "x", "9" * 30, own[0].pk)] == [
        409,
        404,
        404,
        404,
    ]
    with pytest.raises(Invalid, match="at most 500"):
        delete_entries(actor=admin, entry_ids=range(MAX_AT_ONCE + 1))


def test_the_number_of_queries_does_not_grow(firm, admin, project):
    configure(firm, approvals_required=True)
    topic, counts = TopicFactory(firm=firm, name="Tax"), []
    for size in (1, 8):
        chosen = ids(
            EntryFactory(member=MemberFactory(firm=firm), project=ProjectFactory(firm=firm))
            for _ in range(size)
        )
        with CaptureQueriesContext(connection) as queries:
            edit_entries(actor=admin, entry_ids=chosen, project=project, add_topics=[topic])
            delete_entries(actor=admin, entry_ids=chosen)
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert AuditEvent.objects.filter(area="time").count() == 18


def test_what_an_admin_does_behind_a_lock_date_is_audited_as_such(firm, admin, project):
    entry = EntryFactory(member=admin, project=project)
    configure(firm, locked_until=date(2026, 3, 31))

    for values in [
        {"description": ""},
        {"seconds": 60},
        {"date": date(2026, 4, 1)},
        {"seconds": 120},
        {"date": date(2026, 3, 31)},
    ]:
        edit_entry(actor=admin, entry_id=entry.pk, **values)
    delete_entry(actor=admin, entry_id=entry.pk)

    assert list(AuditEvent.objects.order_by("id").values_list("summary", flat=True)) == [
        f"{verb} {time} h for Ada Admin on Audit, {day}, 2026, "
        "though The firm's time is locked up to Mar 31, 2026"
        for verb, time, day in [
            ("Changed", "0:01", "Mar 15"),
            ("Changed", "0:01", "Apr 1"),
            ("Changed", "0:02", "Mar 31"),
            ("Deleted", "0:02", "Mar 31"),
        ]
    ]


def test_which_changes_undo_an_approval_or_a_write_down(firm, admin, staff, project):
    entry = EntryFactory(member=admin, project=project)
    for required, values, approved, billed in [
        (False, {"seconds": 30}, True, 20),
        (True, {"description": "Reworded", "billable": False}, True, 20),
        (True, {"seconds": 90}, False, 20),
        (True, {"date": date(2026, 3, 16)}, False, 20),
        (True, {"project": ProjectFactory(firm=firm)}, False, 20),
        (True, {"member": staff}, False, 20),
    ]:
        configure(firm, approvals_required=required)
        Entry.objects.update(approved=True, billed_seconds=20, invoiced_elsewhere=True)
        edit_entry(actor=admin, entry_id=entry.pk, **values)
        assert Entry.objects.values_list("approved", "billed_seconds", "invoiced_elsewhere").get() == (
            approved,
            billed,
            True,
        )
    assert AuditEvent.objects.filter(summary__endswith="still billed as 0:00:20 h").count() == 2
