"""Changes to contracts.

A row is a mapping of `name`, `product_id`, `quantity`, `tax_ids` and `Pricing`.

`terms_from` is a day in the first period that gets a change. Without it, that is the first with no run.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Max

from invoicing.contracts import dating, queries
from invoicing.contracts.dating import Start, start_of_change
from invoicing.contracts.history import dated_rows
from invoicing.contracts.models import Contract, ContractRow, Run, RunOutcome
from invoicing.contracts.rows import check_product, drop_row, save_with_terms, write_row
from invoicing.products.models import Calculation
from invoicing.products.queries import products_of
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.db.finding import find
from invup.db.validation import check_date_order, cleaned
from invup.models import Member
from invup.money import known_currencies
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from rates.queries import clients_of
from timeentries.retainers.pools import close_period

MAX_ROWS = 50
_FIXED_BY_A_RUN = ("frequency", "starts_on", "currency")


@transaction.atomic
def create_contract(
    *,
    actor: Member,
    client_id: int,
    frequency: str,
    starts_on: date,
    rows: Sequence[Mapping[str, Any]],
    currency: str | None = None,
    **details: Any,
) -> Contract:
    """`details` are `name`, `ends_on`, `finish` and `with_items`."""
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor), pk=client_id)
    if client.archived:
        raise Refusal(f"{client} is archived. Restore it first.", field="client_id")
    contract = Contract(firm=actor.firm, client=client)
    values = {
        "frequency": frequency,
        "starts_on": starts_on,
        "currency": currency or client.currency,
        **details,
    }
    changes = _save(contract, values)
    record(actor, Area.INVOICE, f"Added {contract} for {client}", contract, changes)
    _replace_rows(actor, contract, rows, Start(contract.starts_on))
    return contract


@transaction.atomic
def update_contract(
    *,
    actor: Member,
    contract_id: int,
    rows: Sequence[Mapping[str, Any]] | None = None,
    terms_from: date | None = None,
    **values: Any,
) -> Contract:
    """`rows` replaces them all: one with an `id` is changed, one without is added, and the rest go."""
    contract = queries.lock_contract(actor, contract_id)
    if last_run := contract.runs.aggregate(last=Max("period_start"))["last"]:
        for name in _FIXED_BY_A_RUN:
            if values.get(name, getattr(contract, name)) != getattr(contract, name):
                raise Refusal(
                    "This contract has run, so that is fixed. End it, and start another.", field=name
                )
        if (values.get("ends_on") or date.max) < last_run:
            raise Refusal(
                f"The period from {formats.day(last_run)} has been billed. End it on or after that day.",
                field="ends_on",
            )
    if changes := _save(contract, values):
        record(actor, Area.INVOICE, f"Changed {contract}", contract, changes)
    if rows is not None:
        _replace_rows(actor, contract, rows, start_of_change(contract, terms_from))
    for dated in dated_rows(contract, contract.rows.select_related("product", "pool")):
        if dated.row.product:
            check_product(contract, dated.row.product)
        (dating.keep_timeline if dated.is_removed else save_with_terms)(dated.row, dated.timeline)
    return contract


@transaction.atomic
def save_row(
    *,
    actor: Member,
    contract_id: int,
    row_id: int | None = None,
    terms_from: date | None = None,
    **values: Any,
) -> ContractRow:
    contract = queries.lock_contract(actor, contract_id)
    start = start_of_change(contract, terms_from)
    if row_id:
        return write_row(actor, find(contract.rows, pk=row_id), values, start)
    positions = list(contract.rows.values_list("position", flat=True))
    _check_row_count(len(positions) + 1)
    return write_row(
        actor, ContractRow(firm=actor.firm, contract=contract, position=max(positions) + 1), values, start
    )


@transaction.atomic
def remove_row(*, actor: Member, contract_id: int, row_id: int, terms_from: date | None = None) -> None:
    contract = queries.lock_contract(actor, contract_id)
    row = find(contract.rows, pk=row_id)
    _check_row_count(contract.rows.count() - 1)
    drop_row(actor, row, start_of_change(contract, terms_from))


@transaction.atomic
def move_row_up(*, actor: Member, contract_id: int, row_id: int) -> None:
    """Order matters, as an entry is billed by the first row that matches it."""
    contract = queries.lock_contract(actor, contract_id)
    row = find(contract.rows, pk=row_id)
    if above := contract.rows.filter(position__lt=row.position).last():
        row.position, above.position = above.position, row.position
        ContractRow.objects.bulk_update([row, above], ["position"])
        record(actor, Area.INVOICE, f"Moved the row “{row}” of {contract} above “{above}”", contract)


@transaction.atomic
def pause_contract(*, actor: Member, contract_id: int) -> Contract:
    contract = queries.lock_contract(actor, contract_id)
    if _save(contract, {"paused": True}):
        record(actor, Area.INVOICE, f"Paused {contract}", contract)
    return contract


@transaction.atomic
def resume_contract(*, actor: Member, contract_id: int, skip_before: date | None = None) -> Contract:
    """Periods that ended before `skip_before` get no invoice and no fee. Their time goes on the next one."""
    contract = queries.lock_contract(actor, contract_id)
    if not _save(contract, {"paused": False}):
        return contract
    skipped = queries.due_periods(contract, skip_before) if skip_before else []
    Run.objects.bulk_create(
        Run(
            firm=actor.firm,
            contract=contract,
            period_start=first,
            period_end=last,
            outcome=RunOutcome.SKIPPED,
        )
        for first, last in skipped
    )
    for pool in (row.pool for row in contract.rows.select_related("pool") if row.pool):
        for period in skipped:
            close_period(pool, period.first, skipped=True)
    skipping = f", skipping {count_of(len(skipped), 'period')}" if skipped else ""
    record(actor, Area.INVOICE, f"Resumed {contract}{skipping}", contract)
    return contract


@transaction.atomic
def delete_contract(*, actor: Member, contract_id: int) -> None:
    contract = queries.lock_contract(actor, contract_id)
    if contract.runs.filter(outcome=RunOutcome.BILLED).exists():
        raise Refusal("This contract has made invoices, so it stays on record. End it instead.")
    contract.runs.all().delete()
    for row in contract.rows.all():
        drop_row(actor, row, None)
    record(actor, Area.INVOICE, f"Deleted {contract} of {contract.client}", contract)
    contract.delete()


def _save(contract: Contract, values: Mapping[str, Any]) -> dict[str, Any]:
    changes = assign(contract, cleaned(Contract, values, currency=known_currencies()))
    for name in ("starts_on", "ends_on"):
        if not EARLIEST_DATE <= (getattr(contract, name) or EARLIEST_DATE) <= LATEST_DATE:
            raise Invalid(f"Enter a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.", field=name)
    check_date_order(
        contract.starts_on, contract.ends_on, field="ends_on", message="The end cannot be before the start."
    )
    contract.save()
    return changes


def _check_row_count(count: int) -> None:
    if not 1 <= count <= MAX_ROWS:
        raise Invalid(f"A contract has from 1 to {MAX_ROWS} rows.", field="rows")


def _replace_rows(actor: Member, contract: Contract, rows: Sequence[Mapping[str, Any]], start: Start) -> None:
    _check_row_count(len(rows))
    existing = {row.pk: row for row in contract.rows.select_related("product")}
    named = {given.get("id") for given in rows}
    leaving = [row for pk, row in existing.items() if pk not in named]
    replaced = []
    for position, given in enumerate(rows, start=1):
        values = dict(given)
        row_id = values.pop("id", None)
        if row_id is not None and row_id not in existing:
            raise Invalid(f"This contract has no row {row_id}, or it is named twice.", field="rows")
        row = existing.pop(row_id, None) or ContractRow(firm=actor.firm, contract=contract)
        row.position = position
        if predecessor := None if row_id else _predecessor(actor, values, leaving):
            leaving.remove(predecessor)
            replaced.append(predecessor)
        write_row(actor, row, values, start, predecessor)
    for row in replaced:
        drop_row(actor, row, None)
    for row in leaving:
        drop_row(actor, row, start)


def _predecessor(
    actor: Member, values: Mapping[str, Any], leaving: Sequence[ContractRow]
) -> ContractRow | None:
    """A program may send a changed row without its id. Its earlier time must still get the earlier terms."""
    if not leaving:
        return None
    product_id = values.get("product_id")
    product = products_of(actor).filter(pk=product_id).first() if product_id else None
    calculation = product.calculation if product else values.get("calculation")
    # A fee needs no heir: a removed row's is billed for its own periods.
    alike = [row for row in leaving if Calculation.FIXED not in (calculation, row.pricing.calculation)]
    return min(
        alike,
        key=lambda row: (row.name != values.get("name", ""), row.pricing.calculation != calculation),
        default=None,
    )
