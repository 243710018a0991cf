"""2 h at a bill rate of 173.31 and a cost rate of 61.17."""

from decimal import Decimal

import pytest

from rates.directory.projects.services import assign_members, update_project
from reports.planning.budgets.notices import warn_of_budgets
from reports.planning.budgets.services import set_budget
from tests.api.calling import Api
from tests.approvals.support import submit
from tests.expenses.support import spend
from tests.factories import DAY, ClientFactory, EntryFactory, MemberFactory, ProjectFactory, RateFactory
from tests.reports.reading import ALL_TIME, csv_rows, page, xlsx_rows
from tests.rows import configure
from timeentries.expenses.services import add_expense

PRICES, COSTS = {"173.31", "346.62"}, {"61.17", "122.34"}
TABS = ("summary", "detailed", "weekly")


@pytest.fixture
def worker(firm, staff, project):
    RateFactory(firm=firm, bill_rate="173.31", cost_rate="61.17", member=staff)
    EntryFactory(member=staff, project=project, minutes=120)
    return staff


def figures_found_by(browser, member):
    firm, texts = member.firm, [str(Api(member).get("reports/summary?then=month"))]
    for tab in TABS:
        response = page(browser, firm, tab)
        texts += [response.text, *(repr(response.context.get(name)) for name in ("rows", "total", "cost"))]
        texts += [str(read(browser, firm, tab)) for read in (csv_rows, xlsx_rows)]
    return {figure for figure in PRICES | COSTS if figure in " ".join(texts)}


def test_each_role_finds_only_its_own_figures(firm, admin, accountant, worker, project, as_):
    colleague = MemberFactory(firm=firm, name="Cleo Colleague")
    EntryFactory(member=colleague, project=project)
    assert figures_found_by(as_(admin), admin) == PRICES | COSTS
    assert figures_found_by(as_(accountant), accountant) == PRICES
    assert figures_found_by(as_(worker), worker) == PRICES
    assert figures_found_by(as_(colleague), colleague) == set()
    configure(firm, staff_see_rates=False)
    assert figures_found_by(as_(worker), worker) == set()


def test_no_order_filter_or_grouping_gives_a_hidden_figure_away(firm, accountant, worker, as_):
    configure(firm, staff_see_rates=False)
    by_cost = [
        ("detailed", {"sort": "cost"}),
        ("summary", {"without": "cost"}),
        ("summary", {"by": "cost_rate"}),
    ]
    by_price = [
        ("summary", {"sort": "amount"}),
        ("summary", {"then": "member"}),
        ("weekly", {"by": "member"}),
    ]
    for member, refused in ((accountant, by_cost), (worker, by_cost + by_price)):
        browser = as_(member)
        for tab, query in refused:
            page(browser, firm, tab, 422, **query)
            assert browser.get(firm.url("reports:export", tab, "csv", **query)).status_code == 422
        for name, *args in (
            ("profitability",),
            ("export", "profitability", "csv"),
            ("save", "profitability"),
        ):
            assert browser.get(firm.url(f"reports:{name}", *args, **ALL_TIME)).status_code == 403
        assert "Profitability" not in page(browser, firm, "summary").text


def test_staff_cannot_ask_for_a_colleagues_time(firm, worker, as_):
    colleague = MemberFactory(firm=firm)
    assert csv_rows(as_(colleague), firm, "detailed", member=worker.pk) == []
    assert Api(colleague).get(f"reports/summary?member_id={worker.pk}") == {"items": [], "count": 0}


def test_a_manager_finds_their_projects_prices_and_no_costs(firm, owner, worker, project, as_):
    manager, other = MemberFactory(firm=firm), MemberFactory(firm=firm)
    update_project(actor=owner, project_id=project.pk, managers=[manager])
    update_project(actor=owner, project_id=ProjectFactory(firm=firm).pk, managers=[other])
    assert figures_found_by(as_(manager), manager) == PRICES
    assert figures_found_by(as_(other), other) == set()
    assert as_(manager).get(firm.url("reports:profitability")).status_code == 403
    page(as_(manager), firm, "detailed", 422, sort="cost")
    assert Api(manager).get("reports/summary?by=member")["items"][0]["name"] == worker.name
    configure(firm, staff_see_rates=False)
    assert figures_found_by(as_(manager), manager) == set()


def test_a_manager_finds_nothing_of_another_project_anywhere(firm, owner, worker, project, as_):
    configure(firm, approvals_required=True)
    manager, stranger = MemberFactory(firm=firm), MemberFactory(firm=firm, name="Hush Hermit")
    update_project(actor=owner, project_id=project.pk, managers=[manager])
    secret = ProjectFactory(firm=firm, name="Hush merger", client=ClientFactory(firm=firm, name="Hush Ltd"))
    assign_members(actor=owner, project_id=secret.pk, members=[worker, stranger])
    entry = EntryFactory(member=worker, project=project, description="Open work")
    for member in (worker, stranger):
        EntryFactory(member=member, project=secret, minutes=437, description="Hush work")
    spend(worker, project, "12.34", note="Open taxi")
    spend(worker, secret, "987.65", note="Hush taxi")
    add_expense(actor=owner, project=project, date=DAY, category="Hush cost", amount=Decimal("543.21"))
    for each in (project, secret):
        set_budget(actor=owner, project_id=each.pk, seconds=3600)
    warn_of_budgets.work(firm)
    week = submit(worker)

    def read_by(member):
        browser, api = as_(member), Api(member)
        names = ["time:list", "expenses:all", "expenses:log", "grid:show", "dashboard:show", "managed:list"]
        names += ["approvals:queue", "notifications:list", *(f"reports:{tab}" for tab in TABS)]
        urls = [firm.url(name, date_from=DAY.replace(day=1), date_to=DAY) for name in names]
        urls += [firm.url("approvals:show", week.pk), firm.url("time:entry", entry.pk)]
        urls += [firm.url("managed:show", project.pk)] * (member == manager)
        responses = [browser.get(url) for url in urls]
        assert {response.status_code for response in responses} == {200}
        paths = ("time/entries", "expenses", "projects", "budgets", "reports/summary?by=member&then=client")
        files = [read(browser, firm, tab) for tab in TABS for read in (csv_rows, xlsx_rows)]
        return " ".join([*(each.text for each in responses), str(files), *(str(api.get(p)) for p in paths)])

    hidden = {"Hush", "7:17", "987.65", "543.21", *COSTS}
    shown = {"Open work", "Open taxi", "12.34", "of its budget"}
    for member, expected in ((owner, shown | hidden), (manager, shown)):
        text = read_by(member)
        assert {word for word in shown | hidden if word in text} == expected
    assert [each["project_id"] for each in Api(manager).get("budgets")["items"]] == [project.pk]
