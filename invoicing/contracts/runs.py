"""Bills a contract's periods, each exactly once."""

from datetime import date

from django.db import transaction

from invoicing.billing.services import fill_draft
from invoicing.closed_months.queries import first_open_day
from invoicing.contracts import dating, queries
from invoicing.contracts.calculations import TimeLine
from invoicing.contracts.history import dated_rows
from invoicing.contracts.models import ChargedMinimum, Contract, Finish, Run, RunOutcome
from invoicing.contracts.preview import ContractPreview, preview_period
from invoicing.contracts.rows import save_with_terms
from invoicing.defaults.queries import as_columns
from invoicing.documents.queries import profile_warning
from invoicing.documents.unprintable import unprintable_in
from invoicing.invoices.approval import ask_managers, projects_to_approve
from invoicing.invoices.drafts import start_draft
from invoicing.invoices.models import Invoice, Line
from invoicing.issuing.services import issue_invoice
from invoicing.sending.services import send_invoice
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.text import formats
from rates.queries import managers_of
from timeentries.retainers.pools import close_period
from timeentries.retainers.schedule import BillingPeriod


@transaction.atomic
def run_next_period(*, actor: Member, contract_id: int, today: date) -> Run | None:
    """The oldest period that ended before today and has had no run. None when there is none."""
    contract = queries.lock_contract(actor, contract_id)
    period = queries.next_period(contract)
    if contract.paused or period is None or period.last >= today:
        return None
    run = _run(actor, contract, period)
    if run.invoice and contract.finish != Finish.DRAFT:
        _finish(actor, run, run.invoice, today)
    return run


def period_to_bill_now(contract: Contract, today: date) -> tuple[BillingPeriod, bool] | None:
    """The period, and whether its fees are still to bill. None before the contract starts."""
    if period := next(iter(queries.open_periods(contract, today)), None):
        return period, True
    period = contract.schedule.period_of(min(today, contract.ends_on or today))
    return (period, False) if period else None


@transaction.atomic
def bill_now(
    *, actor: Member, contract_id: int, today: date, expected: tuple[date, bool] | None = None
) -> Run:
    """Draft the open period without waiting for its end, or else the time that has come in since its run.

    With `expected`, only if that is still the period's first day and whether it has fees.
    """
    contract = queries.lock_contract(actor, contract_id)
    if (due := period_to_bill_now(contract, today)) is None:
        raise Refusal(
            f"This contract starts on {formats.day(contract.starts_on)}. There is nothing to bill yet."
        )
    period, with_fees = due
    if expected not in (None, (period.first, with_fees)):
        raise Refusal("That period has just been billed. Check the contract's invoices.")
    run = _run(actor, contract, period, is_extra=not with_fees)
    if run.invoice is None and period.last >= today:
        # The rollback leaves the period open for its own run.
        raise Refusal("There is nothing to bill so far.")
    if run.invoice is None and run.is_extra:
        raise Refusal("There is nothing left to bill.")
    return run


@transaction.atomic
def bill_again(
    *, actor: Member, contract_id: int, run_id: int, own_terms: bool = False, today: date | None = None
) -> Run:
    """A new draft, fees included, for a period whose invoice was withdrawn.

    Unless it is to have its `own_terms`, today's become the period's own, for its late time too.
    """
    contract = queries.lock_contract(actor, contract_id)
    run = find(queries.runs_of(contract), pk=run_id)
    if not queries.is_withdrawn(run):
        raise Refusal(
            "A period can be billed again only when its invoice was deleted, voided, "
            "or credited in full with its time released."
        )
    preview = preview_again(run, own_terms=own_terms, today=today, lock=True)
    if not preview.lines:
        raise Refusal("There is nothing left to bill for this period.")
    if not run.is_extra:
        if not own_terms:
            _adopt_terms(actor, contract, preview.period, _day_of_todays_terms(contract, today))
        _fix_retainer_hours(preview)
    run.invoice, run.note = _draft(actor, preview), " ".join(preview.warnings)
    run.period_end = preview.period.last
    run.save()
    return run


def preview_again(
    run: Run, *, own_terms: bool = False, today: date | None = None, lock: bool = False
) -> ContractPreview:
    """The period as it is now, since the contract's end may have moved."""
    period = run.contract.schedule.period_of(run.period_start)
    assert period is not None
    terms_of = None if own_terms else _day_of_todays_terms(run.contract, today)
    return preview_period(run.contract, period, with_fees=not run.is_extra, lock=lock, terms_of=terms_of)


def has_todays_terms(run: Run, today: date) -> bool:
    contract = run.contract
    period, day = BillingPeriod(run.period_start, run.period_end), _day_of_todays_terms(contract, today)
    rows = dated_rows(contract, contract.rows.select_related("product"))
    return all(dated.with_terms_of(day, period).timeline == dated.timeline for dated in rows)


def _day_of_todays_terms(contract: Contract, today: date | None) -> date:
    """If today's period has been billed early, a change made today applies from the next."""
    return max(today or date.min, queries.first_open_day(contract))


def _adopt_terms(actor: Member, contract: Contract, period: BillingPeriod, day: date) -> None:
    for dated in dated_rows(contract, contract.rows.select_related("product", "pool")):
        if (timeline := dated.with_terms_of(day, period).timeline) != dated.timeline:
            (dating.keep_timeline if dated.is_removed else save_with_terms)(dated.row, timeline)
            gave = f"Gave the period from {formats.day(period.first)} today's terms"
            record(actor, Area.INVOICE, f"{gave} of “{dated.name}” in {contract}", contract)


def _run(actor: Member, contract: Contract, period: BillingPeriod, *, is_extra: bool = False) -> Run:
    preview = preview_period(contract, period, with_fees=not is_extra, lock=True)
    if not is_extra:
        _fix_retainer_hours(preview)
    Contract.objects.filter(pk=contract.pk).exclude(failure="").update(failure="")
    return Run.objects.create(
        firm=contract.firm,
        contract=contract,
        period_start=period.first,
        period_end=period.last,
        is_extra=is_extra,
        outcome=RunOutcome.BILLED if preview.lines else RunOutcome.NOTHING,
        invoice=_draft(actor, preview) if preview.lines else None,
        note=" ".join(preview.warnings),
    )


def _fix_retainer_hours(preview: ContractPreview) -> None:
    for pool in (row.pool for row in preview.contract.rows.select_related("pool") if row.pool):
        close_period(pool, preview.period.first)


def _draft(actor: Member, preview: ContractPreview) -> Invoice:
    contract, period = preview.contract, preview.period
    items = [item for each in preview.lines for item in each.line.items]
    invoice = start_draft(
        actor.firm,
        contract.client,
        preview.terms,
        currency=contract.currency,
        rounding=str(preview.terms.rounding),
        period_start=min(
            [period.first, *(entry.date for entry in preview.entries), *(item.date for item in items)]
        ),
        period_end=period.last,
    )
    lines = [
        (
            Line(
                pool_id=each.row.pool_id if each.row else None,
                **as_columns([preview.taxes[pk] for pk in each.tax_ids]),
            ),
            each.line,
        )
        for each in preview.lines
    ]
    days = f"{formats.day(period.first)} – {formats.day(period.last)}"
    fill_draft(actor, invoice, lines, f"{contract}, {days}")
    ChargedMinimum.objects.bulk_create(
        ChargedMinimum(firm=actor.firm, contract=contract, row_id=row.pk, line=line, **top_up.floor._asdict())
        for (row, planned, _), (line, _) in zip(preview.lines, lines, strict=True)
        if row and isinstance(planned, TimeLine)
        for top_up in planned.added
    )
    record(actor, Area.INVOICE, f"Billed {days} of {contract} on {invoice}", contract)
    return invoice


def _finish(actor: Member, run: Run, invoice: Invoice, today: date) -> None:
    """What cannot be done is noted, and the invoice is kept as far as it got."""
    step = "issued"
    if needed := projects_to_approve(invoice):
        ask_managers(actor, invoice, managers_of(actor.firm, needed))
    try:
        if run.note:
            raise Refusal("Check it first.")
        if found := unprintable_in(invoice):
            raise Refusal(f"No font can print some letters, such as in {found[0].place}: {found[0].named}.")
        # Nobody has seen this draft, and once issued it could never gain its e-invoice.
        if warning := profile_warning(invoice):
            raise Refusal(warning)
        # A run for a past day may find that day's month closed.
        issued_on = max(today, first_open_day(actor.firm, lock=True))
        run.invoice = issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=issued_on)
        if run.contract.finish == Finish.SEND:
            step = "sent"
            send_invoice(actor=actor, invoice_id=invoice.pk)
    except Refusal as refusal:
        run.note = f"{run.note} The invoice was not {step}. {refusal.message}".strip()
        run.save(update_fields=["note"])
