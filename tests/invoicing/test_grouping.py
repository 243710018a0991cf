from datetime import date
from decimal import Decimal

import pytest

from tests.factories import (
    EntryFactory,
    InvoiceFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
)
from tests.invoicing.actions import preview


def lines(result):
    return [(line.name, *line.figures[::2], line.figures.amount) for line in result.lines]


@pytest.fixture
def month(firm, customer, staff, admin):
    review, filing = ServiceFactory(firm=firm, name="review"), ServiceFactory(firm=firm, name="Éditing")
    payroll = ProjectFactory(firm=firm, name="Payroll", client=customer, services=[review, filing])
    audit = ProjectFactory(firm=firm, name="Audit", client=customer)
    RateFactory(firm=firm, bill_rate=150, project=audit)
    RateFactory(firm=firm, bill_rate=200, project=payroll)
    task = TaskFactory(project=audit, name="Stock count")
    EntryFactory(
        member=staff,
        project=audit,
        minutes=480,
        date=date(2026, 3, 1),
        task=task,
        description="Counted\nboxes",
    )
    EntryFactory(member=admin, project=payroll, minutes=180, date=date(2026, 3, 31), service=review)
    EntryFactory(
        member=staff, project=payroll, minutes=60, date=date(2026, 3, 15), service=filing, description="Forms"
    )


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

    invoice = InvoiceFactory(actor=accountant, client=customer, grouping=grouping)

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
        EntryFactory(member=accountant, project=project, date=day)

    assert preview(accountant, customer, "single").lines[0].name == name


def test_two_members_with_one_name_get_two_lines(firm, accountant, customer, project):
    for _ in range(2):
        EntryFactory(member=MemberFactory(firm=firm, name="Alex Example"), project=project)

    assert [line.name for line in preview(accountant, customer, "member").lines] == ["Alex Example"] * 2


def test_a_long_name_is_cut_to_100_characters(firm, accountant, customer):
    EntryFactory(member=accountant, project=ProjectFactory(firm=firm, name="x" * 101, client=customer))

    assert preview(accountant, customer).lines[0].name == "x" * 97 + "..."


def test_work_is_priced_by_its_date_not_by_when_it_was_typed(firm, accountant, customer, project):
    RateFactory(firm=firm, bill_rate=100, project=project, effective_to=date(2026, 3, 31))
    RateFactory(firm=firm, bill_rate=120, project=project, effective_from=date(2026, 4, 1))
    EntryFactory(member=accountant, project=project, minutes=120, date=date(2026, 3, 31))
    EntryFactory(member=accountant, project=project, minutes=120, date=date(2026, 4, 1))

    assert InvoiceFactory(actor=accountant, client=customer).total == Decimal("440.00")


def test_non_billable_time_is_left_out_or_valued_at_zero(firm, accountant, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=accountant, project=project)
    EntryFactory(member=accountant, project=project, billable=False)
    EntryFactory(member=accountant, project=project, service=ServiceFactory(firm=firm, billable=False))

    billable, everything = preview(accountant, customer), preview(accountant, customer, billable_only=False)

    assert (billable.seconds, billable.subtotal) == (3600, 100)
    assert (everything.seconds, everything.subtotal) == (3 * 3600, 100)
