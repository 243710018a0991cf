"""The rate inputs of the service, project, client and member pages."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from rates.chain import Scope
from rates.directory.assignments import load_roster
from rates.models import Service
from rates.pages.rate_forms.hints import inherited
from rates.queries import load_rate_book
from tests.clients import HTMX
from tests.factories import EntryFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.rates.reading import as_shown, stored, submit
from tests.rows import configure
from timeentries.models import Entry
from timeentries.pricing import priced_groups, total_of

MARCH_31, APRIL_1, APRIL_4, TODAY = date(2026, 3, 31), date(2026, 4, 1), date(2026, 4, 4), date(2026, 4, 5)


@pytest.fixture(autouse=True)
def _fifth_of_april():
    with time_machine.travel(datetime(2026, 4, 5, 12, tzinfo=UTC)):
        yield


@pytest.fixture
def as_admin(as_, admin):
    return as_(admin)


@pytest.fixture
def design(firm):
    return ServiceFactory(firm=firm, name="Design")


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice", "none"])
def test_a_price_rise_keeps_the_old_rate_for_old_work(firm, as_admin, staff, project, policy):
    configure(firm, rate_lock_policy=policy)
    url = firm.url("projects:show", project.pk)
    submit(as_admin, url, rate="100")
    submit(as_admin, url, rate="120", starting="2026-04-01")
    for day in (MARCH_31, APRIL_1):
        EntryFactory(member=staff, project=project, minutes=120, date=day)
    assert total_of(priced_groups(firm, Entry.objects.all())).amounts == [(Decimal("440.00"), "USD")]


def test_what_each_answer_to_from_when_does(firm, as_admin, project):
    july = date(2026, 7, 1)
    url = firm.url("projects:show", project.pk)
    RateFactory(firm=firm, bill_rate=100, project=project)
    RateFactory(firm=firm, bill_rate=130, project=project, effective_from=july)
    steps = [
        ({"rate": "110"}, [(100, None, None), (110, TODAY, None), (130, july, None)]),
        ({"rate": "120", "starting": APRIL_1}, [(100, None, None), (120, APRIL_1, None), (130, july, None)]),
        ({"rate": "0", "when": "always", "starting": "?"}, [(0, None, None), (130, july, None)]),
        ({"rate": "", "starting": APRIL_1}, [(0, None, MARCH_31)]),
    ]
    for typed, rows in steps:
        assert submit(as_admin, url, typed).status_code == 302
        assert [(bill, first, last) for bill, _, first, last in stored()] == rows


def test_choosing_only_a_day_warns_that_nothing_was_backdated(firm, as_admin, project):
    url = firm.url("projects:show", project.pk)
    RateFactory(firm=firm, bill_rate=100, project=project, effective_from=APRIL_1)
    assert "No rate was changed" not in as_admin.get(submit(as_admin, url).url).text
    assert "No rate was changed" in as_admin.get(submit(as_admin, url, when="always").url).text
    assert stored() == [(100, None, APRIL_1, None)]


def test_an_untouched_input_does_not_undo_another_admins_edit(firm, as_admin, project):
    url = firm.url("projects:show", project.pk)
    RateFactory(firm=firm, bill_rate=100, project=project)
    opened_earlier = as_shown(as_admin, url)
    submit(as_admin, url, rate="150", when="always")
    as_admin.post(url, opened_earlier | {"cost": "40", "when": "always"})
    assert stored() == [(150, 40, None, None)]


def test_bad_input_is_kept_and_saves_nothing(firm, as_admin, design):
    RateFactory(firm=firm, bill_rate=100, service=design)
    ServiceFactory(firm=firm, name="Travel")
    cases = [
        *(("rate", text) for text in ("-1", "abc", "1e400", "9" * 20, "1.00001", "1\0")),
        *(("starting", text) for text in ("", "9999-12-31", "31/03/2026")),
        *(("name", text) for text in ("", "travel", "a\0")),
        ("overrides", "9" * 30),
    ]
    url = firm.url("services:show", design.pk)
    shown = as_shown(as_admin, url) | {"name": "Renamed", "rate": "175"}
    for field, text in cases:
        response = as_admin.post(url, shown | {field: text})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field])
        assert 'value="Renamed"' in response.text or 'value="175"' in response.text
    assert stored() == [(100, None, None, None)]
    assert Service.objects.get(pk=design.pk).name == "Design"


@pytest.mark.parametrize(
    ("service_rate", "prefilled", "hint"),
    [("200", "200.00", "Service rate: 200.00/hr"), ("", "150.00", "Base rate: 150.00/hr")],
)
def test_picking_a_member_adds_a_prefilled_row(firm, as_admin, staff, design, service_rate, prefilled, hint):
    RateFactory(firm=firm, bill_rate=150, member=staff)
    url = firm.url("services:show", design.pk)
    response = submit(as_admin, url, rate=service_rate, overrides=[staff.pk], refresh="1")
    assert f'name="overrides-rate-{staff.pk}" value="{prefilled}"' in response.text
    assert hint in response.text
    assert stored(service=design) == []


def test_without_script_a_picked_members_rate_is_shown_before_it_is_saved(firm, as_admin, staff, design):
    response = submit(as_admin, firm.url("services:show", design.pk), rate="200", overrides=[staff.pk])
    assert "then save again" in response.text
    assert stored() == []


def test_deselecting_a_member_ends_their_override(firm, as_admin, admin, staff, design):
    for member in (admin, staff):
        RateFactory(firm=firm, bill_rate=90, service=design, member=member)
    url = firm.url("services:show", design.pk)
    submit(as_admin, url, overrides=[admin.pk])
    assert stored(member=staff) == [(90, None, None, APRIL_4)]
    submit(as_admin, url, overrides=[], when="always")
    assert stored(member=admin) == []


def test_a_service_has_rates_in_each_currency_that_is_billed(firm, as_admin, design):
    ProjectFactory(firm=firm, currency="EUR")
    submit(as_admin, firm.url("services:show", design.pk, currency="EUR"), rate="180")
    assert (stored(currency="EUR"), stored(currency="USD")) == ([(180, None, None, None)], [])


def test_a_rate_neither_grants_nor_limits_who_may_log_time(firm, as_admin, admin, staff, owner, design):
    project = ProjectFactory(firm=firm, services=[design])
    url, group = firm.url("projects:show", project.pk), f"service-{design.pk}-members"

    def allowed():
        return {
            each for each in (admin, staff, owner) if load_roster(firm).allows(each.pk, project.pk, design.pk)
        }

    submit(as_admin, url, {f"{group}-rate-{staff.pk}": "325"})
    assert allowed() == {admin, staff, owner}
    submit(as_admin, url, {group: [admin.pk]})
    assert allowed() == {admin}
    assert stored(project=project, service=design, member=staff) == [(325, None, None, None)]
    assert "Not assigned" in as_admin.get(url).text


def test_a_service_card_refuses_another_firms_member(firm, as_admin, outsider, design):
    url = firm.url("projects:show", ProjectFactory(firm=firm, services=[design]).pk)
    for field in (f"service-{design.pk}-members", f"service-{design.pk}-members-add"):
        response = submit(as_admin, url, {field: outsider.pk})
        assert list(response.context["form"].errors) == [field]
        assert outsider.name not in response.text


def test_a_euro_projects_costs_are_in_the_home_currency(firm, as_admin, staff):
    url = firm.url("projects:show", ProjectFactory(firm=firm, currency="EUR").pk)
    submit(as_admin, url, {f"members-rate-{staff.pk}": "90", f"members-cost-{staff.pk}": "40"})
    assert stored(currency="EUR", member=staff) == [(90, None, None, None)]
    assert stored(currency="USD", member=staff) == [(None, 40, None, None)]


def test_the_member_panel_keeps_bill_and_cost_histories_apart(firm, as_admin, staff):
    url = firm.url("member_rates:panel", staff.pk)
    submit(as_admin, url, {"rate-USD": "100", "cost": "40"})
    response = as_admin.post(url, as_shown(as_admin, url) | {"cost": "45", "starting": APRIL_1}, headers=HTMX)
    assert stored(member=staff) == [(100, 40, None, None), (None, 45, APRIL_1, None)]
    assert "<html" not in response.text
    assert [line.status for line in response.context["lines"]] == ["In force", "Bill in force"]


def test_only_admins_set_a_clients_rates(firm, as_admin, as_, accountant, staff, customer):
    url = firm.url("clients:show", customer.pk)
    assert as_(accountant).post(url, {"rate": "1", "when": "always"}).status_code == 403
    as_(accountant).post(firm.url("clients:create"), {"name": "New", "currency": "USD", "rate": "1"})
    assert stored() == []
    submit(as_admin, url, {"rate": "110", "overrides": [staff.pk], f"overrides-rate-{staff.pk}": "95"})
    assert stored(client=customer, member=None) == [(110, None, None, None)]
    assert stored(client=customer, member=staff) == [(95, None, None, None)]


def test_an_empty_input_names_what_it_inherits(firm, staff, customer, project, design):
    travel, bare = ServiceFactory(firm=firm, billable=False), ProjectFactory(firm=firm)
    RateFactory(firm=firm, bill_rate=80)
    RateFactory(firm=firm, bill_rate=110, client=customer)
    RateFactory(firm=firm, bill_rate=150, cost_rate=60, member=staff)
    RateFactory(firm=firm, bill_rate=250, service=design)
    RateFactory(firm=firm, bill_rate=95, service=design, member=staff)
    book = load_rate_book(firm)
    cases = [
        (Scope(project_id=project.pk), "Client rate: 110.00/hr"),
        (Scope(project_id=bare.pk), "The member's rate applies, else the firm rate: 80.00/hr"),
        (Scope(staff.pk, project_id=bare.pk), "Base rate: 150.00/hr"),
        (Scope(staff.pk, client_id=customer.pk), "Client rate: 110.00/hr"),
        (Scope(project_id=project.pk, service_id=design.pk), "Service rate: 250.00/hr"),
        (Scope(staff.pk, None, project.pk, design.pk), "Member service rate: 95.00/hr"),
        (Scope(staff.pk, None, project.pk, travel.pk), "Non-billable: 0.00/hr"),
        (Scope(staff.pk), "Firm rate: 80.00/hr"),
        (Scope(), "No rate"),
    ]
    assert [(scope, inherited(book, scope, "bill_rate", "USD", TODAY)) for scope, _ in cases] == cases
    on_project = Scope(staff.pk, project_id=project.pk)
    assert inherited(book, on_project, "cost_rate", "USD", TODAY) == "Member cost: 60.00/hr"
    assert inherited(book, on_project, "bill_rate", "EUR", TODAY) == "No rate"
    book.precedence = "member_first"
    assert inherited(book, on_project, "bill_rate", "USD", TODAY) == "Base rate: 150.00/hr"
