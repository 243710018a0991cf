"""Reads the terms that each period was billed under, and its minimums, from the invoices of its runs.

What no invoice shows is taken to have been as in the period after. No invoice changes.
"""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import migrations
from django.db.models import F

TABLES = [
    *(f"invoicing_{name}" for name in ("contract", "contractrow", "product", "run", "line", "link")),
    *("invoicing_earlierrowterms", "invoicing_chargedminimum", "timeentries_pool", "timeentries_entry"),
    "invup_auditevent",
]
ABSENT: dict[str, Any] = {
    "calculation": "",
    "price": None,
    "quantity": 1,
    "minimum_seconds": None,
    "included_seconds": None,
    "carry_over": False,
    "overage_rate": None,
}


def period_starts(contract: Any) -> Iterator[date]:
    start, index = contract.starts_on, 0
    while True:
        if contract.frequency == "weekly":
            yield start + timedelta(weeks=index)
        else:
            months = {"monthly": 1, "quarterly": 3, "yearly": 12}[contract.frequency] * index
            year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
            yield date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))
        index += 1


def name_of(row: Any) -> str:
    return row.name or (row.product.name if row.product else "")


def rate_on(line: Any) -> Decimal | None:
    """The row's own price for the line's time. None if the time was billed at its own rates."""
    links = line.links.filter(firm=line.firm_id, source="product-rate")
    return links.order_by("id").values_list("rate", flat=True).first()


def carried_over_at(apps: Any, row: Any, moment: datetime) -> bool:
    """No invoice shows it, but the audit log does, unless it could mean either of two rows."""
    if row.product:
        subject = {"subject_type": "invoicing.product", "subject_id": row.product_id}
    elif row.contract.rows.filter(calculation="retainer").count() == 1:
        subject = {"subject_type": "invoicing.contract", "subject_id": row.contract_id}
    else:
        return row.carry_over
    events = apps.get_model("invup", "AuditEvent").objects.filter(firm=row.firm_id, at__gt=moment, **subject)
    change = events.filter(changes__has_key="carry over").order_by("id").first()
    return change.changes["carry over"][0] is True if change else (row.product or row).carry_over


def as_billed(apps: Any, row: Any, run: Any, after: dict[str, Any]) -> dict[str, Any]:
    lines = (
        apps.get_model("invoicing", "Line")
        .objects.filter(firm=row.firm_id, invoice=run.invoice_id or 0)
        .order_by("position")
    )
    if row.pool:
        seconds = row.pool.past_seconds.get(run.period_start.isoformat())
        if not seconds:
            return after if run.outcome == "skipped" or seconds is None else ABSENT
        terms = (latest_terms(row) if after == ABSENT else after) | {"included_seconds": seconds}
        terms["carry_over"] = carried_over_at(apps, row, run.ran_at)
        for line in lines.filter(pool_id=row.pool_id):
            if line.name.endswith(": beyond the included hours"):
                terms["overage_rate"] = rate_on(line)
            elif line.unit == "piece" and not line.links.exclude(covered_seconds=F("seconds")).exists():
                terms["price"] = max(line.unit_price, 0)
        return terms
    unnamed = "Fee" if after["calculation"] == "fixed" else "Time worked"
    own = list(lines.filter(name=name_of(row) or unnamed))
    # Two lines of one name cannot be told apart.
    if len(own) == 1 and after["calculation"] == "fixed" and min(own[0].unit_price, own[0].quantity) > 0:
        return after | {"price": own[0].unit_price, "quantity": own[0].quantity}
    if len(own) == 1 and after["calculation"] == "hourly" and (rate := rate_on(own[0])) is not None:
        return after | {"price": rate}
    return after


def latest_terms(row: Any) -> dict[str, Any]:
    return {name: getattr(row if name == "quantity" else row.product or row, name) for name in ABSENT}


def recover_terms(apps: Any, row: Any, runs: list[Any]) -> None:
    Terms = apps.get_model("invoicing", "EarlierRowTerms")
    pricing, after, earlier = row.product or row, latest_terms(row), list[Any]()
    taxes = sorted(pk for pk in (pricing.tax1_id, pricing.tax2_id) if pk) if pricing.has_own_taxes else None
    for run in reversed([run for run in runs if not run.is_extra]):
        terms = as_billed(apps, row, run, after)
        # A line that was edited by hand can hold figures that no row could.
        if terms != after and max(terms["price"] or 0, terms["quantity"]) < 10**8:
            until = next(start for start in period_starts(row.contract) if start > run.period_start)
            kept = {"contract": row.contract, "row_id": row.pk, "name": name_of(row), "tax_ids": taxes}
            Terms.objects.create(firm_id=row.firm_id, until=until, **kept, **terms)
            earlier.insert(0, [until.isoformat(), terms["included_seconds"] or 0, terms["carry_over"]])
            after = terms
    if row.pool and earlier:
        row.pool.earlier_terms = earlier
        row.pool.save(update_fields=["earlier_terms"])


def recover_minimums(apps: Any, row: Any, runs: list[Any]) -> None:
    """Which tasks a line topped up was not kept, so it stands for all those of its invoice."""
    Line, Link, Minimum = (apps.get_model("invoicing", name) for name in ("Line", "Link", "ChargedMinimum"))
    starts = sorted({run.period_start for run in runs})
    invoice_ids = [run.invoice_id for run in runs if run.invoice_id]
    for line in Line.objects.filter(firm=row.firm_id, invoice__in=invoice_ids, name="Minimum time"):
        links = Link.objects.filter(firm=row.firm_id, line__invoice=line.invoice_id, entry__isnull=False)
        floors = {
            (max((start for start in starts if start <= day), default=day), project_id, task_id)
            for day, project_id, task_id in links.values_list("date", "entry__project", "entry__task")
        }
        kept = {"firm_id": row.firm_id, "contract": row.contract, "row_id": row.pk, "line": line}
        Minimum.objects.bulk_create(
            Minimum(period_start=start, project_id=project_id, task_id=task_id, **kept)
            for start, project_id, task_id in floors
        )


def recover(apps: Any, schema_editor: Any) -> None:
    for table in TABLES:
        schema_editor.execute(f"ALTER TABLE {table} NO FORCE ROW LEVEL SECURITY")
    rows = apps.get_model("invoicing", "ContractRow").objects.select_related("contract", "product", "pool")
    for row in rows:
        runs = list(row.contract.runs.order_by("period_start"))
        recover_terms(apps, row, runs)
        if (row.product or row).calculation == "time" and (row.product or row).minimum_seconds:
            recover_minimums(apps, row, runs)
    # A table cannot be altered while checks of its keys are pending.
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    for table in TABLES:
        schema_editor.execute(f"ALTER TABLE {table} FORCE ROW LEVEL SECURITY")


class Migration(migrations.Migration):
    dependencies = [
        ("invoicing", "0003_dated_terms"),
        ("invup", "0005_audit_actor_names"),
        ("timeentries", "0004_dated_terms"),
    ]

    operations = [migrations.RunPython(recover, migrations.RunPython.noop)]
