from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invup.audit.models import AuditEvent
from invup.models import Member
from invup.refusals import Forbidden, Refusal
from rates.models import Client, Grade, MemberGrade, Project, Service, Task, Topic
from tests.factories import (
    ClientFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
)
from tests.imports import trackers
from tests.imports.files import NOW, bring_in, close_week, harvest, upload
from tests.rows import configure
from tests.threads import race
from timeentries.imports import services, writing
from timeentries.models import UNBILLED, Entry, Import


def entries(*fields):
    return list(Entry.objects.order_by("id").values_list(*fields, flat=len(fields) == 1))


def test_a_file_brings_its_records_and_locks_its_rates(firm, admin, mailoutbox):
    configure(firm, rate_lock_policy="none")
    RateFactory(firm=firm, bill_rate=500)
    done = bring_in(
        admin,
        harvest(
            {"Notes": "Tab\tand \\N"},
            {"Task": "Build", "Hours": "30", "Billable Rate": "95.1234", "Invoiced?": "Yes"},
            {"Project": " shop", "Hours": "0", "Billable?": "No", "Approved?": "No", "Billable Rate": "0"},
        ),
    )
    assert entries("seconds", "locked_rate", "billable", "invoiced_elsewhere", "approved") == [
        (5400, 80, True, False, True),
        (108_000, Decimal("95.1234"), True, True, True),
        (0, 0, False, False, False),
    ]
    assert set(entries("locked_source", "cost_rate", "currency", "imported_by")) == {
        ("imported", 30, "USD", done.pk)
    }
    assert entries("description")[0] == "Tab\tand \\N"
    project = Project.objects.get()
    assert (project.name, project.client.name, project.uses_services) == ("Shop", "Birchwood Example", True)
    assert sorted(map(str, project.services.all())) == ["Build", "Design"]
    robin = Member.objects.get(name="Robin Sample")
    assert (robin.user, robin.role, mailoutbox) == (None, "staff", [])
    done.refresh_from_db()
    firm.refresh_from_db()
    assert (done.content, done.entries_created, firm.currency_is_fixed) == (None, 3, True)
    assert dict(
        AuditEvent.objects.filter(subject_type="timeentries.import").values_list("area", "summary")
    ) == {
        "time": "Imported 3 entries, 31.50 h, from time.csv",
        "lock": "Locked 3 imported entries at the rates in time.csv",
    }


def test_rounded_hours_and_clock_times(firm, admin):
    configure(firm, time_zone="Europe/Berlin")
    bring_in(
        admin, harvest({"Hours": "1.4", "Hours Rounded": "1.5", "Started At": "23:00", "Ended At": "0:24"})
    )
    start = datetime(2026, 3, 16, 22, tzinfo=UTC)
    assert entries("seconds", "billed_seconds", "started_at", "ended_at") == [
        (5040, 5400, start, start + timedelta(minutes=84))
    ]


@pytest.mark.parametrize(
    ("policy", "lock"), [("at_creation", (120, "firm-rate")), ("at_invoice", (None, ""))]
)
def test_a_row_without_rates_is_priced_like_new_time(firm, admin, policy, lock):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=120)
    RateFactory(firm=firm, cost_rate=45, member=MemberFactory(firm=firm, name="Robin Sample"))
    bring_in(admin, harvest({"Billable Rate": "", "Cost Rate": ""}))
    assert entries("locked_rate", "locked_source", "cost_rate") == [(*lock, 45)]


def test_rows_without_rates_get_the_grade_of_their_day(firm, admin):
    configure(firm, rate_lock_policy="at_creation")
    robin = MemberFactory(firm=firm, name="Robin Sample")
    for name, bill, cost, first in [("Associate", 150, 60, None), ("Partner", 300, 100, date(2026, 7, 1))]:
        grade = Grade.objects.create(firm=firm, name=name)
        RateFactory(firm=firm, grade=grade, bill_rate=bill, cost_rate=cost)
        MemberGrade.objects.create(firm=firm, member=robin, grade=grade, effective_from=first)
    unpriced = {"Billable Rate": "", "Cost Rate": ""}
    bring_in(admin, harvest(unpriced | {"Date": "2026-06-30"}, unpriced | {"Date": "2026-07-01"}))
    assert entries("locked_rate", "cost_rate") == [(150, 60), (300, 100)]


def test_existing_records_are_used(firm, admin):
    client = ClientFactory(firm=firm, name="BIRCHWOOD example.")
    shop = ProjectFactory(
        firm=firm,
        name="Shop",
        client=client,
        services=[ServiceFactory(firm=firm, name="Advice")],
        archived=True,
    )
    bring_in(admin, harvest({}, {"Client": "Cedar Example"}))
    assert entries("project")[0] == shop.pk != entries("project")[1]
    assert sorted(map(str, shop.services.all())) == ["Advice", "Design"]
    assert (Client.objects.count(), Project.objects.count(), Service.objects.count()) == (2, 2, 2)


def test_people_are_matched_by_email_and_then_by_name(firm, admin):
    renamed = MemberFactory(firm=firm, name="Robin Renamed", email="robin@example.com")
    by_name = MemberFactory(firm=firm, name="Kim Sample", email="kim@example.com")
    bring_in(
        admin,
        harvest(
            {"Email": "ROBIN@example.com"},
            {"Email": "kim.1@example.com", "First Name": "kim"},
            {"Email": "kim.2@example.com", "First Name": "Kim"},
            {"Email": ""},
        ),
    )
    second_kim = Member.objects.get(email="kim.2@example.com")
    assert entries("member") == [renamed.pk, by_name.pk, second_kim.pk, renamed.pk]


def test_namesakes_and_nameless_rows_are_questions(firm, admin):
    first, second = (MemberFactory(firm=firm, name="Robin Sample") for _ in range(2))
    file = harvest({}, {"First Name": "", "Last Name": ""})
    with pytest.raises(Refusal, match="Whose time is it"):
        bring_in(admin, file)
    with pytest.raises(Refusal, match="Which member is Robin Sample"):
        bring_in(admin, file, {"member": str(admin.pk)})
    bring_in(admin, file, {"member": str(admin.pk), f"member-{first.pk}": str(second.pk)})
    assert entries("member") == [second.pk, admin.pk]


def test_another_firms_member_is_no_answer(admin, outsider):
    with pytest.raises(Refusal, match="Whose time is it"):
        bring_in(admin, harvest({}, without=["First Name", "Last Name"]), {"member": str(outsider.pk)})


@pytest.mark.parametrize(("answer", "cost"), [("file", 30), ("own", None), ("", None)])
def test_costs_beside_a_foreign_currency_are_kept_only_if_the_user_says_so(admin, answer, cost):
    bring_in(admin, harvest({"Currency": "Euro - EUR"}), {"costs": answer})
    assert entries("currency", "project__currency", "project__client__currency", "cost_rate") == [
        ("EUR", "EUR", "EUR", cost)
    ]


def test_a_rate_keeps_its_currency_on_a_project_that_has_another(firm, admin):
    ProjectFactory(
        firm=firm, name="Shop", client=ClientFactory(firm=firm, name="Birchwood Example", currency="EUR")
    )
    bring_in(admin, harvest({}, {"Billable Rate": ""}))
    assert entries("currency", "locked_rate") == [("USD", 80), ("EUR", None)]


def test_overlapping_files_add_nothing_twice_and_identical_rows_all_count(admin):
    assert bring_in(admin, harvest({}, {})).entries_created == 2
    Project.objects.update(name="Renamed")
    saved_again = {"Date": "16/03/2026", "Hours": "1,50", "Billable Rate": "90", "Notes": "Sketches 🎨"}
    again = bring_in(admin, harvest(saved_again, saved_again, separator=";"))
    assert (again.entries_created, again.entries_skipped, Project.objects.count()) == (0, 2, 1)
    more = bring_in(admin, harvest({"Date": "2026-03-17"}, {}, {}, {}))
    assert (more.entries_created, more.entries_skipped) == (2, 2)
    assert sorted(entries("date")) == [date(2026, 3, 16)] * 3 + [date(2026, 3, 17)]


def test_time_invoiced_since_the_last_import_is_no_longer_offered(admin):
    invoiced = {"Invoiced?": "Yes"}
    bring_in(admin, harvest({}, {}))
    for file in (harvest({}, invoiced), harvest(invoiced, {}), harvest({}, {})):
        bring_in(admin, file)
        assert (Entry.objects.count(), Entry.objects.filter(UNBILLED).count()) == (2, 1)


def test_one_bad_row_stops_the_whole_file(firm, admin):
    with pytest.raises(Refusal, match=r"1 row must be corrected\. Line 3: Hours “soon”"):
        bring_in(admin, harvest({}, {"Hours": "soon"}))
    ClientFactory(firm=firm, name="Cedar Example", archived=True)
    with pytest.raises(Refusal, match="Line 3: Cedar Example is archived"):
        bring_in(admin, harvest({}, {"Client": "Cedar Example"}))
    assert (Entry.objects.count(), Project.objects.count(), Member.objects.count()) == (0, 0, 1)


def test_a_failure_part_way_leaves_nothing(admin, monkeypatch):
    def fail(*args):
        raise ConnectionError

    monkeypatch.setattr(writing, "mark_invoiced_elsewhere", fail)
    with pytest.raises(ConnectionError):
        bring_in(admin, harvest({}))
    assert (Entry.objects.count(), Client.objects.count(), Member.objects.count()) == (0, 0, 1)
    assert Import.objects.get().content is not None


def test_bad_rows_can_be_skipped_and_brought_in_later(admin):
    done = bring_in(admin, harvest({}, {"Hours": "soon", "Client": "Cedar Example"}), {"bad-rows": "skip"})
    assert (done.entries_created, done.bad_rows, Client.objects.count()) == (1, 1, 1)
    assert bring_in(admin, harvest({}, {"Client": "Cedar Example"})).entries_created == 1


def test_invups_own_rates_can_be_preferred(firm, admin):
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=120)
    bring_in(admin, harvest({}), {"rates": "own"})
    assert entries("locked_rate", "locked_source", "cost_rate") == [(120, "firm-rate", None)]


def test_tasks_and_tags_become_tasks_and_topics(firm, admin):
    shop = ProjectFactory(firm=firm, name="Shop", client=ClientFactory(firm=firm, name="Birchwood Example"))
    known = TaskFactory(project=shop, name="CHECKOUT")
    bring_in(admin, trackers.TOGGL_CLASSIC)
    assert entries("task") == [known.pk, None, Task.objects.get(project__name="Audit").pk]
    labels = [sorted(map(str, entry.topics.all())) for entry in Entry.objects.order_by("id")]
    assert labels == [["Call", "Urgent"], [], ["Urgent"]]
    assert (Topic.objects.count(), Service.objects.count()) == (2, 0)


def test_a_project_for_rows_without_one_is_found_under_any_client(admin, project):
    bring_in(admin, harvest({"Client": "", "Project": ""}, {}), {"project": "audit"})
    assert entries("project") == [project.pk, Project.objects.get(name="Shop").pk]


def test_invups_own_export_keeps_its_write_down_and_costs(admin):
    bring_in(admin, trackers.INVUP)
    assert entries("seconds", "billed_seconds", "locked_rate", "cost_rate", "invoiced_elsewhere") == [
        (5400, 4800, 90, 40, False),
        (1200, None, 90, 40, True),
        (7200, None, None, None, False),
    ]
    assert entries("service__name", "task__name", "description")[0] == ("Design", "Checkout", "=1+1")


def test_a_row_in_a_closed_week_is_a_bad_row(firm, admin):
    configure(firm, approvals_required=True)
    bring_in(admin, harvest({}))
    close_week(Member.objects.get(name="Robin Sample"))
    file = harvest({}, {"Date": "2026-03-22", "Client": "Cedar Example"}, {"Date": "2026-03-23"})
    with pytest.raises(Refusal, match=r"1 row must be corrected\. Line 3: The week of .* is submitted"):
        bring_in(admin, file)
    bring_in(admin, file, {"bad-rows": "skip"})
    assert (entries("date"), Client.objects.count()) == ([date(2026, 3, 16), date(2026, 3, 23)], 1)


def test_importing_behind_a_lock_date_is_audited(firm, admin):
    configure(firm, locked_until=date(2026, 3, 16))
    bring_in(admin, harvest({}, {"Date": "2026-03-17"}))
    assert AuditEvent.objects.filter(summary__endswith="though a lock date covers 1 of them").count() == 1


def test_only_admins_import(admin, accountant):
    with pytest.raises(Forbidden):
        upload(accountant, harvest({}))
    with pytest.raises(Forbidden):
        services.import_time(actor=accountant, import_id=upload(admin, harvest({})).pk, answers={}, now=NOW)


def test_only_the_latest_uploads_wait(admin):
    for _ in range(11):
        upload(admin, harvest({}))
    assert Import.objects.filter(finished_at=None).count() == 10


def test_the_number_of_queries_does_not_grow_with_the_rows(admin):
    bring_in(admin, harvest({}))
    counts = []
    for size in (2, 200):
        with CaptureQueriesContext(connection) as queries:
            bring_in(admin, harvest(*({"Notes": f"Part {part} of {size}"} for part in range(size))))
        counts.append(len(queries))
    assert (counts[0], Entry.objects.count()) == (counts[1], 203)


@pytest.mark.django_db(transaction=True)
def test_racing_imports_add_each_row_and_record_once(firm, admin):
    days = [{"Date": f"2026-03-{day}"} for day in range(10, 30)]
    early, late = upload(admin, harvest(*days[:15])), upload(admin, harvest(*days[5:]))
    results = race(
        firm,
        [
            partial(services.import_time, actor=admin, import_id=file.pk, answers={}, now=NOW)
            for file in (early, late, late)
        ],
    )
    assert sorted(result.entries_created for result in results if isinstance(result, Import)) == [5, 15]
    assert [str(result) for result in results if isinstance(result, Refusal)] == [
        "time.csv has already been imported."
    ]
    assert [model.objects.count() for model in (Entry, Client, Project, Service, Member)] == [20, 1, 1, 1, 2]
