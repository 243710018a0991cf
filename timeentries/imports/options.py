"""The command line's answers to the questions that the preview asks."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Mapping
from typing import Any

from timeentries.imports.reader.columns import QUESTION_PREFIX
from timeentries.imports.reader.dates import ORDERS
from timeentries.imports.reader.decoding import CODE_PAGES
from timeentries.imports.reader.questions import Question
from timeentries.imports.reader.times import CLOCK_UNIT, HOURS_FIRST, MINUTES_FIRST, SECONDS_IN
from timeentries.imports.reader.values import LENGTHS, MONEY
from timeentries.imports.reader.vocabulary import Meaning

_MOST_LISTED = 16
_UNITS = [*SECONDS_IN, CLOCK_UNIT]
# Each option, the keys of the questions that it answers, and how it is declared.
_OPTIONS: dict[str, tuple[list[str], dict[str, Any]]] = {
    "--date-order": (["date-order"], {"choices": list(ORDERS), "help": "where the file does not show it"}),
    "--member": (["member"], {"metavar": "EMAIL", "help": "a member of the firm, for rows that name nobody"}),
    "--project": (["project"], {"metavar": "NAME", "help": "for rows that name no project"}),
    "--skip-bad-rows": (["bad-rows"], {"action": "store_const", "const": "skip", "help": "import the rest"}),
    "--rates": (
        ["rates"],
        {"choices": ["file", "own"], "help": "the file's rates and costs, or Invup's own"},
    ),
    "--costs": (["costs"], {"choices": ["file", "own"], "help": "for costs beside a foreign currency"}),
    "--year": (["year"], {"help": "for dates without one: 2025, or 2025-2026 for July to June"}),
    "--missing-dates": (["missing-dates"], {"choices": ["none", "above"], "help": "for rows without a date"}),
    "--swapped-dates": (["swapped-dates"], {"choices": ["keep", "swap"], "help": "for half-converted dates"}),
    "--duration-unit": (
        ["unit-duration"],
        {"choices": _UNITS, "help": "of a duration that is a bare number"},
    ),
    "--billed-unit": (["unit-billed_time"], {"choices": _UNITS, "help": "likewise, of billed time"}),
    "--break-unit": (["unit-break"], {"choices": _UNITS, "help": "likewise, of a break"}),
    "--colons": (
        [f"colons-{meaning}" for meaning in LENGTHS],
        {"choices": [HOURS_FIRST, MINUTES_FIRST], "help": "of a duration such as 12:30"},
    ),
    "--clock-unit": (
        ["unit-clock"],
        {"choices": ["hours", CLOCK_UNIT], "help": "of a time of day such as 8.50"},
    ),
    "--empty-cells": (
        [f"empty-{meaning}" for meaning in (Meaning.BILLABLE, Meaning.APPROVED)],
        {"choices": ["yes", "no"], "help": "in a Billable or Approved column that only has ticks"},
    ),
    "--decimal": (
        [f"decimal-{meaning}" for meaning in MONEY],
        {"choices": ["point", "comma"], "help": "the decimal mark of money such as 1,250"},
    ),
    "--encoding": (
        ["encoding"],
        {"choices": list(CODE_PAGES), "metavar": "CODE_PAGE", "help": "such as cp1250, if it is not Unicode"},
    ),
    "--sheet": (["sheet"], {"metavar": "NAME", "help": "one sheet of a workbook, or all"}),
    "--subtotals": (
        ["subtotals"],
        {"choices": ["skip", "keep"], "help": "for rows that look like subtotals"},
    ),
}
_OPTION_OF = {key: option for option, (keys, _) in _OPTIONS.items() for key in keys}


def declare(parser: ArgumentParser) -> None:
    for option, (_, declaration) in _OPTIONS.items():
        parser.add_argument(option, **declaration)
    parser.add_argument(
        "--column",
        action="append",
        type=_column,
        metavar="MEANING=HEADING",
        help=f"a heading, a column's number or none, for one of: {', '.join(Meaning)}",
    )
    parser.add_argument(
        "--match", action="append", type=_pair, metavar="KEY=ID", help="which of two namesakes is meant"
    )


def answers_in(options: Mapping[str, Any]) -> dict[str, str]:
    given = {key: options[option[2:].replace("-", "_")] for key, option in _OPTION_OF.items()}
    pairs = [*given.items(), *(options["column"] or ()), *(options["match"] or ())]
    return {key: answer for key, answer in pairs if answer}


def usage(question: Question, answer: str) -> str:
    if question.key in _OPTION_OF:
        return f"{_OPTION_OF[question.key]} {answer}"
    if question.key.startswith(QUESTION_PREFIX):
        return f"--column {question.key.removeprefix(QUESTION_PREFIX)}={answer}"
    return f"--match {question.key}={answer}"


def explain(question: Question, given: str | None) -> str:
    """The cause, and each option that settles it."""
    is_column = question.key.startswith(QUESTION_PREFIX)
    text = f"Which column is the {question.text.lower()}?" if is_column else question.text
    cause = " ".join(filter(None, [text, question.help, given and f"“{given}” is not one of the answers."]))
    if question.key == "member":
        return f"{cause} Give {usage(question, 'EMAIL')}, with the address of a member of the firm."
    if question.key == "year":
        return f"{cause} Give {usage(question, 'YEAR')}."
    listed = list(question.options.items())[: None if is_column else _MOST_LISTED]
    return "\n".join(
        [f"{cause} Give one of:", *(f"  {usage(question, key)}  ({label})" for key, label in listed)]
    )


def _pair(text: str) -> tuple[str, str]:
    key, _, answer = text.partition("=")
    if not key or not answer:
        raise ArgumentTypeError(f"{text!r} needs an equals sign between two words")
    return key, answer


def _column(text: str) -> tuple[str, str]:
    meaning, heading = _pair(text)
    if (meaning := meaning.lower().replace("-", "_")) not in list(Meaning):
        raise ArgumentTypeError(f"{meaning!r} is not one of {', '.join(Meaning)}")
    return QUESTION_PREFIX + meaning, heading
