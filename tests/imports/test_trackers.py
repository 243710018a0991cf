import csv
import io
import re
from datetime import date
from itertools import product

import pytest

from tests.imports import trackers
from tests.imports.files import question_on, read

ENTRIES = [
    (date(2026, 3, 16), 5400, "Zoë Sample", 90, "EUR"),
    (date(2026, 3, 16), 1200, "Zoë Sample", 90, "EUR"),
    (date(2026, 3, 2), 7200, "Kim Sample"),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%a, %B %d, %Y", "%Y-%m-%d 00:00:00"]


def entries_in(file):
    reading = read(file)
    assert reading.problems == []
    return [
        (row.date, row.seconds, row.person, *([row.rate, row.currency] if row.rate else []))
        for row in reading.rows
    ]


def saved_again(text, separator, date_format):
    def respelled(cell):
        if re.fullmatch(r"2026-\d\d-\d\d", cell):
            return date.fromisoformat(cell).strftime(date_format)
        return re.sub(r"(?<=\d)\.(?=\d)", ",", cell) if separator == ";" else cell

    rows = csv.reader(io.StringIO(text.lstrip("\ufeff")))
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(map(respelled, row) for row in rows)
    return file.getvalue()


@pytest.mark.parametrize("name", trackers.ALL)
def test_each_layout_gives_the_same_entries_however_it_was_saved(name):
    assert entries_in(trackers.ALL[name]) == ENTRIES
    ways = [
        *product(",;\t", DATES, ["utf-8"]),
        *product(",;\t", DATES[1:2], ["utf-8-sig", "utf-16", "cp1252"]),
    ]
    for separator, date_format, encoding in ways:
        file = saved_again(trackers.ALL[name], separator, date_format).encode(encoding)
        assert entries_in(file) == ENTRIES, (separator, date_format, encoding)


@pytest.mark.parametrize(
    ("name", "work"),
    [
        ("TOGGL_CLASSIC", ("", "Checkout", 'Menu, "new"\nand more')),
        ("KIMAI_1", ("Design", "", "Menu")),
        ("KIMAI_2_GERMAN", ("Design", "", "- Menü")),
        ("INVUP", ("Design", "Checkout", "=1+1")),
    ],
)
def test_what_a_task_or_an_activity_is_depends_on_the_tracker(name, work):
    first = read(trackers.ALL[name]).rows[0]
    assert (first.service, first.task, first.description) == work


def test_kimai_has_amounts_for_costs_and_calls_invoiced_time_cleared():
    assert [row.cost_rate for row in read(trackers.KIMAI_2_GERMAN).rows] == [40, 30, 0]
    assert [row.invoiced for row in read(trackers.KIMAI_1).rows] == [False, True, False]


def test_a_running_timer_is_named():
    assert read(trackers.TOGGL_NEW).notes == ["Left out, as a timer that is still running: line 2."]


def test_a_summary_report_is_not_taken_for_entries():
    file = "Project,Client,Time (h),Time (decimal),Amount (USD)\nShop,Birchwood,10:30:00,10.50,0.00\n"
    assert "export the detailed one" in question_on(file).help
