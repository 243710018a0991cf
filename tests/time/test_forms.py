import json
from datetime import UTC, date, datetime

import time_machine

from rates.models import Project, Service
from tests.clients import HTMX
from tests.factories import EntryFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.rows import configure
from tests.time.support import assign, text_of, typed
from timeentries.models import Entry


def test_durations_are_read_as_people_write_them(firm, staff, project, as_):
    browser = as_(staff)
    for text in ["1:45", "1.75", "1,75", "1h45", "1h 45m", "105m", ":20"]:
        assert browser.post(firm.url("time:log"), typed(project, seconds=text)).status_code == 302

    assert list(Entry.objects.order_by("id").values_list("seconds", flat=True)) == [6300] * 6 + [1200]


def test_bad_input_is_marked_kept_and_not_saved(firm, admin, staff, project, as_):
    closed = ProjectFactory(firm=firm, name="Secret merger")
    assign(admin, closed)
    browser = as_(staff)
    for field, values in {
        "seconds": ["-1", "", "0", "45", "1:75", "soon", "9" * 30, "1\0"],
        "date": ["", "2026-02-30", "9999-12-31", "03/04/2026"],
        "project": ["", closed.pk, "9" * 30, "\0", "x"],
        "service": [ServiceFactory(firm=firm).pk],
        "member": [admin.pk, "9" * 30],
        "description": ["<b>Kept</b>\0", "<b>Kept</b>" + "x" * 5000],
    }.items():
        for value in values:
            data = typed(project, **{"description": "<b>Kept</b>", field: value})
            response = browser.post(firm.url("time:log"), data, headers=HTMX)
            assert (response.status_code, list(response.context["form"].errors)) == (422, [field]), value
            assert response.context["form"].errors[field][0] in text_of(response)
            assert "&lt;b&gt;Kept" in response.text
            assert "Secret merger" not in response.text
    assert not Entry.objects.exists()


@time_machine.travel(datetime(2026, 6, 30, 21, tzinfo=UTC))
def test_the_form_starts_on_the_members_day_and_last_project(firm, staff, project, as_):
    configure(firm, time_zone="Pacific/Auckland")
    design = ServiceFactory(firm=firm)
    latest = ProjectFactory(firm=firm, services=[design])
    RateFactory(firm=firm, bill_rate=175, service=design)
    EntryFactory(member=staff, project=project, date=date(2026, 6, 1))
    EntryFactory(member=staff, project=latest, date=date(2026, 5, 1), service=design)

    response = as_(staff).get(firm.url("time:list"))

    form = response.context["form"]
    assert [form[name].value() for name in ("project", "service")] == [latest.pk, design.pk]
    assert form["date"].value() == date(2026, 7, 1)
    assert "175.00 USD/hr Service rate" in text_of(response)


def test_an_admin_logs_for_another_from_that_members_projects(firm, admin, staff, project, as_):
    assign(staff, project)
    RateFactory(firm=firm, bill_rate=95, member=staff)
    browser = as_(admin)
    assert "Audit" not in browser.get(firm.url("time:log"), headers=HTMX).text

    preview = browser.get(firm.url("time:preview"), typed(project, member=staff.pk, listed_for=admin.pk))
    browser.post(firm.url("time:log"), typed(project, member=staff.pk))

    assert "95.00 USD/hr Base rate" in text_of(preview)
    assert "Audit" in text_of(preview, "select")
    assert Entry.objects.get().member == staff


def test_logging_outside_the_view_says_so(firm, staff, project, as_):
    def toast(query):
        headers = {**HTMX, "HX-Current-URL": f"http://testserver{firm.url('time:list')}?{query}"}
        response = as_(staff).post(firm.url("time:log"), typed(project), headers=headers)
        return json.loads(response["HX-Trigger"])["toast"]["message"]

    assert toast("date_from=2026-03-15") == "Logged 1:00 h for Sam Staff on Audit, Mar 15, 2026."
    assert toast("date_from=2026-03-16").endswith("It is outside the period or filters shown.")


def test_an_entry_is_still_corrected_after_its_project_is_archived(firm, staff, as_):
    design = ServiceFactory(firm=firm, name="Design")
    project = ProjectFactory(firm=firm, name="Old site", services=[design])
    entry = EntryFactory(member=staff, project=project, service=design)
    Project.objects.update(archived=True, uses_services=False)
    Service.objects.update(archived=True)
    browser, url = as_(staff), firm.url("time:edit", entry.pk)

    assert f'value="{project.pk}" data-detail="{design.pk}" selected' in browser.get(url).text
    browser.post(url, typed(project, service=design.pk, seconds="2h", description="One\r\nTwo"))

    entry.refresh_from_db()
    assert (entry.seconds, entry.service, entry.description) == (7200, design, "One\nTwo")
    assert "Old site" not in browser.get(firm.url("time:log"), headers=HTMX).text


def test_deleting_asks_first(firm, staff, project, as_):
    url = firm.url("time:delete", EntryFactory(member=staff, project=project, minutes=90).pk)

    assert "Deletes 1:30 h for Sam Staff on Audit, Mar 15, 2026." in text_of(as_(staff).get(url))
    assert Entry.objects.exists()
    assert as_(staff).post(url).url == firm.url("time:list")
    assert not Entry.objects.exists()
