from datetime import UTC, date, datetime

import pytest
import time_machine

from rates.directory.projects.services import assign_members
from tests.api.calling import Api
from tests.factories import (
    EntryFactory,
    InvoiceFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    TaskFactory,
)
from tests.invoicing import actions
from tests.rows import configure

PRICE = ("rate", "rate_source", "rate_locked", "currency", "amount", "cost_rate", "invoice_ids")


def price_of(entry):
    return [entry[name] for name in PRICE]


def log(api, project, status=201, /, **fields):
    return api.post(
        "time/entries", status, **{"project_id": project.pk, "date": "2026-03-02", "seconds": 5400, **fields}
    )


def test_an_entry_shows_its_rate_from_logging_to_invoice(firm, api, admin, customer, project):
    entry = log(api, project)
    path = f"time/entries/{entry['id']}"
    assert price_of(entry) == [None, None, False, "USD", "0.00", None, []]
    RateFactory(firm=firm, bill_rate=80, cost_rate=50, member=admin)
    other = ProjectFactory(firm=firm, client=customer)
    RateFactory(firm=firm, bill_rate=140, project=other)
    moved = api.patch(path, project_id=other.pk)
    assert price_of(moved) == ["140.00", "project-rate", False, "USD", "210.00", "50.00", []]
    invoice = InvoiceFactory(actor=admin, client=customer)
    assert price_of(api.get(path)) == ["140.00", "project-rate", True, "USD", "210.00", "50.00", [invoice.pk]]
    api.patch(path, 409, seconds=60)
    api.patch(path, 409, billed_seconds=60)
    api.delete(path, 409)
    actions.void(admin, actions.issue(admin, invoice))
    assert api.get(path)["invoice_ids"] == []
    api.delete(path)


def test_writing_down_takes_an_accountant_and_sending_it_back_does_not(firm, accountant, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    own, books = Api(staff), Api(accountant)
    log(own, project, 403, billed_seconds=60)
    path = f"time/entries/{log(own, project)['id']}"
    assert own.get("time/entries")["count"] == 1
    assert books.patch(path, **books.get(path) | {"billed_seconds": 3600})["amount"] == "100.00"
    own.patch(path, 403, billed_seconds=None)
    assert own.patch(path, **own.get(path) | {"description": "Tidied"})["billed_seconds"] == 3600
    assert books.patch(path, billed_seconds=0)["amount"] == "0.00"
    assert books.patch(path, billed_seconds=None)["amount"] == "150.00"


def test_entries_obey_the_rules_of_the_pages(firm, staff, project):
    own = Api(staff)
    for seconds in (0, -1, 86_401, 1.5):
        assert "seconds" in log(own, project, 422, seconds=seconds)["fields"]
    configure(firm, locked_until=date(2026, 3, 2))
    log(own, project, 409)


def test_entries_are_filtered_newest_first(firm, api, admin, staff, project):
    early = EntryFactory(member=staff, project=project, date=date(2026, 3, 1)).pk
    late = EntryFactory(
        member=admin, project=ProjectFactory(firm=firm), date=date(2026, 3, 9), billable=False
    ).pk
    assert api.ids("time/entries") == [late, early]
    for query in (
        f"member_id={staff.pk}",
        f"client_id={project.client_id}",
        "date_to=2026-03-08",
        "billable=True",
    ):
        assert api.ids(f"time/entries?{query}") == [early]
    assert api.ids("time/entries?date_from=2026-03-09&invoiced=false") == [late]


def test_staff_list_only_the_projects_and_tasks_that_are_open_to_them(firm, admin, staff, project):
    closed = ProjectFactory(firm=firm, name="Closed")
    assign_members(actor=admin, project_id=closed.pk, members=[admin])
    task, hidden, own = TaskFactory(project=project), TaskFactory(project=closed), Api(staff)
    assert (own.ids("projects"), own.ids("tasks")) == ([project.pk], [task.pk])
    own.get(f"tasks/{hidden.pk}", 404)
    own.get(f"time/rates/explanation?project_id={closed.pk}", 422)
    log(own, closed, 409)


def test_the_explanation_gives_every_level(firm, api, staff, project):
    RateFactory(firm=firm, bill_rate=120, cost_rate=50, member=staff)
    RateFactory(firm=firm, bill_rate=130, project=project)
    RateFactory(firm=firm, bill_rate=150, project=project, member=staff, effective_from=date(2026, 4, 1))
    RateFactory(firm=firm, bill_rate=90, currency="EUR")
    told = api.get(f"time/rates/explanation?project_id={project.pk}&member_id={staff.pk}&date=2026-03-15")
    assert (told["rate"], told["rate_source"], told["cost_rate"]) == ("130.00", "project-rate", "50.00")
    assert [(step["source"], step["outcome"], step["rate"]) for step in told["steps"]] == [
        ("project-member-rate", "not-in-force", "150.00"),
        ("project-rate", "used", "130.00"),
        ("client-member-rate", "not-set", None),
        ("client-rate", "not-set", None),
        ("member-rate", "outranked", "120.00"),
        ("firm-rate", "other-currency", "90.00"),
    ]
    of_entry = api.get(f"time/entries/{EntryFactory(member=staff, project=project).pk}/explanation")
    assert of_entry == told | {"locked_rate": None, "locked_source": None, "locked_day_seconds": None}


@pytest.mark.parametrize(
    ("reader", "unseen"),
    [
        ("owner", []),
        ("accountant", ["61.17", "122.34", "cost"]),
        ("author", ["61.17", "122.34", "cost"]),
        ("author who may not see rates", ["173.31", "61.17", "346.62", "122.34", "cost"]),
        ("colleague", ["173.31", "61.17", "346.62", "122.34", "cost"]),
    ],
)
def test_what_a_role_may_not_see_is_nowhere(
    firm, owner, accountant, staff, customer, project, reader, unseen
):
    rate = RateFactory(firm=firm, bill_rate="173.31", cost_rate="61.17", member=staff)
    cost_only = RateFactory(firm=firm, cost_rate="61.17", project=project)
    entry = EntryFactory(member=staff, project=project, minutes=120)
    invoice = InvoiceFactory(actor=owner, client=customer)
    configure(firm, staff_see_rates="may not" not in reader)
    api = Api(
        {"owner": owner, "accountant": accountant, "colleague": MemberFactory(firm=firm)}.get(reader, staff)
    )
    paths = [
        *("firm", "me", "members", f"members/{staff.pk}", "projects", "clients", "invoices", "time/timers"),
        *("time/entries", f"time/entries?member_id={staff.pk}", f"time/entries/{entry.pk}"),
        *("time/rates", f"time/rates/{rate.pk}", f"time/rates/{cost_only.pk}"),
        f"time/entries/{entry.pk}/explanation",
        f"time/rates/explanation?project_id={project.pk}&member_id={staff.pk}",
        *(f"invoices/{invoice.pk}", f"invoices/{invoice.pk}/entries"),
    ]
    answers = [api.send("GET", path) for path in paths]
    seen = " ".join(answer.text for answer in answers)
    for words in ("173.31", "61.17", "346.62", "cost"):
        assert (words in seen) == (words not in unseen), words
    assert "122.34" not in seen
    if reader == "accountant":
        assert api.ids("time/rates") == [rate.pk]


def test_a_timer_becomes_an_entry(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    own = Api(staff)
    with time_machine.travel(datetime(2026, 3, 2, 9, tzinfo=UTC), tick=False) as clock:
        timer = own.post("time/timers", project_id=project.pk)
        clock.shift(1800)
        assert own.patch(f"time/timers/{timer['id']}", description="Stock")["seconds"] == 1800
        entry = own.post(f"time/timers/{timer['id']}/stop")
    assert (entry["seconds"], entry["description"], entry["amount"]) == (1800, "Stock", "50.00")
    assert own.ids("time/timers") == []


def test_a_timer_that_ran_past_midnight_needs_its_duration(staff, project):
    own = Api(staff)
    with time_machine.travel(datetime(2026, 3, 2, 23, tzinfo=UTC), tick=False) as clock:
        stop = f"time/timers/{own.post('time/timers', project_id=project.pk)['id']}/stop"
        clock.shift(7200)
        assert "past midnight" in own.post(stop, 409)["detail"]
        own.post(stop, 422, date="2026-03-03")
        entry = own.post(stop, seconds=600)
    assert (entry["date"], entry["seconds"]) == ("2026-03-02", 600)


def test_a_doubtful_length_is_accepted_with_a_warning(api, admin, project):
    assert "warnings" not in log(api, project, seconds=23 * 3600)
    entry = log(api, project, seconds=7200, billed_seconds=18000)
    assert entry["warnings"] == [
        "This bills 5:00 h for 2:00 h of work.",
        f"{admin} has 25:00 h on Mar 2, 2026.",
    ]
    mended = entry | {"seconds": 3600, "billed_seconds": None}
    assert "warnings" not in api.patch(f"time/entries/{entry['id']}", **mended)
