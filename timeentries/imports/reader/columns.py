"""Finds columns by their headings and, where a heading has several meanings, by what stands beside it."""

import re
from collections.abc import Sequence

from timeentries.imports.reader.duration_columns import duration_columns
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.table import LIKE_A_DATE, Table
from timeentries.imports.reader.vocabulary import HEADINGS, INTERNAL_PRICES, Heading, Meaning, names, plain

QUESTION_PREFIX = "column-"
_NONE = "none"
_ROWS_SAMPLED = 300
_DATE_AND_TIME = re.compile(r"\d[-/.]\w+[-/.]\d+(?:T|,? )\d\d?:\d\d")
_PRICES = names(
    "rate, price, total price, preis, gesamtpreis, prix, precio, preço, prezzo, prijs, tarif, tarifa, "
    "tarief, tariffa, taux, taxa, stawka, cena, sazba, pris, ставка, цена"
)
_ONLY_IN_KIMAI = names(
    "exported, exportiert, exportado, exporté, esportato, geëxporteerd, hourly price, fixed rate, "
    "fixed price, festpreis, prix fixe, taux fixe, tarif fixe, precio fijo, tarifa fija, preço fixo, "
    "taxa fixa, prezzo fisso, tariffa fissa, vast tarief, vaste prijs, stawka stała, fast pris, "
    "фиксированная ставка"
) + names(INTERNAL_PRICES)
_NAMES = names("name, nome, nombre, nom, naam, namn, navn, nazwa, имя")
_LOGINS = names(
    "user, username, user name, benutzer, benutzername, usuário, utilisateur, utente, gebruiker, "
    "användare, usuario, bruger, użytkownik, uživatel, пользователь"
)

_ABOUT_BILLING = set(names("invoiced, billed, uninvoiced, unbilled, not invoiced, not billed, abgerechnet"))
_BILLING_STATUSES = _ABOUT_BILLING | {"paid", "open", "pending", "offen"}

Candidates = dict[Meaning, list[int]]


def find_columns(table: Table, interview: Interview) -> dict[Meaning, int]:
    """Each meaning's position. The user can overrule any, and must settle a tie or a missing one."""
    candidates = _candidates(table)
    if candidates[Meaning.DURATION] and interview.answers.get(QUESTION_PREFIX + Meaning.DURATION) != _NONE:
        candidates |= {meaning: [] for meaning in (Meaning.BREAK, Meaning.BREAK_START, Meaning.BREAK_END)}
    texts = [heading.text for heading in table.headings]
    titles = {
        str(number): f"{text}, column {number}" if texts.count(text) > 1 else text
        for number, text in enumerate(texts, 1)
        if text
    }
    has_span = all(
        candidates[meaning] or interview.answers.get(QUESTION_PREFIX + meaning) not in (None, _NONE)
        for meaning in (Meaning.START, Meaning.END)
    )
    columns = {}
    for meaning in Meaning:
        found = [str(index + 1) for index in candidates[meaning]]
        required = meaning is Meaning.DATE or (meaning is Meaning.DURATION and not has_span)
        doubt = ""
        if len(found) > 1:
            doubt = f"It could be {' or '.join(f'“{titles[number]}”' for number in found)}."
        elif meaning is Meaning.DURATION and _may_be_money(table, candidates):
            doubt = f"Beside a rate, “{titles[found[0]]}” may be time or money."
        elif not found and required:
            doubt = "No column was recognised as this. A summary report has none: export the detailed one."
        absent = "End minus start" if meaning is Meaning.DURATION else "Not in the file"
        answer = interview.ask(
            QUESTION_PREFIX + meaning,
            meaning.label,
            titles if required else {_NONE: absent, **titles},
            assume=None if doubt else next(iter(found), _NONE),
            help=doubt,
        )
        if answer is not None and answer != _NONE:
            columns[meaning] = int(answer) - 1
    if interview.open_questions:
        raise Unanswered
    return _without_overruled(columns, candidates)


def _may_be_money(table: Table, candidates: Candidates) -> bool:
    if not candidates[Meaning.RATE] or candidates[Meaning.AMOUNT]:
        return False
    return any(
        table.headings[at].name == "total"
        and not table.headings[at].time_unit
        and not any(":" in "".join(cells[at : at + 1]) for _, cells in table.records[:_ROWS_SAMPLED])
        for at in candidates[Meaning.DURATION]
    )


def _without_overruled(columns: dict[Meaning, int], candidates: Candidates) -> dict[Meaning, int]:
    """A column that the user gave a meaning loses the one that it was found under."""
    chosen = {at for meaning, at in columns.items() if [at] != candidates[meaning]}
    return {
        meaning: at
        for meaning, at in columns.items()
        if at not in chosen
        or [at] != candidates[meaning]
        or meaning in (Meaning.DATE, Meaning.DURATION, Meaning.START, Meaning.END)
    }


def _candidates(table: Table) -> Candidates:
    headings, rows = table.headings, [cells for _, cells in table.records[:_ROWS_SAMPLED]]
    samples = [[row[at] if at < len(row) else "" for row in rows] for at in range(len(headings))]
    found = {meaning: _best(meaning, headings) for meaning in Meaning}
    found[Meaning.DURATION], found[Meaning.MINUTES] = duration_columns(headings, samples)
    for day, clock in ((Meaning.DATE, Meaning.START), (Meaning.END_DATE, Meaning.END)):
        for lacking, other in ((day, clock), (clock, day)):
            if not found[lacking] and (other is clock or found[Meaning.END] or found[Meaning.END_DATE]):
                found[lacking] = [at for at in found[other] if any(map(_DATE_AND_TIME.search, samples[at]))]
    # In German, "Tag" is the date or the day of the week.
    if not found[Meaning.DATE]:
        found[Meaning.DATE] = [
            at for at in _called(["tag"], headings) if any(map(LIKE_A_DATE.match, samples[at]))
        ]
        found[Meaning.TOPICS] = [at for at in found[Meaning.TOPICS] if at not in found[Meaning.DATE]]
    if any(heading.name == "datum" for heading in headings):
        found[Meaning.TOPICS] = [at for at in found[Meaning.TOPICS] if headings[at].name != "tag"]
    is_kimai = any(heading.name in _ONLY_IN_KIMAI for heading in headings)
    _place_time(found, headings)
    _place_status(found, headings, samples)
    _place_names(found, headings, samples)
    _place_task(found, headings, is_kimai=is_kimai)
    _place_price(found, headings, is_kimai=is_kimai)
    return found


def _best(meaning: Meaning, headings: Sequence[Heading]) -> list[int]:
    known = HEADINGS[meaning]
    ranks = {
        at: known.index(heading.name) if heading.name in known else len(known)
        for at, heading in enumerate(headings)
        if heading.meaning is meaning
    }
    return [at for at, rank in ranks.items() if rank == min(ranks.values())]


def _called(wanted: Sequence[str], headings: Sequence[Heading]) -> list[int]:
    return [at for at, heading in enumerate(headings) if heading.name in wanted]


def _place_time(found: Candidates, headings: Sequence[Heading]) -> None:
    starts, ends = found[Meaning.START], found[Meaning.END]
    # In, Out, In, Out: a morning and an afternoon.
    if len(starts) == len(ends) == 2 and starts[0] < ends[0] < starts[1] < ends[1]:
        found[Meaning.START], found[Meaning.BREAK_START] = starts[:1], ends[:1]
        found[Meaning.BREAK_END], found[Meaning.END] = starts[1:], ends[1:]
    # "Billable hours" are all the hours, if no other column holds time.
    if not (found[Meaning.DURATION] or starts) and sum(bool(each.time_unit) for each in headings) == 1:
        found[Meaning.DURATION], found[Meaning.BILLED_TIME] = found[Meaning.BILLED_TIME], []


def _place_status(found: Candidates, headings: Sequence[Heading], samples: list[list[str]]) -> None:
    """A status may be about anything, so its words decide."""
    for at in _called(["status"], headings):
        said = set(map(plain, samples[at])) - {""}
        if not found[Meaning.INVOICED] and said & _ABOUT_BILLING and said <= _BILLING_STATUSES:
            found[Meaning.INVOICED] = [at]


def _place_names(found: Candidates, headings: Sequence[Heading], samples: list[list[str]]) -> None:
    bare, logins = _called(_NAMES, headings), _called(_LOGINS, headings)

    def like_names(at: int) -> int:
        return sum(bool(cell) + (" " in cell) + cell.istitle() - ("@" in cell) for cell in samples[at])

    # Kimai has a name and a login, and its versions disagree on which is under which heading.
    if len(both := bare + logins) > 1 and set(found[Meaning.PERSON]) < set(both):
        found[Meaning.PERSON] = [max(both, key=like_names)]
    # "Vorname" and "Name", or "Nombre" and "Apellido".
    for lacking, other in ((Meaning.FIRST_NAME, Meaning.LAST_NAME), (Meaning.LAST_NAME, Meaning.FIRST_NAME)):
        if found[other] and not found[lacking] and found[Meaning.PERSON] == bare:
            found[lacking], found[Meaning.PERSON] = bare, []


def _place_task(found: Candidates, headings: Sequence[Heading], *, is_kimai: bool) -> None:
    """Toggl's and Clockify's task is a task, Harvest's and Kimai's a service, a sheet's often free text."""
    has_start_date = found[Meaning.END_DATE] or _called(["start date"], headings)
    if found[Meaning.SERVICE] or has_start_date:
        return
    is_tracker = is_kimai or (found[Meaning.FIRST_NAME] and found[Meaning.CLIENT])
    meaning = Meaning.SERVICE if is_tracker or found[Meaning.DESCRIPTION] else Meaning.DESCRIPTION
    found[meaning], found[Meaning.TASK] = found[Meaning.TASK], []


def _place_price(found: Candidates, headings: Sequence[Heading], *, is_kimai: bool) -> None:
    """Kimai's "Rate" and "Price" are what the whole row comes to."""
    prices = _called(_PRICES, headings)
    hourly = [at for at in found[Meaning.RATE] if at not in prices]
    if is_kimai or hourly:
        found[Meaning.RATE] = hourly
        found[Meaning.AMOUNT] = found[Meaning.AMOUNT] or prices
