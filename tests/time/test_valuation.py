"""Every way of valuing time, in SQL or in Python, gives what the entries were made to be worth."""

import random
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from itertools import product

import pytest
from django.db.models import DecimalField, Sum

from invoicing.billing.selection import price_time
from invoicing.rules.rounding import EXACT
from reports.profitability.queries import profitability
from tests.factories import DAY, RateFactory, ServiceFactory
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.pricing import price_entries, priced_groups
from timeentries.valuation import LOCKED_VALUE, MAY_BE_BILLABLE

LOCKS = [(None, ""), (0, "non-billable"), (0, "no-rate"), (0, "project-rate"), (70, "project-rate")]


def make_entries(seed, member, project):
    """Several of every mix of flag, service and lock. Gives each one's id, billability and value."""
    dice, firm = random.Random(seed), project.firm
    # There is no rate before DAY.
    RateFactory(project=project, bill_rate=100, effective_from=DAY, effective_to=DAY + timedelta(1))
    RateFactory(project=project, bill_rate=120, effective_from=DAY + timedelta(2))
    live_rates = {-1: 0, 0: 100, 1: 100, 2: 120}
    services = [None, ServiceFactory(name="Advice"), ServiceFactory(name="Travel", billable=False)]
    entries, expected = [], []
    for flag, service, (lock, source) in list(product([True, False], services, LOCKS)) * 4:
        offset, tenths = dice.choice(list(live_rates)), dice.randint(1, 40)
        billed_tenths = dice.choice([None, None, 0, dice.randint(1, 40)])
        entries.append(
            Entry(
                firm=firm,
                member=member,
                project=project,
                service=service,
                currency=project.currency,
                date=DAY + timedelta(offset),
                seconds=tenths * 360,
                billed_seconds=None if billed_tenths is None else billed_tenths * 360,
                billable=flag,
                locked_rate=lock,
                locked_source=source,
            )
        )
        if lock is None:
            billable, rate = flag and (service is None or service.billable), live_rates[offset]
        else:
            billable, rate = flag and source != "non-billable", lock
        hours = Decimal(tenths if billed_tenths is None else billed_tenths) / 10
        expected.append((billable, hours * rate * billable))
    return {entry.pk: each for entry, each in zip(Entry.objects.bulk_create(entries), expected, strict=True)}


@pytest.mark.parametrize("seed", range(3))
def test_sql_and_python_agree_on_what_is_billable_and_what_it_is_worth(firm, admin, project, seed):
    expected = make_entries(seed, admin, project)
    billable = {pk for pk, (is_billable, _) in expected.items() if is_billable}
    values = {pk: value for pk, (_, value) in expected.items()}
    entries = Entry.objects.all()

    assert {each.pk for each in EntryFilter(billable=True).apply(entries)} == billable
    assert {each.pk for each in EntryFilter(billable=False).apply(entries)} == expected.keys() - billable

    one_by_one = price_entries(firm, list(entries))
    assert {each.entry.pk: (each.billable, each.amount) for each in one_by_one} == expected

    to_invoice = price_time(firm, entries, EXACT, with_descriptions=False)
    assert {each.id: each.seconds * each.rate / 3600 for each in to_invoice} == values
    assert {each.id for each in to_invoice if each.source != "non-billable"} == billable

    by_service, grouped = Counter(), Counter()
    for entry in entries:
        by_service[entry.service_id,] += values[entry.pk]
    for group in priced_groups(firm, entries, "service_id"):
        grouped[group.key] += group.billed_seconds * (group.rate or 0) * group.billable / Decimal(3600)
    assert grouped == by_service

    locked = entries.filter(MAY_BE_BILLABLE).aggregate(sum=Sum(LOCKED_VALUE, output_field=DecimalField()))
    assert locked["sum"] / 3600 == sum(values[entry.pk] for entry in entries if entry.is_locked) > 0

    assert profitability(admin, EntryFilter()).total.revenue == sum(values.values())
