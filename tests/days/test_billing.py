from datetime import date
from decimal import Decimal as D

import pytest

from invoicing.billing.selection import ConvertTo
from invoicing.documents.appendix import appendix_of
from invoicing.invoices.models import Link
from invoicing.invoices.queries import linked_time, links_of
from invoicing.verify.queries import verify_books
from invup.money import DayRate, exact_value
from rates.models import ExchangeRate
from tests.contracts.running import APRIL, monthly, retainer, run
from tests.days.working import figures, log, log_two_and_a_half_days, unbilled
from tests.factories import ISSUE_DAY, ClientTermsFactory, CreditNoteFactory, InvoiceFactory, RateFactory
from tests.invoicing.actions import preview, void
from tests.rows import configure
from timeentries.models import Entry


def test_a_day_rate_cannot_pass_for_an_hourly_one():
    rate = DayRate(D(1000), 27000)
    assert len({rate, DayRate(D("1000.00"), 27000), DayRate(D(1000), 28800), D(1000)}) == 3
    assert exact_value([(9000, rate), (18000, rate), (1800, D(1000))]) == 1500
    with pytest.raises(TypeError):
        3600 * rate


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice", "none"])
@pytest.mark.parametrize("grouping", ["project", "entry"])
def test_three_dates_in_halves_are_two_and_a_half_days(
    firm, admin, staff, customer, halves, policy, grouping
):
    configure(firm, rate_lock_policy=policy)
    log_two_and_a_half_days(staff, halves)
    assert unbilled(admin) == 3125
    invoice = InvoiceFactory(actor=admin, client=customer, grouping=grouping)
    day, half = (1, "day", 1250, 1250), (D("0.5"), "day", 1250, 625)
    assert figures(invoice) == (
        [(D("2.5"), "day", 1250, 3125)] if grouping == "project" else [day, *[half] * 3]
    )
    assert linked_time(links_of(invoice), "USD").value == 3125
    assert [entry.seconds for entry in Entry.objects.order_by("id")] == [34200, 10800, 9000, 9000]


@pytest.mark.parametrize(
    ("hours", "quantity", "amount"), [(7.5, "1", "1000"), (1, "0.13333", "133.33"), (9, "1.2", "1200")]
)
def test_exact_time_is_its_share_of_the_day(admin, staff, customer, exact, hours, quantity, amount):
    log(staff, exact, 2, hours)
    assert unbilled(admin) == D(amount)
    assert figures(InvoiceFactory(actor=admin, client=customer)) == [(D(quantity), "day", 1000, D(amount))]


def test_many_days_show_no_trace_of_an_hourly_rate(admin, staff, customer, exact):
    # At 133.3333 an hour, these 225 hours would come to 29,999.99.
    for day in range(1, 31):
        log(staff, exact, day, 7.5)
    assert InvoiceFactory(actor=admin, client=customer).total == 30000


@pytest.mark.parametrize(("rounding", "days"), [("half", "2.5"), ("whole", "3")])
def test_each_member_s_date_is_rounded_by_itself(admin, staff, customer, halves, rounding, days):
    configure(halves, day_rounding=rounding)
    log(staff, halves, 2, 4)
    log(admin, halves, 2, 4.01)
    log(staff, halves, 3, 6, 6)
    log(staff, halves, 4, 2, billable=False)
    assert unbilled(admin) == preview(admin, customer).subtotal == 1250 * D(days)


def test_late_time_adds_only_what_its_date_has_not_been_billed(admin, staff, customer, halves):
    log(staff, halves, 2, 3)
    first = InvoiceFactory(actor=admin, client=customer, issued=True)
    totals = [first.total]
    for hours in (0.5, 2, 6):
        log(staff, halves, 2, hours)
        promised = unbilled(admin)
        totals.append(InvoiceFactory(actor=admin, client=customer).total)
        assert promised == totals[-1]
    assert totals == [625, 0, 625, 0]
    void(admin, first)
    assert unbilled(admin) == InvoiceFactory(actor=admin, client=customer).total == 625


@pytest.mark.parametrize("per", ["entry", "line"])
def test_the_client_s_rounding_is_for_hourly_time(firm, admin, staff, customer, project, exact, per):
    ClientTermsFactory(
        firm=firm, client=customer, rounding_step=3600, rounding_direction="up", rounding_per=per
    )
    RateFactory(firm=firm, bill_rate=1000)
    log(staff, project, 2, 0.75)
    log(staff, exact, 2, 0.75)
    assert unbilled(admin) == 1100
    assert [tuple(line.figures) for line in preview(admin, customer, "single").lines] == [
        (1, "piece", 1100, 1100)
    ]
    split = preview(admin, customer, "single", split_by_rate=True).lines
    assert len({line.key for line in split}) == 2
    assert {tuple(line.figures) for line in split} == {(1, "hour", 1000, 1000), (D("0.1"), "day", 1000, 100)}


def test_converted_days_are_still_days(firm, admin, staff, customer, halves):
    ExchangeRate.objects.create(
        firm=firm, day=ISSUE_DAY, base="USD", currency="EUR", units=D("0.9"), origin="manual"
    )
    log_two_and_a_half_days(staff, halves)
    invoice = InvoiceFactory(actor=admin, client=customer, convert_to=ConvertTo("EUR", ISSUE_DAY))
    assert figures(invoice) == [(D("2.5"), "day", 1125, D("2812.50"))]
    assert linked_time(links_of(invoice), "EUR").value == D("2812.50")


def test_an_entry_is_credited_in_days(admin, staff, customer, halves):
    entries = log_two_and_a_half_days(staff, halves)
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    note = CreditNoteFactory(actor=admin, invoice=invoice, entry_ids=[entries[1].pk])
    assert figures(note) == [(D("0.5"), "day", 1250, 625)]


def test_a_line_of_hours_and_days_is_credited_by_value(firm, admin, staff, customer, project, exact):
    RateFactory(firm=firm, bill_rate=100)
    log(staff, project, 2, 2)
    [entry] = log(staff, exact, 2, 3.75)
    invoice = InvoiceFactory(actor=admin, client=customer, grouping="single", issued=True)
    assert linked_time(links_of(invoice), "USD") == (2, 20700, 700)
    assert CreditNoteFactory(actor=admin, invoice=invoice, entry_ids=[entry.pk]).total == 500


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"calculation": "time", "grouping": "project"}, [(D("2.5"), "day", 1250, 3125)]),
        ({"calculation": "member_rate"}, [(1, "piece", 2250, 2250)]),
        ({"calculation": "hourly", "price": D(100)}, [(D("17.5"), "hour", 100, 1750)]),
        (retainer(hours=10, fee=500), [(1, "piece", 500, 500), (D("0.9375"), "day", 1250, D("1171.88"))]),
        (
            {"calculation": "time", "grouping": "project", "minimum_seconds": 24 * 3600},
            [(D("2.5"), "day", 1250, 3125), (4, "hour", D("156.25"), 625)],
        ),
    ],
)
def test_contracts_bill_what_was_foretold(firm, admin, staff, customer, halves, row, expected):
    RateFactory(firm=firm, member=staff, bill_rate=120)
    RateFactory(firm=firm, member=staff, unit="day", bill_rate=900)
    log_two_and_a_half_days(staff, halves)
    monthly(admin, customer, {"name": "Work", **row}, ends_on=date(2026, 3, 31))
    assert unbilled(admin) == sum(line[-1] for line in expected)
    [billed] = run(firm, APRIL)
    assert figures(billed.invoice) == expected


def test_the_appendix_names_the_unit(admin, staff, customer, halves):
    log(staff, halves, 2, 3)
    invoice = InvoiceFactory(actor=admin, client=customer)
    configure(invoice, with_appendix=True)
    [row] = appendix_of(invoice)["groups"][0]["rows"]
    assert (row["time"], row["rate"]) == ("4:00", "1,250.00/day")


def faults(firm):
    return [fault for verdict in verify_books(firm) for fault in verdict.faults]


def test_verify_finds_a_lock_that_lost_its_day(firm, admin, staff, customer, exact):
    log(staff, exact, 2, 1)
    InvoiceFactory(actor=admin, client=customer, issued=True)
    assert list(Link.objects.values_list("rate", "day_seconds")) == [(1000, 27000)]
    assert faults(firm) == []
    Entry.objects.update(locked_day_seconds=None)
    assert "for another length of time" in str(faults(firm))
