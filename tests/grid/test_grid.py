from datetime import date

import pytest

from rates.models import Project
from tests.clients import HTMX
from tests.factories import (
    ClientFactory,
    EntryFactory,
    ProjectFactory,
    ServiceFactory,
    TaskFactory,
    TopicFactory,
    WeekFactory,
)
from tests.queries import count_queries
from tests.rows import configure
from tests.threads import race
from tests.time.support import bill, text_of
from timeentries.grid.services import ChangedElsewhere, set_cell
from timeentries.grid.week import Place
from timeentries.models import Entry

MONDAY, TUESDAY, WEDNESDAY = (date(2026, 3, day) for day in (9, 10, 11))


@pytest.fixture
def send(firm, staff, project, as_):
    browser = as_(staff)

    def post(name, week=MONDAY, **fields):
        return browser.post(
            firm.url(f"grid:{name}", week=week),
            {"project": project.pk, "day": MONDAY, **fields},
            headers=HTMX,
        )

    return post


def table(browser, firm, **query):
    return browser.get(firm.url("grid:show", **{"week": MONDAY, **query})).context["table"]


def saved():
    return list(Entry.objects.order_by("id").values_list("seconds", flat=True))


def test_a_cell_is_filled_changed_and_emptied_and_never_overwritten_unseen(send):
    for typed, seen, status, words, held in [
        ("1:30", 0, 200, "1:30", [5400]),
        ("1:30", 0, 200, "1:30", [5400]),
        ("2", 0, 409, "changed to 1:30 elsewhere", [5400]),
        ("", 3600, 409, "changed to 1:30 elsewhere", [5400]),
        ("soon", 5400, 422, "Enter a duration", [5400]),
        ("1\0", 5400, 422, "Enter a duration", [5400]),
        ("45", 5400, 422, "For minutes, write 45m", [5400]),
        ("45m", 5400, 200, "0:45", [2700]),
        ("0", 2700, 200, "Audit", []),
        ("3", 2700, 409, "emptied elsewhere", []),
    ]:
        answer = send("save", seconds=typed, seen=seen)
        assert (answer.status_code, saved()) == (status, held), typed
        assert words in text_of(answer), typed
    assert send("save", seconds="1", seen=0, day=date(2026, 3, 16)).status_code == 422


def test_emptying_asks_before_it_deletes_what_the_grid_does_not_show(firm, staff, project, send):
    for hidden, words in [
        ({"description": "Stock count"}, "its description, “Stock count”"),
        ({"task": TaskFactory(project=project, name="Fieldwork")}, "the task Fieldwork"),
        ({"topics": [TopicFactory(firm=firm, name="Tax")]}, "its topics"),
    ]:
        EntryFactory(member=staff, project=project, date=MONDAY, **hidden)
        send("save", seconds="2", seen=3600)
        assert words in text_of(send("save", seconds="", seen=7200))
        assert saved() == [7200]
        send("save", seconds="", seen=7200, discard="on")
        assert saved() == []


def test_several_entries_are_opened_and_not_merged(firm, staff, project, send, as_):
    for minutes in (30, 45):
        EntryFactory(
            member=staff, project=project, minutes=minutes, date=MONDAY, description=f"Took {minutes}"
        )

    answers = [send("save", seconds=typed, seen=4500, discard="on") for typed in ("2", "")]
    opened = as_(staff).get(firm.url("grid:cell", week=MONDAY, day=MONDAY, project=project.pk))

    assert all("now has 2 entries" in text_of(answer) for answer in answers)
    assert saved() == [1800, 2700]
    assert "Took 45 0:45 Edit Took 30 0:30 Edit" in text_of(opened)


def test_totals_follow_the_firms_first_day(firm, staff, admin, project, as_):
    design = ServiceFactory(firm=firm, name="Design")
    for day, minutes, service in [(8, 10, None), (9, 20, None), (9, 40, design), (15, 80, None)]:
        EntryFactory(member=staff, project=project, minutes=minutes, date=date(2026, 3, day), service=service)
    EntryFactory(member=admin, project=project, date=MONDAY)

    from_monday = table(as_(staff), firm)
    configure(firm, week_starts_on=6)
    from_sunday = table(as_(admin), firm, member=staff.pk)

    assert [(row.service, row.seconds // 60) for row in from_monday.rows] == [("", 100), ("Design", 40)]
    assert [seconds // 60 for _, seconds in from_monday.totals] == [60, 0, 0, 0, 0, 0, 80]
    assert [seconds // 60 for _, seconds in from_sunday.totals] == [10, 60, 0, 0, 0, 0, 0]


def test_closed_days_are_read_only_with_the_reason(firm, staff, admin, project, send, as_):
    def reasons(member):
        return [cell.why_fixed[:25] for cell in table(as_(member), firm, member=staff.pk).rows[0].cells[:3]]

    EntryFactory(member=staff, project=project, date=TUESDAY)
    bill(admin, project.client)
    Project.objects.update(locked_until=MONDAY)
    assert reasons(staff) == ["Audit is locked up to Mar", "This entry is on an invoi", ""]
    assert reasons(admin) == ["", "This entry is on an invoi", ""]
    Project.objects.update(archived=True)
    assert reasons(staff)[2] == "Audit is archived. Choose"
    configure(firm, approvals_required=True)
    WeekFactory(member=staff, first_day=MONDAY, last_day="2026-03-15", status="approved")
    assert reasons(admin)[2] == "The week of Mar 9, 2026 i"
    assert "is approved" in send("save", seconds="1", seen=0, day=WEDNESDAY).context["problem"]
    assert saved() == [3600]


def test_rows_are_kept_removed_and_copied_without_their_time(firm, staff, project, send, as_):
    def rows(week):
        return [(row.project, row.seconds) for row in table(as_(staff), firm, week=week).rows]

    empty, closed = ProjectFactory(firm=firm, name="Empty"), ProjectFactory(firm=firm, name="Closed")
    for logged_on in (project, closed):
        EntryFactory(member=staff, project=logged_on, date=MONDAY)
    Project.objects.filter(pk=closed.pk).update(archived=True)

    assert [send("add_row", project=row.pk).status_code for row in (empty, empty, closed)] == [200, 200, 409]
    assert "holds time" in text_of(send("remove_row"))
    for week in ("2026-03-16", "2026-03-16", "2026-05-04"):
        send("copy_rows", week)
        assert rows(week) == [("Empty", 0), ("Audit", 0)]
    send("remove_row", project=empty.pk)
    assert rows(MONDAY) == [("Closed", 3600), ("Audit", 3600)]


def test_whose_week_and_which_weeks_can_be_opened(firm, staff, admin, accountant, project, as_):
    cell = {"project": project.pk, "day": MONDAY, "seconds": "1", "seen": 0}
    url = firm.url("grid:save", week=MONDAY, member=staff.pk)
    assert [as_(member).post(url, cell).status_code for member in (accountant, admin)] == [403, 200]
    assert Entry.objects.get().member == staff
    for query, status in [
        ({"member": admin.pk}, 403),
        ({"member": "9" * 30}, 404),
        ({"week": "9999-12-31"}, 409),
        ({"week": "1970-01-01"}, 200),
        ({"week": "2099-12-31"}, 200),
    ]:
        assert as_(staff).get(firm.url("grid:show", **query)).status_code == status


def test_the_number_of_queries_does_not_grow(firm, admin, as_):
    counts = []
    for size in (1, 6):
        for _ in range(size):
            service = ServiceFactory(firm=firm)
            project = ProjectFactory(firm=firm, client=ClientFactory(firm=firm), services=[service])
            EntryFactory(member=admin, project=project, date=MONDAY, service=service)
        counts.append(count_queries(as_(admin), firm.url("grid:show", week=MONDAY)))
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_two_tabs_that_fill_one_cell_at_once_make_one_entry(firm, staff, project):
    def fill(seconds):
        cell = {"place": Place(project, None), "day": MONDAY, "seconds": seconds, "seen": 0}
        return lambda: set_cell(actor=staff, member=staff, **cell)

    results = race(firm, [fill(60), fill(120), fill(180)])

    assert sum(isinstance(result, ChangedElsewhere) for result in results) == 2
    assert len(saved()) == 1
