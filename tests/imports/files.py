"""Small files in the shape of Harvest's detailed time report, and ways to read and import a file."""

import csv
import io
from datetime import UTC, date, datetime

import pytest

from tests.factories import WeekFactory
from timeentries.imports import services
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import read_file

NOW = datetime(2026, 4, 1, 9, tzinfo=UTC)
DEFAULTS = {
    "Date": "2026-03-16",
    "Client": "Birchwood Example",
    "Project": "Shop",
    "Project Code": "",
    "Task": "Design",
    "Notes": "Sketches",
    "Hours": "1.5",
    "Billable?": "Yes",
    "Invoiced?": "No",
    "Approved?": "Yes",
    "First Name": "Robin",
    "Last Name": "Sample",
    "Billable Rate": "80.0",
    "Cost Rate": "30.0",
    "Currency": "United States Dollar - USD",
}


def harvest(*rows, separator=",", without=()):
    """Each row is what differs from the defaults: `{"Hours": "2"}`."""
    headings = [
        name for name in DEFAULTS | {k: v for row in rows for k, v in row.items()} if name not in without
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, headings, delimiter=separator, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    writer.writerows(DEFAULTS | row for row in rows)
    return text.getvalue()


def read(file, **answers):
    answers = {key.replace("_", "-", 1): answer for key, answer in answers.items()}
    return read_file(file if isinstance(file, bytes) else file.encode(), Interview(answers))


def question_on(file):
    interview = Interview()
    with pytest.raises(Unanswered):
        read_file(file if isinstance(file, bytes) else file.encode(), interview)
    return interview.open_questions[0]


def close_week(member):
    days = {"first_day": date(2026, 3, 16), "last_day": date(2026, 3, 22)}
    return WeekFactory(member=member, status="submitted", **days)


def upload(actor, text, now=NOW):
    return services.upload_file(actor=actor, file_name="time.csv", content=text.encode(), now=now)


def bring_in(actor, text, answers=None):
    waiting = upload(actor, text)
    return services.import_time(actor=actor, import_id=waiting.pk, answers=answers or {}, now=NOW)
