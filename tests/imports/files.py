"""Small files in the shape of Harvest's detailed time report."""

import csv
import io
from datetime import UTC, datetime

from timeentries.imports import services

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


def upload(actor, text, now=NOW):
    return services.upload_file(actor=actor, file_name="time.csv", content=text.encode(), now=now)


def bring_in(actor, text, answers=None):
    waiting = upload(actor, text)
    return services.import_time(actor=actor, import_id=waiting.pk, answers=answers or {}, now=NOW)
