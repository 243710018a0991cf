"""Checks a calculation and its options, on a product or a contract's row."""

from collections.abc import Collection, Mapping
from typing import Any

from invoicing.defaults.queries import as_columns, chosen_taxes
from invoicing.products.models import OPTIONS, USES, Calculation, Pricing
from invup.audit.services import Changes, assign
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Invalid
from rates.models import Project, Topic
from timeentries.models import MAX_SECONDS

MAX_INCLUDED_HOURS = 100_000
# As the value of `tax_ids`: carry the client's default taxes.
CLIENTS_TAXES = None


def assign_pricing(
    actor: Member, item: Pricing, values: Mapping[str, Any], *, keeps: Collection[str] = ()
) -> Changes:
    """Set and check the values. Options that the calculation lacks are reset, but for those in `keeps`."""
    values = dict(values)
    taxes: dict[str, Any] = {}
    if "tax_ids" in values:
        tax_ids = values.pop("tax_ids")
        chosen = chosen_taxes(actor, tax_ids or (), keeping=item.tax_ids)
        taxes = {"has_own_taxes": tax_ids is not CLIENTS_TAXES, **as_columns(chosen)}
    for name, model in (("project_ids", Project), ("topic_ids", Topic)):
        if name in values:
            values[name] = ids = sorted(set(values[name]))
            added = set(ids) - set(getattr(item, name))
            if added and model.objects.filter(firm=actor.firm, pk__in=added).count() < len(added):
                raise Invalid(f"Choose from this firm's {model._meta.verbose_name_plural}.", field=name)
    values = cleaned(type(item), values)
    calculation = values.get("calculation", item.calculation)
    for name in set(OPTIONS) - {*USES.get(calculation, ()), *keeps}:
        field: Any = item._meta.get_field(name)
        if values.get(name, field.get_default()) != field.get_default():
            owner = f"“{Calculation(calculation).label}”" if calculation else "A product's row"
            raise Invalid(f"{owner} has no {field.verbose_name}. Leave that out.", field=name)
        values[name] = field.get_default()
    changes = assign(item, values | taxes)
    _check_figures(item)
    return changes


def _check_figures(item: Pricing) -> None:
    if "price" in USES.get(item.calculation, ()) and item.price is None:
        raise Invalid("Enter the price.", field="price")
    for name in ("price", "overage_rate"):
        if (getattr(item, name) or 0) < 0:
            raise Invalid("A price cannot be negative.", field=name)
    if (item.minimum_seconds or 0) > MAX_SECONDS:
        raise Invalid("Minimum time is at most 24 hours. For minutes, write 30m.", field="minimum_seconds")
    if (
        item.calculation == Calculation.RETAINER
        and not 0 < (item.included_seconds or 0) <= MAX_INCLUDED_HOURS * 3600
    ):
        raise Invalid(
            f"Enter the hours of each period, up to {MAX_INCLUDED_HOURS:,}.", field="included_seconds"
        )
