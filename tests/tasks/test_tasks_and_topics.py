import pytest

from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from rates.directory.tasks import services
from rates.models import Task
from tests.clients import HTMX
from tests.factories import EntryFactory, ProjectFactory, RateFactory, TaskFactory, TopicFactory
from tests.queries import count_queries
from tests.time.support import ALL_TIME, rows_of, text_of, typed
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry


@pytest.fixture
def tax(admin):
    return services.create_topic(actor=admin, name="Tax")


@pytest.fixture
def fieldwork(admin, project, tax):
    return services.create_task(actor=admin, project=project, name="Fieldwork", topics=[tax])


def test_a_task_is_added_relabelled_finished_and_deleted_with_a_record(firm, admin, project, tax, as_):
    browser, card = as_(admin), firm.url("tasks:list", project.pk)

    added = browser.post(
        firm.url("tasks:create", project.pk), {"name": " Stock ", "topics": tax.pk}, headers=HTMX
    )
    task = Task.objects.get()
    assert "tasks-changed" in added["HX-Trigger"]
    assert "Stock Tax Finish" in text_of(browser.get(card, headers=HTMX))
    browser.post(firm.url("tasks:edit", task.pk), {"name": "Stock"})
    browser.post(firm.url("tasks:finish", task.pk))
    assert "Stock Finished Reopen" in text_of(browser.get(card))
    browser.post(firm.url("tasks:delete", task.pk))

    assert not Task.objects.exists()
    events = AuditEvent.objects.filter(subject_type="rates.task").order_by("id")
    assert [event.changes for event in events] == [
        {"name": ["", "Stock"]},
        {"topics": [[], ["Tax"]]},
        {"topics": [["Tax"], []]},
        {"finished": [False, True]},
        {},
    ]


def test_what_is_refused(admin, accountant, staff, project, tax, fieldwork):
    old = TopicFactory(firm=admin.firm, name="Old", archived=True)
    EntryFactory(member=staff, project=project, task=fieldwork)
    for attempt, words in [
        (lambda: services.create_task(actor=admin, project=project, name="FIELDWORK"), "already a task"),
        (lambda: services.create_task(actor=admin, project=project, name=" "), "blank"),
        (lambda: services.create_topic(actor=admin, name="a\0b"), "Null"),
        (lambda: services.create_topic(actor=admin, name="x" * 201), "at most 200"),
        (lambda: services.update_topic(actor=admin, topic_id=old.pk, name="tax"), "already a topic"),
        (lambda: services.update_task(actor=admin, task_id=fieldwork.pk, topics=[old]), "Old is archived"),
        (lambda: EntryFactory(member=staff, project=project, topics=[old]), "Old is archived"),
        (lambda: services.delete_task(actor=admin, task_id=fieldwork.pk), "Finish it instead"),
        (lambda: services.delete_topic(actor=admin, topic_id=tax.pk), "Archive it instead"),
    ]:
        with pytest.raises(Refusal, match=words):
            attempt()
    with pytest.raises(Forbidden):
        services.update_task(actor=accountant, task_id=fieldwork.pk, finished=True)
    services.create_task(actor=admin, project=ProjectFactory(firm=admin.firm), name="Fieldwork")


def test_an_entry_carries_its_own_topics_and_its_tasks(firm, admin, project, tax, fieldwork, as_):
    urgent = services.create_topic(actor=admin, name="Urgent")
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project, minutes=15)
    by_task = EntryFactory(member=admin, project=project, minutes=30, task=fieldwork)
    own = EntryFactory(member=admin, project=project, minutes=60, topics=[tax])
    both = EntryFactory(member=admin, project=project, minutes=120, task=fieldwork, topics=[tax, urgent])
    browser = as_(admin)

    for wanted, found in [
        (EntryFilter(topic_ids=(tax.pk, urgent.pk)), [by_task, own, both]),
        (EntryFilter(topic_ids=(urgent.pk,)), [both]),
        (EntryFilter(task_ids=(fieldwork.pk,)), [by_task, both]),
    ]:
        assert list(wanted.apply(Entry.objects.order_by("id"))) == found
    rows = rows_of(browser.get(firm.url("time:list", topic=tax.pk)))
    assert [(row.task, row.topics) for row in rows] == [
        ("Fieldwork", ["Tax", "Urgent"]),
        ("", ["Tax"]),
        ("Fieldwork", ["Tax"]),
    ]
    wizard = browser.get(firm.url("wizard:review", project.client_id, topic=tax.pk))
    assert "350.00" in text_of(wizard)
    assert wizard.context["form"].as_query()["topic"] == str(tax.pk)


def test_a_firm_that_uses_neither_sees_no_trace_of_them(firm, admin, project, as_):
    entry = EntryFactory(member=admin, project=project)
    for url in [
        firm.url("time:list", **ALL_TIME),
        firm.url("time:edit", entry.pk),
        firm.url("time:bulk_edit", entry=entry.pk),
        firm.url("wizard:review", project.client_id),
    ]:
        html = as_(admin).get(url).text
        assert 'name="project"' in html
        assert not any(f'name="{name}"' in html for name in ("task", "topic", "topics", "add_topics"))


def test_the_form_offers_open_tasks_and_an_edit_keeps_closed_ones(
    firm, admin, staff, project, tax, fieldwork, as_
):
    browser, other = as_(staff), TaskFactory(project=ProjectFactory(firm=firm), name="Elsewhere")
    labelled = typed(project, task=fieldwork.pk, topics=tax.pk)
    assert text_of(browser.get(firm.url("time:tasks", project=project.pk))) == "Task None Fieldwork"
    assert browser.post(firm.url("time:log"), typed(project, task=other.pk)).status_code == 422
    browser.post(firm.url("time:log"), labelled)
    entry = Entry.objects.get()
    services.update_task(actor=admin, task_id=fieldwork.pk, finished=True)
    services.update_topic(actor=admin, topic_id=tax.pk, archived=True)

    assert set(browser.post(firm.url("time:log"), labelled).context["form"].errors) == {"task", "topics"}
    dialog = browser.get(firm.url("time:edit", entry.pk)).text
    assert "selected>Fieldwork" in dialog
    assert "selected>Tax" in dialog
    browser.post(firm.url("time:edit", entry.pk), {**labelled, "seconds": "2"})
    assert list(Entry.objects.values_list("seconds", "task", "topics")) == [(7200, fieldwork.pk, tax.pk)]
    browser.post(firm.url("time:edit", entry.pk), typed(project))
    assert list(Entry.objects.values_list("task", "topics")) == [(None, None)]


def test_query_counts_do_not_grow(firm, admin, project, as_):
    urls = [firm.url("tasks:list", project.pk), firm.url("topics:list"), firm.url("time:list", **ALL_TIME)]
    browser, counts = as_(admin), []
    for size in (1, 5):
        for number in range(size):
            topic = services.create_topic(actor=admin, name=f"{size}.{number}")
            task = services.create_task(actor=admin, project=project, name=topic.name, topics=[topic])
            EntryFactory(member=admin, project=project, task=task, topics=[topic])
        counts.append([count_queries(browser, url) for url in urls])
    assert counts[0] == counts[1]
