"""2 h at a bill rate of 173.31 and a cost rate of 61.17."""

import pytest

from tests.api.calling import Api
from tests.factories import EntryFactory, MemberFactory, RateFactory
from tests.reports.reading import ALL_TIME, csv_rows, page, xlsx_rows
from tests.rows import configure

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
