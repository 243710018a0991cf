"""Finds columns by what their headings mean."""

import re
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from invup.names import shorten, sort_key
from timeentries.imports.reader.questions import Interview, Unanswered

QUESTION_PREFIX = "column-"
_NONE = "none"


class Meaning(StrEnum):
    DATE = "date"
    DURATION = "duration"
    BILLED_TIME = "billed_time"
    START = "start_time"
    END = "end_time"
    PERSON = "person"
    FIRST_NAME = "first_name"
    LAST_NAME = "last_name"
    EMAIL = "email"
    CLIENT = "client"
    PROJECT = "project"
    SERVICE = "service"
    DESCRIPTION = "description"
    BILLABLE = "billable"
    INVOICED = "invoiced"
    APPROVED = "approved"
    RATE = "bill_rate"
    AMOUNT = "amount"
    COST = "cost_rate"
    CURRENCY = "currency"

    @property
    def label(self) -> str:
        return self.replace("_", " ").capitalize()


REQUIRED = (Meaning.DATE, Meaning.DURATION)

# Best first: beside "Hourly rate", a column called "Rate" is not the rate.
HEADINGS = {
    Meaning.DATE: ["date", "spent date", "work date", "start date", "datum", "data de inicio", "data", "day"],
    Meaning.DURATION: ["duration", "hours", "time spent", "hours worked", "minutes", "dauer", "duracao"],
    Meaning.BILLED_TIME: ["hours rounded", "rounded hours", "billed time"],
    Meaning.START: ["start time", "started at", "from", "hora de inicio"],
    Meaning.END: ["end time", "stop time", "ended at", "to", "hora de termino"],
    Meaning.PERSON: ["member", "person", "full name", "user", "name", "benutzer", "usuario"],
    Meaning.FIRST_NAME: ["first name"],
    Meaning.LAST_NAME: ["last name", "surname"],
    Meaning.EMAIL: ["email", "e mail", "email address"],
    Meaning.CLIENT: ["client", "client name", "customer", "kunde", "cliente"],
    Meaning.PROJECT: ["project", "project name", "projekt", "projeto"],
    Meaning.SERVICE: ["service", "activity", "task", "tatigkeit", "tarefa"],
    Meaning.DESCRIPTION: ["description", "notes", "note", "comment", "beschreibung", "descricao"],
    Meaning.BILLABLE: ["billable", "abrechenbar"],
    Meaning.INVOICED: ["invoiced", "billed"],
    Meaning.APPROVED: ["approved"],
    Meaning.RATE: ["billable rate", "bill rate", "hourly rate", "hourly price", "rate"],
    Meaning.AMOUNT: ["billable amount", "amount"],
    Meaning.COST: ["cost rate"],
    Meaning.CURRENCY: ["currency"],
}
_MEANINGS = {name: (meaning, rank) for meaning, names in HEADINGS.items() for rank, name in enumerate(names)}


class Heading(NamedTuple):
    """`Amount (USD)` has the name `amount` and the unit `usd`."""

    text: str
    name: str
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Heading":
        name, _, unit = sort_key(text[:200]).replace("[", "(").partition("(")
        return cls(shorten(text, 60), " ".join(re.findall(r"[^\W_]+", name)), unit.strip(")] "))


def meanings_in(cells: Sequence[str]) -> set[Meaning]:
    names = (Heading.parse(cell).name for cell in cells)
    return {_MEANINGS[name][0] for name in names if name in _MEANINGS}


def find_columns(headings: Sequence[Heading], interview: Interview) -> dict[Meaning, int]:
    """Each meaning's position. The user can overrule any, and must settle a tie or a missing one."""
    titles = {str(index): heading.text for index, heading in enumerate(headings) if heading.text}
    columns = {}
    for meaning in Meaning:
        found = _best_columns(meaning, headings)
        doubt = ""
        if len(found) > 1:
            doubt = "More than one column could be meant."
            titles |= {index: f"{headings[int(index)].text}, column {int(index) + 1}" for index in found}
        elif not found and meaning in REQUIRED:
            doubt = "No heading was recognised as this. A summary report has none: export the detailed one."
        answer = interview.ask(
            QUESTION_PREFIX + meaning,
            meaning.label,
            dict(titles) if meaning in REQUIRED else {_NONE: "Not in the file", **titles},
            assume=None if doubt else next(iter(found), _NONE),
            help=doubt,
        )
        if answer not in (None, _NONE):
            columns[meaning] = int(str(answer))
    if interview.open_questions:
        raise Unanswered
    return columns


def _best_columns(meaning: Meaning, headings: Sequence[Heading]) -> list[str]:
    # Decimal hours are rounded, so a clock-style duration beside them is the better one.
    ranks = {
        str(index): (_MEANINGS[heading.name][1], heading.unit == "decimal")
        for index, heading in enumerate(headings)
        if heading.name in HEADINGS[meaning]
    }
    best = min(ranks.values(), default=None)
    return [index for index, rank in ranks.items() if rank == best]
