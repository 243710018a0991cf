"""What is left undone up to a month's end. None of it stops the closing."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from invoicing.bank.queries import State, transactions_in, transactions_of
from invoicing.invoices.models import Invoice, Status
from invoicing.month_end.queries import ClientMonth, month_end, standings_of
from invup.models import Member
from invup.money import sum_by_currency
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from timeentries.expenses.prices import unpriced_expenses
from timeentries.expenses.queries import expenses_for
from timeentries.queries import entries_for
from timeentries.timers.models import Timer


class Step(NamedTuple):
    # Stable, for programs.
    code: str
    title: str
    # How many things are in the way.
    left: int
    # What they are, and what closing does to them.
    detail: str
    url: str = ""


def checklist(actor: Member, last_day: date, today: date) -> list[Step]:
    """In the order that the work is done."""
    actor.require(Permission.INVOICE)
    clients = [each for each in month_end(actor, last_day, today) if each.client]
    steps = [
        _timers(actor, last_day),
        *_approvals(actor, last_day),
        _rates(actor, last_day, clients),
        *_exchange_rates(actor, last_day),
        *_contracts(actor, last_day, today),
        _unbilled(actor, last_day, clients),
        _drafts(actor, last_day),
        *_bank(actor, last_day),
    ]
    return [step if step.left else step._replace(detail="", url="") for step in steps]


def _timers(actor: Member, last_day: date) -> Step:
    timers = Timer.objects.filter(firm=actor.firm, date__lte=last_day).order_by("member__name")
    names = list(timers.values_list("member__name", flat=True))
    detail = f"Not saved yet by {', '.join(names)}. The time will show in the first open month."
    return Step("timers", "Save timers", len(names), detail)


def _approvals(actor: Member, last_day: date) -> Iterator[Step]:
    if not actor.firm.approvals_required:
        return
    entries = entries_for(actor).filter(date__lte=last_day, approved=False).count()
    url = actor.firm.url("reports:detailed", date_to=last_day, approved="no")
    detail = f"{count_of(entries, 'entry', 'entries')} cannot be billed without approval."
    yield Step("time_to_approve", "Approve time", entries, detail, url)
    if expenses := expenses_for(actor).filter(date__lte=last_day, approved=False).count():
        detail = f"{count_of(expenses, 'expense')} cannot be billed or paid back without approval."
        yield Step(
            "expenses_to_approve", "Approve expenses", expenses, detail, actor.firm.url("expenses:all")
        )


def _rates(actor: Member, last_day: date, clients: list[ClientMonth]) -> Step:
    projects = {rate.project_id for each in clients for rate in each.lacking}
    seconds = sum(sum(each.lacking.values()) for each in clients)
    detail = (
        f"{formats.hours(seconds)} h on {count_of(len(projects), 'project')} would be frozen at no value. "
        "A rate that is set later shows in the first open month."
    )
    url = actor.firm.url("month_end:show", through=last_day)
    return Step("missing_rates", "Give billable time a rate", len(projects), detail, url)


def _exchange_rates(actor: Member, last_day: date) -> Iterator[Step]:
    if count := sum(each.date <= last_day for each in unpriced_expenses(actor)):
        detail = f"{count_of(count, 'expense')} cannot be priced without a rate."
        url = actor.firm.url("month_end:show", through=last_day)
        yield Step("missing_exchange_rates", "Add missing exchange rates", count, detail, url)


def _contracts(actor: Member, last_day: date, today: date) -> Iterator[Step]:
    if not (standings := standings_of(actor, today)):
        return
    behind = sum(bool(each.next_period and each.next_period.last <= last_day) for each in standings)
    detail = f"{count_of(behind, 'contract')} will be invoiced for this month in an open one."
    yield Step("contracts_to_run", "Run contracts", behind, detail, actor.firm.url("contracts:list"))


def _unbilled(actor: Member, last_day: date, clients: list[ClientMonth]) -> Step:
    ready = [each.ready for each in clients if each.ready.has_work]
    value = " and ".join(map(formats.money, sum_by_currency(part for each in ready for part in each.money)))
    detail = f"{value} for {count_of(len(ready), 'client')} stays in progress, and can be billed later."
    url = actor.firm.url("month_end:show", through=last_day)
    return Step("unbilled_work", "Bill the work", len(ready), detail, url)


def _drafts(actor: Member, last_day: date) -> Step:
    of_the_month = Q(period_start__lte=last_day) | Q(created_at__date__lte=last_day)
    drafts = Invoice.objects.filter(of_the_month, firm=actor.firm, status=Status.DRAFT).count()
    detail = f"{count_of(drafts, 'draft')} will need a later date once the month is closed."
    return Step("drafts", "Issue drafts", drafts, detail, actor.firm.url("invoices:list", status="draft"))


def _bank(actor: Member, last_day: date) -> Iterator[Step]:
    if transactions_of(actor).exists():
        waiting = transactions_in(actor, State.WAITING).filter(booked_on__lte=last_day).count()
        detail = f"{count_of(waiting, 'line')} of bank statements would be recorded on the first open day."
        yield Step("bank_lines", "Match bank statements", waiting, detail, actor.firm.url("bank:list"))
