"""The time behind each line, as the PDF prints it."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import Count, Max, Min, Sum
from django.db.models.functions import Left
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from invoicing.documents.text import isolated, one_line
from invoicing.invoices.client_time import charged_seconds, shown_time
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import with_included_part
from invoicing.rules.lines import title_of
from invup.money import rate_per
from invup.text import formats
from invup.text.durations import format_duration
from invup.text.strings import shorten

MAX_ROWS = 2000
DESCRIPTION_LENGTH = 500


def appendix_of(invoice: Invoice) -> dict[str, Any] | None:
    """Each entry or, when there are too many, each person's sum."""
    links = shown_time(invoice)
    if not invoice.with_appendix or not (count := links.count()):
        return None
    line = ("line__position", "line__name")
    price = ("rate", "day_seconds", "currency", "no_charge")
    if count <= MAX_ROWS:
        note = ""
        entries = (
            with_included_part(links)
            .order_by("line__position", "date", "id")
            .values(*line, "date", "member_name", "project_name", *price, "seconds", "included")
        )
        rows = [_listed(row) for row in entries.annotate(text=Left("description", DESCRIPTION_LENGTH + 1))]
    else:
        note = _("The {count} entries are summed by person and rate.").format(count=formats.number(count))
        sums = links.values(*line, "member_name", *price)
        sums = sums.order_by("line__position", "member_name", "rate", "no_charge")
        sums = sums.annotate(first=Min("date"), last=Max("date"), entries=Count("id"), time=Sum("seconds"))
        rows = [_summed(row) for row in sums[: MAX_ROWS + 1]]
        if len(rows) > MAX_ROWS:
            # Whole lines only, so that no line shows part of its time as all of it.
            cut = rows[-1]["line__position"]
            rows = [row for row in rows if row["line__position"] != cut]
            name = shorten(sums[MAX_ROWS]["line__name"], 60)
            note += " " + _("The time behind “{line}” and after is left out.").format(line=isolated(name))
    groups = [
        group_of(name, each, invoice.currency) for (_position, name), each in groupby(rows, itemgetter(*line))
    ]
    total = links.aggregate(total=Sum("seconds"))["total"]
    if free := total - (charged_seconds(invoice) or 0):
        not_charged = _("Of this time, {time} is not charged.").format(time=format_duration(free))
        note = f"{not_charged} {note}".strip()
    time, hours = format_duration(total), formats.hours(total)
    summary = _("{time} in all, or {hours} hours.").format(time=time, hours=hours)
    return {"note": note, "groups": groups, "time": time, "hours": hours, "summary": summary}


def _listed(row: dict[str, Any]) -> dict[str, Any]:
    work, project = shorten(row["text"], DESCRIPTION_LENGTH), row["project_name"]
    details = [] if work and project == row["line__name"] else [isolated(project)]
    if row["included"]:
        further = _("A further {time} is within the included hours.")
        details.append(further.format(time=format_duration(row["included"])))
    return row | {"work": work, "detail": " · ".join(details)}


def _summed(row: dict[str, Any]) -> dict[str, Any]:
    sentence = ngettext(
        "{count} entry, the last on {day}", "{count} entries, the last on {day}", row["entries"]
    )
    work = sentence.format(count=formats.number(row["entries"]), day=formats.day(row["last"]))
    return row | {"date": row["first"], "seconds": row["time"], "work": work, "detail": ""}


def group_of(name: str, rows: Iterable[dict[str, Any]], currency: str) -> dict[str, Any]:
    rows = list(rows)
    return {
        "name": one_line(title_of(name)),
        "time": format_duration(sum(row["seconds"] for row in rows)),
        "rows": [
            {
                "date": formats.day(row["date"]),
                "person": row["member_name"],
                "work": row["work"],
                "detail": row["detail"],
                "time": format_duration(row["seconds"]),
                "rate": _rate(row, currency),
                "no_charge": row["no_charge"],
            }
            for row in rows
        ],
    }


def _rate(row: dict[str, Any], currency: str) -> str:
    """Converted time keeps its own currency."""
    if row["no_charge"]:
        return _("No charge")
    rate = rate_per(row["day_seconds"], row["rate"])
    if row["currency"] == currency:
        return formats.price(rate, currency)
    return formats.price_in(rate, row["currency"], "\xa0")
