from datetime import date

import pytest
from django.db import DatabaseError, transaction

from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from tests.clients import HTMX
from tests.factories import (
    DAY,
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
)
from tests.time.support import assign, bill, text_of, typed
from timeentries.filtering.pickers import places_for
from timeentries.models import Entry
from timeentries.services import delete_entry, edit_entry, log_time


def log(actor, **fields):
    return log_time(actor=actor, **{"member": actor, "date": DAY, "seconds": 60, **fields})


def test_what_cannot_be_logged_is_refused_at_its_field(firm, admin, project):
    old, unused = ServiceFactory(firm=firm, archived=True), ServiceFactory(firm=firm)
    with_services = ProjectFactory(firm=firm, services=[old])
    for field, values in [
        ("seconds", {"seconds": 0}),
        ("seconds", {"seconds": 86_401}),
        ("description", {"description": "x" * 5001}),
        ("description", {"description": "a\0b"}),
        ("date", {"date": date(9999, 1, 1)}),
        ("member", {"member": MemberFactory(firm=firm, is_active=False)}),
        ("project", {"project": ProjectFactory(firm=firm, archived=True)}),
        ("service", {"project": with_services, "service": old}),
        ("service", {"project": with_services, "service": unused}),
        ("task", {"task": TaskFactory(project=with_services)}),
    ]:
        with pytest.raises(Refusal) as refused:
            log(admin, **{"project": project, **values})
        assert refused.value.field == field
    assert not Entry.objects.exists()
    assert [log(admin, project=project, seconds=seconds).seconds for seconds in (1, 86_400)] == [1, 86_400]


def test_the_form_offers_exactly_what_the_service_accepts(firm, admin, staff):
    design, build = ServiceFactory(firm=firm, name="Design"), ServiceFactory(firm=firm, name="Build")
    names = ["Open", "Mine", "Theirs", "Archived"]
    plain = {name: ProjectFactory(firm=firm, name=name, archived=name == "Archived") for name in names}
    names = ["Split", "Closed services", "One service of theirs"]
    served = {name: ProjectFactory(firm=firm, name=name, services=[design, build]) for name in names}
    assign(staff, plain["Mine"])
    assign(admin, plain["Theirs"])
    RateFactory(firm=firm, bill_rate=100, project=plain["Theirs"], member=staff)
    assign(admin, served["Split"], build)
    for service in (design, build):
        assign(admin, served["Closed services"], service)
    assign(admin, served["One service of theirs"])
    assign(staff, served["One service of theirs"], build)

    accepted = set()
    for project, service in [(project, None) for project in plain.values()] + [
        (project, service) for project in served.values() for service in (None, design, build)
    ]:
        try:
            log(staff, project=project, service=service)
        except Refusal:
            continue
        accepted.add((project.name, service))

    assert accepted == {
        *(("Open", None), ("Mine", None), ("Split", None)),
        *(("Split", design), ("One service of theirs", build)),
    }
    assert {option.label: option.detail for option in places_for(staff).projects} == {
        "Open": "",
        "Mine": "",
        "Split": str(design.pk),
        "One service of theirs": str(build.pk),
    }


def test_only_admins_write_the_time_of_others_and_it_is_audited(admin, accountant, staff, project):
    entry = log(admin, member=staff, project=project)
    for attempt in [
        lambda: log(accountant, member=staff, project=project),
        lambda: edit_entry(actor=accountant, entry_id=entry.pk, seconds=120),
        lambda: edit_entry(actor=accountant, entry_id=entry.pk, member=accountant),
        lambda: edit_entry(actor=staff, entry_id=entry.pk, member=admin),
        lambda: delete_entry(actor=accountant, entry_id=entry.pk),
    ]:
        with pytest.raises(Forbidden):
            attempt()

    edit_entry(actor=admin, entry_id=entry.pk, seconds=120)
    delete_entry(actor=admin, entry_id=entry.pk)

    assert list(AuditEvent.objects.order_by("id").values_list("summary", "changes")) == [
        ("Logged 0:01 h for Sam Staff on Audit, Mar 15, 2026", {}),
        ("Changed 0:02 h for Sam Staff on Audit, Mar 15, 2026", {"duration": ["0:01", "0:02"]}),
        ("Deleted 0:02 h for Sam Staff on Audit, Mar 15, 2026", {}),
    ]


def test_an_invoiced_entry_cannot_be_changed_and_says_why(firm, admin, staff, project, as_):
    entry = EntryFactory(member=staff, project=project)
    bill(admin, project.client)
    browser = as_(staff)
    edit, delete = firm.url("time:edit", entry.pk), firm.url("time:delete", entry.pk)

    shown = browser.get(firm.url("time:entry", entry.pk))
    late_edit = browser.post(edit, typed(project, description="Typed meanwhile"), headers=HTMX)
    answers = [shown, late_edit, browser.get(edit), browser.get(delete), browser.post(delete)]

    assert [answer.status_code for answer in answers] == [200, 422, 409, 409, 409]
    assert all("This entry is on an invoice" in text_of(answer) for answer in answers)
    assert edit not in shown.text
    assert "Typed meanwhile" in late_edit.text
    for write in (
        lambda: Entry.objects.update(seconds=1),
        lambda: Entry.objects.all()._raw_delete("default"),
    ):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            write()
    assert Entry.objects.get().description == ""
