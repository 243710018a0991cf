"""Good files, damaged at random. Each is refused with a reason, or imported whole and only once."""

import csv
import io
import re
from contextlib import suppress
from datetime import UTC, date, datetime
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pytest
from hypothesis import HealthCheck, given
from hypothesis import strategies as st

from invup.refusals import Refusal
from tests.access.test_walk import undone
from tests.imports import trackers, workbooks
from tests.imports.files import harvest
from tests.randomness import examples
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.services import import_file
from timeentries.models import Entry

NOW = datetime(2026, 4, 1, 9, tzinfo=UTC)
TEXTS = [
    harvest({}, {"Date": "2026-03-17", "Invoiced?": "Yes"}),
    *trackers.ALL.values(),
]
SHEETS = {"Time": [["Date", "Person", "Project", "Hours"], [date(2026, 3, 16), "Robin Sample", "Shop", 1.5]]}
BAD_CELLS = [
    *(
        "",
        " ",
        "-",
        "\0",
        "\ufeff",
        "\u202e",
        '"',
        "=1+1",
        "x" * 201,
        "x" * 5001,
        "ß" * 200,
        "²",
        "٣",
        "a@",
        "ABC",
    ),
    *(
        "-1",
        "0",
        "NaN",
        "Infinity",
        "1e400",
        "1e-400",
        "9" * 40,
        "9" * 5000,
        "0.00001",
        "1,2.3",
        "1/0",
        "€1 USD",
    ),
    *("25:61", "-0:30", "99999:00", "0000-00-00", "0001-01-01", "9999-12-31", "2026-02-30", "31/31/31"),
]
anywhere = st.integers(0, 10_000)


def repacked(book, change=lambda name, content: content):
    """With fixed dates, so that a seed gives the same bytes on any day."""
    with ZipFile(io.BytesIO(book)) as source, ZipFile(output := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            content = re.sub(rb"[\d-]+T[\d:]+Z", b"2026-04-01T09:00:00Z", source.read(name))
            copy.writestr(ZipInfo(name), change(name, content), ZIP_DEFLATED)
    return output.getvalue()


ZIPPED = [repacked(workbooks.xlsx(SHEETS)), repacked(workbooks.ods(SHEETS))]


@st.composite
def with_bad_cells(draw):
    rows = [row for row in csv.reader(io.StringIO(draw(st.sampled_from(TEXTS)))) if row]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows[::-1]))
        row[draw(anywhere) % len(row)] = draw(st.sampled_from(BAD_CELLS) | st.text(max_size=8))
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


@st.composite
def with_bad_bytes(draw, files):
    content = draw(st.sampled_from(files))
    start = draw(anywhere) % len(content)
    lost = draw(st.sampled_from([1, 0, 20, len(content)]))
    return content[:start] + draw(st.binary(max_size=4)) + content[start + lost :]


@st.composite
def with_a_bad_sheet(draw):
    def damage(name, content):
        return draw(with_bad_bytes([content])) if name.endswith(("sheet1.xml", "content.xml")) else content

    return repacked(draw(st.sampled_from(ZIPPED)), damage)


def import_answering(actor, content, choice, answers):
    """Adds an answer to `answers` for each question that comes up."""
    while True:
        interview = Interview(answers)
        try:
            return import_file(actor=actor, file_name="time", content=content, interview=interview, now=NOW)
        except Unanswered:
            question = interview.open_questions[0]
            assert question.key not in answers, "An answer that was on offer was not taken."
            options = list(question.options) or ["Robin Sample"]
            answers[question.key] = options[choice % len(options)]


def outcome_of(actor, content, choice):
    answers = {}
    try:
        plan = import_answering(actor, content, choice, answers)
    except Refusal as refusal:
        assert refusal.message  # noqa: PT017
        assert not Entry.objects.exists()
        return "refused"
    if plan.is_blocked:
        assert all(line and reason for line, reason in plan.problems)
        assert not Entry.objects.exists()
        return "bad rows named"
    assert sorted(Entry.objects.values_list("date", "seconds")) == sorted(
        (row.date, row.seconds) for row in plan.new_rows.values()
    )
    with suppress(Refusal):
        import_answering(actor, content, choice, answers)
    assert Entry.objects.count() == len(plan.new_rows)
    return "imported"


DAMAGE = {
    "cells": (with_bad_cells(), {"imported", "bad rows named"}),
    "text": (
        with_bad_bytes([text.encode(encoding) for text in TEXTS for encoding in ("utf-8", "utf-16")]),
        {"imported", "refused"},
    ),
    "workbook": (with_bad_bytes([*ZIPPED, workbooks.xls(SHEETS)]), {"refused"}),
    "sheet": (with_a_bad_sheet(), {"refused"}),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_file_is_refused_or_imported_whole(owner, kind):
    (files, expected), seen = DAMAGE[kind], set()

    @examples(40, suppress_health_check=list(HealthCheck))
    @given(files, st.integers(0, 5))
    def try_one(content, choice):
        with undone():
            owner.refresh_from_db()
            seen.add(outcome_of(owner, content, choice))

    try_one()
    assert seen >= expected
