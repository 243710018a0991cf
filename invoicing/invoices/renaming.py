"""When a draft's language changes, the words and dates that Invup put in its lines' names follow."""

import re
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Max, Min
from django.utils.translation import gettext

from invoicing.defaults.queries import terms_for
from invoicing.invoices.models import Invoice, Line, Status
from invoicing.invoices.queries import item_links_of, links_of
from invoicing.invoices.stored_totals import update_totals
from invoicing.rules import line_names
from invup.models import Firm
from invup.text import formats
from invup.text.languages import PLACEHOLDER
from invup.text.strings import shorten
from rates.models import Client


class _Phrases(NamedTuple):
    """What Invup writes for one draft in one language."""

    names: list[str]
    # By line.
    dates: Mapping[int, str]


def rename_drafts(firm: Firm, client: Client | None, was: str) -> None:
    """After a client's language has changed or, without one, the firm's."""
    drafts = Invoice.objects.filter(firm=firm, status=Status.DRAFT, language="")
    drafts = drafts.filter(client=client) if client else drafts.filter(client__language="")
    for draft in drafts.order_by("id").select_for_update(of=["self"], no_key=True):
        if rename_lines(draft, was):
            update_totals(draft)


def rename_lines(draft: Invoice, was: str) -> bool:
    """`was` is the draft's own language before, if it had one. A name in anyone else's words stays."""
    time = links_of(draft).order_by().values_list("line").annotate(Min("date"), Max("date"))
    periods = {line_id: (first, last) for line_id, first, last in time}
    days = dict(item_links_of(draft).exclude(expense=None).values_list("line", "date"))
    days |= {pk: day for pk, day in draft.lines.values_list("id", "deducts__issued_on") if day}
    old, new = (_phrases(draft, language, periods, days) for language in (was, draft.language))
    renamed = []
    for line in draft.lines.all():
        name = _reworded(line.name, old.names, new.names)
        if line.pk in old.dates:
            name = re.sub(rf"(?<!\w){re.escape(old.dates[line.pk])}(?!\w)", new.dates[line.pk], name, count=1)
        if name != line.name:
            line.name = shorten(name, line_names.MAX_LENGTH)
            renamed.append(line)
    Line.objects.bulk_update(renamed, ["name"], batch_size=1000)
    return bool(renamed)


def _phrases(
    draft: Invoice, language: str, periods: Mapping[int, tuple[date, date]], days: Mapping[int, date]
) -> _Phrases:
    messages = line_names.ON_DEPOSITS if draft.is_deposit else line_names.ON_INVOICES
    with terms_for(draft.firm, draft.client, language).in_client_language():
        dates = {pk: line_names.period(*period) for pk, period in periods.items()}
        dates |= {pk: formats.day(day) for pk, day in days.items()}
        return _Phrases([gettext(message) for message in messages], dates)


def _reworded(name: str, old: list[str], new: list[str]) -> str:
    for place, text in enumerate(old):
        if (values := _values_in(name, text)) is not None:
            if "name" in values:
                values["name"] = _reworded(values["name"], old[place + 1 :], new[place + 1 :])
            return new[place].format(**values)
    return name


def _values_in(name: str, text: str) -> dict[str, str] | None:
    """What fills the placeholders of `text`, if that is how the name was made."""
    parts = PLACEHOLDER.split(text)
    found = re.fullmatch("(.+?)".join(map(re.escape, parts[::2])), name)
    return dict(zip(parts[1::2], found.groups(), strict=True)) if found else None
