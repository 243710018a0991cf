from datetime import date
from decimal import Decimal

import pytest

from tests import factories
from tests.invoicing.billing import draft, preview


def lines(result):
    return [(line.name, *line.figures[::2], line.figures.amount) for line in result.lines]


@pytest.fixture
def month(firm, customer, staff, admin):
    review, filing = factories.service(firm, "review"), factories.service(firm, "Éditing")
    payroll = factories.project(firm, "Payroll", customer, services=[review, filing])
    audit = factories.project(firm, "Audit", customer)
    factories.rate(firm, 150, project=audit)
    factories.rate(firm, 200, project=payroll)
    task = factories.task(audit, "Stock count")
    factories.entry(staff, audit, 480, date(2026, 3, 1), task=task, description="Counted\nboxes")
    factories.entry(admin, payroll, 180, date(2026, 3, 31), service=review)
    factories.entry(staff, payroll, 60, date(2026, 3, 15), service=filing, description="Forms")


@pytest.mark.parametrize(
    ("grouping", "expected"),
    [
        ("single", [("Audit, Payroll (Mar 1 – Mar 31, 2026)", 1, 2000, 2000)]),
        ("project", [("Audit", 8, 150, 1200), ("Payroll", 4, 200, 800)]),
        ("service", [("Éditing", 1, 200, 200), ("No Service", 8, 150, 1200), ("review", 3, 200, 600)]),
        ("member", [("Ada Admin", 3, 200, 600), ("Sam Staff", 1, 1400, 1400)]),
        ("task", [("No Task", 4, 200, 800), ("Stock count", 8, 150, 1200)]),
        (
            "entry",
            [
                ("Mar 1, 2026 – Sam Staff – Counted boxes", 8, 150, 1200),
                ("Mar 15, 2026 – Sam Staff – Forms", 1, 200, 200),
                ("Mar 31, 2026 – Ada Admin", 3, 200, 600),
            ],
        ),
    ],
)
def test_each_grouping_is_invoiced_as_previewed(month, accountant, customer, grouping, expected):
    assert lines(preview(accountant, customer, grouping)) == expected

    invoice = draft(accountant, customer, grouping)

    stored = invoice.lines.order_by("position").values_list("name", "quantity", "unit_price", "amount")
    assert list(stored) == expected
    assert invoice.total == 2000


def test_a_mixed_line_can_be_split_by_rate(month, accountant, customer):
    assert lines(preview(accountant, customer, "member", split_by_rate=True)) == [
        ("Ada Admin", 3, 200, 600),
        ("Sam Staff", 1, 200, 200),
        ("Sam Staff", 8, 150, 1200),
    ]


@pytest.mark.parametrize(
    ("days", "name"),
    [
        ([date(2026, 3, 15)], "Audit (Mar 15, 2026)"),
        ([date(2026, 1, 3), date(2025, 12, 28)], "Audit (Dec 28, 2025 – Jan 3, 2026)"),
    ],
)
def test_a_single_line_names_its_period(accountant, customer, project, days, name):
    for day in days:
        factories.entry(accountant, project, date=day)

    assert preview(accountant, customer, "single").lines[0].name == name


def test_two_members_with_one_name_get_two_lines(firm, accountant, customer, project):
    for _ in range(2):
        factories.entry(factories.member(firm, "Alex Example"), project)

    assert [line.name for line in preview(accountant, customer, "member").lines] == ["Alex Example"] * 2


def test_a_long_name_is_cut_to_100_characters(firm, accountant, customer):
    factories.entry(accountant, factories.project(firm, "x" * 101, customer))

    assert preview(accountant, customer).lines[0].name == "x" * 97 + "..."


def test_work_is_priced_by_its_date_not_by_when_it_was_typed(firm, accountant, customer, project):
    factories.rate(firm, 100, project=project, effective_to=date(2026, 3, 31))
    factories.rate(firm, 120, project=project, effective_from=date(2026, 4, 1))
    factories.entry(accountant, project, 120, date(2026, 3, 31))
    factories.entry(accountant, project, 120, date(2026, 4, 1))

    assert draft(accountant, customer).total == Decimal("440.00")


def test_non_billable_time_is_left_out_or_valued_at_zero(firm, accountant, customer, project):
    factories.rate(firm, 100)
    factories.entry(accountant, project)
    factories.entry(accountant, project, billable=False)
    factories.entry(accountant, project, service=factories.service(firm, billable=False))

    billable, everything = preview(accountant, customer), preview(accountant, customer, billable_only=False)

    assert (billable.seconds, billable.subtotal) == (3600, 100)
    assert (everything.seconds, everything.subtotal) == (3 * 3600, 100)
