"""In any book, each page's figure is what the drafts that are then made come to."""

import random
from collections import Counter
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import transaction

from invoicing.billing.services import create_invoice
from invoicing.contracts.models import Contract
from invoicing.contracts.runs import bill_again, bill_now, run_next_period
from invoicing.invoices.drafts import delete_draft
from invoicing.invoices.models import Invoice
from invoicing.month_end.services import draft_month_end
from invoicing.rules.grouping import Grouping
from invup.refusals import Refusal
from rates.directory.projects.services import update_project
from rates.models import Grade, MemberGrade, Milestone, Task
from tests.contracts.running import APRIL, JUNE, MARCH, MAY, fixed, monthly, retainer
from tests.factories import (
    ClientFactory,
    ClientTermsFactory,
    EntryFactory,
    ExpenseFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
)
from tests.randomness import LONG_RUN
from tests.rows import configure
from timeentries.expenses.models import Expense
from timeentries.models import Entry
from timeentries.rerating.value_change import Shift

TODAY, END_OF_MAY, STALE_DAY = date(2026, 6, 10), date(2026, 5, 31), date(2026, 4, 10)
CURRENCIES = ("USD", "JPY")
SEEDS = [random.randrange(10**9) for _ in range(LONG_RUN)] or range(3)
DAY_SEEDS = SEEDS if LONG_RUN else [3, 4]


class Book:
    """Three clients. Each has a project that its contract, if any, bills, and others for the wizard."""

    def __init__(self, seed, admin, staff, *, in_days=False):
        self.random, self.admin, self.firm, self.members = (
            random.Random(seed),
            admin,
            admin.firm,
            [admin, staff],
        )
        pick = self.random.choice
        configure(self.firm, rate_lock_policy=pick(["at_invoice", "at_creation", "none"]))
        self.services = [
            None,
            ServiceFactory(firm=self.firm),
            ServiceFactory(firm=self.firm, name="Free", billable=False),
        ]
        for currency in CURRENCIES:
            RateFactory(firm=self.firm, member=admin, currency=currency, bill_rate=self.price())
            RateFactory(
                firm=self.firm, currency=currency, bill_rate=self.price(), effective_from=date(2026, 4, 7)
            )
        self.grades = [self.add_grade(name) for name in ("Associate", "Partner")]
        for grade, first in zip(self.grades, (date(2026, 3, 12), date(2026, 4, 21)), strict=True):
            MemberGrade.objects.create(firm=self.firm, member=staff, grade=grade, effective_from=first)
        self.dates = range(100)
        self.clients, self.contracted, self.tasks = [], [], {}
        for number in range(3):
            self.add_client(number)
        if in_days:
            self.count_in_days()
        self.log(24)
        self.add_items()
        self.bill_some()
        self.add_items()
        self.log(14)
        if pick([True, False]):
            configure(self.firm, approvals_required=True)
            unbilled = list(Entry.objects.filter(invoiced=False).order_by("id").values_list("id", flat=True))
            Entry.objects.filter(pk__in=self.random.sample(unbilled, 4)).update(approved=False)
            waiting = pick(Expense.objects.filter(invoiced=False).order_by("id"))
            Expense.objects.filter(pk=waiting.pk).update(approved=False, member=staff)

    def price(self):
        return Decimal(self.random.randrange(3000, 30000)) / 100

    def count_in_days(self):
        """Most projects, and on few dates, so that a member's day often has several entries."""
        pick, self.dates = self.random.choice, (3, 30, 45, 80, 95)
        for currency in CURRENCIES:
            RateFactory(firm=self.firm, currency=currency, unit="day", bill_rate=self.price() * 7)
            RateFactory(
                firm=self.firm, currency=currency, unit="day", member=self.admin, bill_rate=self.price() * 7
            )
        for project in self.tasks:
            update_project(
                actor=self.admin,
                project_id=project.pk,
                rate_unit=pick(["hour", "day", "day", "day"]),
                day_seconds=pick([None, 27000, 25260]),
                day_rounding=pick(["exact", "half", "half", "whole"]),
            )

    def add_grade(self, name):
        grade = Grade.objects.create(firm=self.firm, name=name)
        for currency in CURRENCIES:
            RateFactory(firm=self.firm, grade=grade, currency=currency, bill_rate=self.price())
        return grade

    def add_client(self, number):
        pick, firm = self.random.choice, self.firm
        client = ClientFactory(firm=firm, name=f"Client {number}", currency=pick(CURRENCIES))
        ClientTermsFactory(
            firm=firm,
            client=client,
            rounding_step=pick([None, 36, 360, 900, 3600]),
            rounding_direction=pick(["up", "down", "nearest"]),
            rounding_per=pick(["entry", "line"]),
        )
        own, *others = (
            ProjectFactory(firm=firm, client=client, currency=currency)
            for currency in (client.currency, client.currency, pick(CURRENCIES))
        )
        self.tasks |= {
            each: [None, TaskFactory(project=each, finished=pick([True, False]))] for each in (own, *others)
        }
        self.clients.append(client)
        EntryFactory(member=self.admin, project=own, date=date(2026, 1, 5))
        InvoiceFactory(actor=self.admin, client=client, grouping=pick(list(Grouping)))
        if number:
            rows = [self.time_row() | {"project_ids": [own.pk]}, *pick([[], [fixed(450)]])]
            monthly(
                self.admin,
                client,
                *rows,
                ends_on=pick([None, None, date(2026, 4, 30)]),
                with_items=pick([True, False]),
            )
            self.contracted += [own, own]

    def time_row(self):
        pick = self.random.choice
        options = {
            "minimum_seconds": pick([None, 4 * 3600]),
            "bill_by": pick(["all", "approved", "finished_tasks"]),
            "billable_only": pick([True, False]),
        }
        return pick(
            [
                {"calculation": "time", "grouping": pick(list(Grouping)).value, **options},
                {"calculation": "member_rate", **options},
                {"calculation": "hourly", "price": self.price(), **options},
                retainer(hours=pick([2, 6]), carry_over=pick([True, False])),
                retainer(hours=pick([2, 6]), carry_over=True, overage_rate=self.price()),
            ]
        )

    def log(self, count):
        pick = self.random.choice
        for _ in range(count):
            project = pick([*self.tasks, *self.contracted])
            EntryFactory(
                member=pick(self.members),
                project=project,
                task=pick(self.tasks[project]),
                service=pick([*self.services, None]),
                date=MARCH + timedelta(self.random.choice(self.dates)),
                seconds=pick([600, 600, self.random.randrange(1, 15000)]),
                billable=self.random.random() < 0.9,
                confirm_overage=True,
            )

    def add_items(self):
        """A fixed fee with time of its own and two milestones, and three expenses."""
        pick, client = self.random.choice, self.random.choice(self.clients)
        days = [MARCH + timedelta(self.random.randrange(-20, 100)) for _ in range(5)]
        project = FixedFeeProjectFactory(firm=self.firm, client=client, currency=pick(CURRENCIES), fee=1001)
        EntryFactory(member=self.admin, project=project, date=days[0])
        for day in (days.pop(), pick([None, days.pop()])):
            MilestoneFactory(actor=self.admin, project=project, percent="33.33", completed_on=day)
        for day in days:
            spent_on = pick([project, *self.tasks])
            values = {"amount": self.random.randrange(1, 900), "markup_percent": pick([0, "12.5"])}
            ExpenseFactory(project=spent_on, currency=spent_on.currency, date=day, billable=True, **values)

    def bill_some(self):
        pick = self.random.choice
        for contract in Contract.objects.order_by("id"):
            day = pick([MARCH, APRIL, MAY, JUNE])
            while run := run_next_period(actor=self.admin, contract_id=contract.pk, today=day):
                if run.invoice and self.random.random() < 0.25:
                    delete_draft(actor=self.admin, invoice_id=run.invoice_id)

    def run_contracts(self, through):
        """Bills again what was deleted, runs what has ended, and goes on while older work is left."""
        for contract in Contract.objects.order_by("id"):
            ids = {"actor": self.admin, "contract_id": contract.pk}
            for run in contract.runs.filter(
                invoice=None, outcome="billed", period_start__lte=through
            ).order_by("id"):
                with suppress(Refusal):
                    bill_again(**ids, run_id=run.pk, own_terms=True)
            while run_next_period(**ids, today=min(through + timedelta(1), TODAY)):
                pass
            while self.next_draft_has_work(ids, through):
                bill_now(**ids, today=TODAY)

    def next_draft_has_work(self, ids, through):
        def old():
            rows = [each.objects.filter(date__lte=through) for each in (Entry, Expense)]
            rows.append(Milestone.objects.filter(completed_on__lte=through))
            return sum(each.filter(invoiced=False).count() for each in rows)

        before = old()
        with rolled_back(), suppress(Refusal):
            bill_now(**ids, today=TODAY)
            return old() < before
        return False

    def run_wizard(self, browser, through):
        for client in self.clients:
            for currency in CURRENCIES:
                url = self.firm.url(
                    "wizard:review", client.pk, date_to=through, currency=currency, leave_contracts="on"
                )
                with suppress(Refusal):
                    create_invoice(actor=self.admin, selection=browser.get(url).context["selection"])

    def drafted(self, browser, through):
        """By client and currency. Nothing is kept."""
        with rolled_back():
            earlier = list(Invoice.objects.values_list("id", flat=True))
            self.run_wizard(browser, through)
            self.run_contracts(through)
            return added_up(
                (each.client.name, [each.total_money]) for each in Invoice.objects.exclude(pk__in=earlier)
            )


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def added_up(rows):
    sums = Counter()
    for name, amounts in rows:
        for each in amounts:
            sums[name, each.code] += each.amount
    return {key: amount for key, amount in sums.items() if amount}


def in_currency(sums, code):
    return sum(amount for (_, currency), amount in sums.items() if currency == code)


@pytest.mark.parametrize(
    ("seed", "in_days"), [*((seed, False) for seed in SEEDS), *((seed, True) for seed in DAY_SEEDS)]
)
def test_each_page_says_what_is_then_drafted(as_, firm, admin, staff, seed, in_days):
    book, browser = Book(seed, admin, staff, in_days=in_days), as_(admin)

    def page(name):
        return browser.get(firm.url(name)).context

    everything = book.drafted(browser, TODAY + timedelta(20))
    assert everything
    assert (
        added_up((row.client.name, row.total.money) for row in page("wizard:clients")["unbilled"])
        == everything
    )
    overview = page("dashboard:show")["unbilled"]
    assert added_up((row.client.name, row.total.money) for row in overview) == everything
    assert added_up((row.client.name, age.money) for row in overview for age in row.by_age) == everything
    stale = page("leakage:show")["stale"].leaks
    assert added_up((leak.name, leak.amounts) for leak in stale) == book.drafted(browser, STALE_DAY)
    months = page("month_end:show")["months"]
    assert added_up((row.client.name, row.total.money) for row in months) == book.drafted(browser, END_OF_MAY)

    with rolled_back():
        ticked = [month for month in months if month.can_be_drafted]
        shown = {month.client.pk: month.fingerprint for month in ticked}
        made = draft_month_end(actor=admin, through=END_OF_MAY, today=TODAY, shown=shown, request_key=uuid4())
        assert [[each.total_money] for each in made.invoices] == [month.ready.money for month in ticked]

    # The panel counts time that has yet to be let through, so all of it is.
    Entry.objects.update(approved=True)
    Expense.objects.filter(approved=False).update(approved=True)
    Task.objects.update(finished=True)
    before, url = book.drafted(browser, TODAY + timedelta(20)), firm.url("grades:change", staff.pk)
    typed = {"grade": book.grades[0].pk, "effective_from": "2026-05-06"}
    effect = browser.post(url, typed | {"effect": "1"}, follow=True).context["effect"]
    assert browser.post(url, typed).status_code == 302
    after = book.drafted(browser, TODAY + timedelta(20))
    for code in CURRENCIES:
        promised = sum(shift.difference for shift in effect.repriced.shifts if shift.currency == code)
        assert promised == in_currency(after, code) - in_currency(before, code)

    before, currency = after, book.random.choice(CURRENCIES)
    typed = {
        "member": staff.pk,
        "currency": currency,
        "bill_rate": book.price(),
        "effective_from": "2026-03-20",
    }
    effect = browser.post(firm.url("rates:create"), typed | {"effect": "1"}, follow=True).context["effect"]
    assert browser.post(firm.url("rates:create"), typed).status_code == 302
    after = book.drafted(browser, TODAY + timedelta(20))
    promised = sum(shift.difference for shift in effect.repriced.shifts)
    assert promised == in_currency(after, currency) - in_currency(before, currency)

    before, project = after, Milestone.objects.latest("id").project
    client = book.random.choice([each for each in book.clients if each != project.client])
    effect = browser.get(firm.url("rerating:effect", project=project.pk, client=client.pk)).context["effect"]
    update_project(actor=admin, project_id=project.pk, client=client)
    after = book.drafted(browser, TODAY + timedelta(20))
    shifts = [Shift(code, 0, 0) for code in CURRENCIES] + effect.repriced.shifts
    changed = {key for key in (*before, *after) if before.get(key) != after.get(key)}
    for code, shift in {shift.currency: shift for shift in shifts}.items():
        assert [shift.before, shift.after] == [
            in_currency({key: sums.get(key, 0) for key in changed}, code) for sums in (before, after)
        ]
