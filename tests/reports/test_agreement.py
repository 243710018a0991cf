"""Every way of reading the same entries gives the same time, and the same money within its rounding."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import NamedTuple

import pytest
from django.utils.http import urlencode

from tests.api.calling import Api
from tests.factories import (
    ClientFactory,
    EntryFactory,
    InvoiceFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.invoicing import actions
from tests.reports.reading import csv_rows, page, xlsx_rows
from tests.rows import configure
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.writedowns.services import set_billed_time

START, RISE = date(2026, 2, 20), date(2026, 3, 10)
HALF_CENT = Fraction(1, 200)


class Logged(NamedTuple):
    entry: Entry
    billed: int
    value: Fraction


def play(firm, admin, members, policy, random):
    """Logs time, bills a part, then changes a rate. What each entry is worth is worked out here."""
    clients = [ClientFactory(firm=firm, name="Here"), ClientFactory(firm=firm, name="Abroad", currency="EUR")]
    design, free = (
        ServiceFactory(firm=firm, name="Design"),
        ServiceFactory(firm=firm, name="Free", billable=False),
    )
    projects = [
        ProjectFactory(firm=firm, name="Work", client=client, services=[design, free])
        for client in clients * 2
    ]
    rates = {
        (member.pk, currency, first): RateFactory(
            firm=firm,
            bill_rate=random.randrange(1, 3_000_000) / 10_000,
            member=member,
            currency=currency,
            effective_from=first,
        )
        for member in members
        for currency in ("USD", "EUR")
        for first in (START, RISE)
    }
    entries = []
    for _ in range(24):
        entry = EntryFactory(
            member=random.choice(members),
            project=random.choice(projects),
            seconds=random.randrange(1, 30_000),
            date=START + timedelta(random.randrange(45)),
            service=random.choice([design, design, design, free]),
            billable=random.random() < 0.85,
        )
        if entry.billable and entry.service == design and random.random() < 0.3:
            entry = set_billed_time(actor=admin, entry_id=entry.pk, billed_seconds=random.randrange(30_000))
        entries.append(entry)
    earning = [entry for entry in entries if entry.billable and entry.service == design]
    invoiced = [entry for entry in earning if entry.currency == "USD"][:3]
    InvoiceFactory(actor=admin, client=clients[0], entry_ids=frozenset(entry.pk for entry in invoiced))
    old = {key: rate.bill_rate for key, rate in rates.items()}
    for rate in rates.values():
        rate.bill_rate += 7
        rate.save()

    def logged(entry):
        key = entry.member_id, entry.currency, RISE if entry.date >= RISE else START
        is_locked = policy == "at_creation" or (policy == "at_invoice" and entry in invoiced)
        billed = entry.billed_time * (entry in earning)
        return Logged(entry, billed, Fraction(old[key] + (0 if is_locked else 7)) * billed / 3600)

    return clients, invoiced, [logged(entry) for entry in entries]


def check_money(rows, chosen):
    """Each row, of an amount and its currency, may be off by half a cent."""
    off, allowed = Counter(), Counter()
    for each in chosen:
        off[each.entry.currency] -= each.value
    for amount, currency in rows:
        off[currency] += Fraction(str(amount))
        allowed[currency] += HALF_CENT
    assert all(abs(off[currency]) <= allowed[currency] for currency in off), off


def seconds_in(rows, column):
    return sum(round(Decimal(str(row[column])) * 3600) for row in rows)


def amounts_in(rows):
    return [(row[name], name[8:11]) for row in rows for name in row if "Amount (" in str(name) and row[name]]


@pytest.mark.parametrize(("policy", "seed"), [("at_creation", 1), ("at_invoice", 2), ("none", 3)])
def test_tabs_exports_api_and_wizard_agree(firm, admin, staff, as_, policy, seed):
    configure(firm, rate_lock_policy=policy, week_starts_on=seed * 2)
    random, browser, api = Random(seed), as_(admin), Api(admin)
    clients, invoiced, everything = play(firm, admin, [admin, staff], policy, random)
    first, last = START + timedelta(random.randrange(6)), START + timedelta(random.randrange(36, 45))
    dates = {"date_from": first, "date_to": last}
    in_period = [each for each in everything if first <= each.entry.date <= last]
    unbilled = [each for each in in_period if each.entry not in invoiced and each.entry.member == staff]
    narrower = (
        {"member": staff.pk, "invoiced": "no"},
        {"member_id": staff.pk, "invoiced": "false"},
        unbilled,
    )

    for on_page, in_api, chosen in (({}, {}, in_period), narrower):
        seconds, billed = sum(each.entry.seconds for each in chosen), sum(each.billed for each in chosen)
        assert billed
        by, then = random.sample(["client", "project", "service", "member", "task", "week", "month"], 2)
        query = dates | on_page
        queries = {"summary": query | {"by": by, "then": then}, "detailed": query, "weekly": query}
        shown = {tab: page(browser, firm, tab, **queries[tab]).context for tab in queries}
        for context in shown.values():
            assert context["total"][:3] == (len(chosen), seconds, billed)
            check_money(context["total"].amounts, chosen)
        inner = [each.line.figures for row in shown["summary"]["rows"] for each in row.lines]
        assert sum(figures.seconds for figures in inner) == seconds
        check_money([amount for figures in inner for amount in figures.amounts], chosen)
        assert sum(step.billable + step.other for step in shown["summary"]["steps"]) == seconds
        assert sum(cell.seconds for *_, cells in shown["weekly"]["rows"] for cell in cells if cell) == seconds
        check_money([(row.price.amount, row.price.currency) for row, _ in shown["detailed"]["rows"]], chosen)

        for read in (csv_rows, xlsx_rows):
            summary, detailed, weekly = (read(browser, firm, tab, **queries[tab]) for tab in queries)
            assert {seconds_in(rows, "Hours") for rows in (summary, detailed, weekly)} == {seconds}
            assert seconds_in(summary, "Billable hours") == seconds_in(detailed, "Billed hours") == billed
            check_money([(row["Amount"], row["Currency"]) for row in detailed], chosen)
            for rows in (summary, weekly):
                check_money(amounts_in(rows), chosen)

        items = api.get(f"reports/summary?{urlencode(dates | in_api | {'by': by})}")["items"]
        assert sum(item["seconds"] for item in items) == seconds
        check_money([(a["amount"], a["currency"]) for item in items for a in item["amounts"]], chosen)
        items = api.get(f"reports/profitability?{urlencode(dates | in_api)}")["items"]
        assert sum(item["seconds"] for item in items) == seconds
        abroad = [(a["amount"], a["currency"]) for item in items for a in item["unconverted_revenue"]]
        check_money([*((item["revenue"], "USD") for item in items), *abroad], chosen)

    offered = EntryFilter(first, last, member_ids=(staff.pk,))
    previews = [actions.preview(admin, client, filter=offered) for client in clients]
    lines = [(line, preview.currency) for preview in previews for line in preview.lines]
    assert sum(entry.seconds for line, _ in lines for entry in line.entries) == billed
    check_money([(line.figures.amount, currency) for line, currency in lines], unbilled)
