from contextlib import suppress
from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invup.refusals import Invalid
from tests.imports.files import DEFAULTS, harvest, question_on, read
from tests.randomness import examples
from timeentries.imports.checks import check_rows
from timeentries.imports.reader import table
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import read_file

FIRST = {"Notes": 'Café, "menu"\nand more', "Billable Rate": "1250.5"}
SECOND = {"Date": "2026-03-02", "Hours": "0.33", "Billable?": "No", "Invoiced?": "Yes", "Approved?": "No"}
CLEAN = harvest(FIRST, SECOND)
HEADINGS, BODY = CLEAN.split("\n", 1)


def column(heading, *cells):
    return harvest(*({heading: cell} for cell in cells))


def test_a_clean_file():
    first, second = read(CLEAN).rows
    assert (first.line, first.date, first.seconds, first.person) == (
        2,
        date(2026, 3, 16),
        5400,
        "Robin Sample",
    )
    assert (first.client, first.project, first.service) == ("Birchwood Example", "Shop", "Design")
    assert (first.rate, first.cost_rate, first.currency) == (Decimal("1250.5"), 30, "USD")
    assert first.description == 'Café, "menu"\nand more'
    assert (first.billable, first.invoiced, first.approved) == (True, False, True)
    assert (second.billable, second.invoiced, second.approved) == (False, True, False)
    assert (second.line, second.seconds) == (4, 1188)


SAVED_AGAIN = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "NUL": CLEAN.replace("Shop", "Shop\0"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": harvest(FIRST, SECOND, separator="\t"),
    "decimal commas": harvest(FIRST, SECOND, separator=";").replace(".", ",").replace("1250", "1.250"),
    "title": f"Detailed time report\nClient,All\n\n{CLEAN}",
    "separator line": f"sep=,\n{CLEAN}",
    "capitals": f"{HEADINGS.upper()}\n{BODY}",
    "blank rows": f"{HEADINGS}\n\n,,,\n{BODY}  \n",
    "repeated headings": f"{CLEAN}{HEADINGS}\n",
    "total": f"{CLEAN}Total,,,,,,1.83\n",
    "unlabelled total": f"{CLEAN},,,,,,1.83,,,,,,,,\n",
    "dated subtotal": f"{CLEAN}2026-03-16,,,,,Subtotal,1.83,,,,,,,,\n",
}


@pytest.mark.parametrize("name", SAVED_AGAIN)
def test_a_file_saved_again_reads_like_the_clean_one(name):
    reading = read(SAVED_AGAIN[name])
    assert reading.problems == []
    assert [row[1:] for row in reading.rows] == [row[1:] for row in read(CLEAN).rows]


def test_a_client_called_total_is_no_total():
    assert [row.client for row in read(column("Client", "Total")).rows] == ["Total"]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Иван Петров", "cp1251"), ("Łukasz Wąsik", "cp1250"), ("山田商事", "cp932"), ("Müller", "mac_roman")],
)
def test_a_code_page_that_is_not_plainly_western_is_asked_for(name, code_page):
    content = column("Client", name).encode(code_page)
    assert name.split()[0] in question_on(content).options[code_page]
    assert read(content, encoding=code_page).rows[0].client == name


def test_one_western_byte_in_a_utf8_file():
    content = column("Notes", "Zoë", "Ren?").encode().replace(b"Ren?", b"Ren\xe9")
    assert [row.description for row in read(content).rows] == ["Zoë", "René"]


@pytest.mark.parametrize(
    "cells",
    [
        ("16/03/2026", "02/03/2026"),
        ("3/16/26", "3/2/26"),
        ("2026/03/16", "20260302"),
        ("16 Mar 2026", "Monday, March 2nd, 2026"),
        ("16. März 2026", "2-Mar-26"),
        ("46097", "46083.5"),
        ("2026-03-16T00:00:00Z", "2026-03-02 9:30 AM"),
    ],
)
def test_spellings_of_dates(cells):
    assert [row.date for row in read(column("Date", *cells)).rows] == [date(2026, 3, 16), date(2026, 3, 2)]


def test_dates_that_fit_both_orders_are_a_question():
    file = column("Date", "02/03/2026", "04/04/2026")
    assert question_on(file).options == {
        "dmy": "2 March 2026 (day first)",
        "mdy": "3 February 2026 (month first)",
    }
    assert read(file, date_order="mdy").rows[0].date == date(2026, 2, 3)
    assert read(column("Date", "04/04/2026")).rows[0].date == date(2026, 4, 4)
    assert read(column("Date", "02.03.2026")).rows[0].date == date(2026, 3, 2)
    assert set(question_on(column("Date", "26-03-16")).options) == {"dmy", "ymd"}


def test_dates_in_two_orders_are_not_each_read_their_own_way():
    file = column("Date", "16/03/2026", "03/17/2026")
    assert "both 16/03/2026 and 03/17/2026" in question_on(file).help
    assert [problem.line for problem in read(file, date_order="dmy").problems] == [3]


def test_spellings_of_durations():
    cells = ["1.25", "1,25", "1,250", "1:15", "01:15:00", "1:15:00 AM", "1.25h", "75m", "1.25E+00", "１.２５"]
    assert [row.seconds for row in read(column("Hours", *cells)).rows] == [4500] * len(cells)


def test_a_duration_without_a_unit_is_a_question():
    file = "Date,Name,Duration\n2026-03-16,Robin,20\n"
    assert question_on(file).text == "How long is 20, under Duration?"
    assert read(file, unit_duration="minutes").rows[0].seconds == 1200
    assert read(file.replace("Duration", "Duration (s)")).rows[0].seconds == 20


@pytest.mark.parametrize(
    ("hours", "rate", "expected"),
    [
        ("1.5", "1,250", "1250"),
        ("1,5", "1,250", "1.25"),
        ("1,5", "1.250", "1250"),
        ("1", "$1 250,50", "1250.5"),
    ],
)
def test_the_rest_of_the_file_shows_the_decimal_mark(hours, rate, expected):
    file = harvest({"Hours": hours, "Billable Rate": rate}, without=["Cost Rate"])
    assert read(file).rows[0].rate == Decimal(expected)


def test_a_decimal_mark_that_nothing_shows_is_a_question():
    file = harvest({"Hours": "1", "Billable Rate": "1,250", "Cost Rate": "30"})
    assert question_on(file).text == "How much is 1,250, under Billable Rate?"
    assert read_file(file.encode(), Interview({"decimal-bill_rate": "point"})).rows[0].rate == 1250


def test_columns_are_found_by_meaning():
    (row,) = read(
        "Rate,Hourly rate (EUR),Duration (decimal),Duration (h),Kunde,Start Date,From,To\n"
        "20.00,60.00,0.33,0:20:00,Birchwood,2026-03-16,11:50pm,0:10\n"
    ).rows
    assert (row.rate, row.currency, row.seconds, row.client) == (60, "EUR", 1200, "Birchwood")
    assert (row.start, row.end) == (time(23, 50), time(0, 10))


def test_a_missing_or_doubled_column_is_a_question():
    assert question_on(harvest({}, without=["Date"])).key == "column-date"
    doubled = "Date,Hours,Hours\n2026-03-16,1,2\n"
    assert question_on(doubled).options["3"] == "Hours, column 3"
    assert read(doubled, column_duration="3").rows[0].seconds == 7200


@pytest.mark.parametrize(
    ("heading", "cell", "reason"),
    [
        ("Date", "", "Date is empty."),
        ("Date", "2026-02-30", "Date “2026-02-30” is not a date"),
        ("Date", "March 2026", "a month and a year"),
        ("Date", "9999-01-01", "is not from 1970 to 2099"),
        ("Hours", "", "Hours is empty."),
        ("Hours", "NaN", "Hours “NaN” is not a duration"),
        ("Hours", "-1", "is negative"),
        ("Hours", "1e99", "more than 10,000 hours"),
        ("Billable?", "Maybe", "neither Yes nor No"),
        ("Billable Rate", "about 80", "is not a number"),
        ("Billable Rate", "-80", "bill rate is negative"),
        ("Billable Rate", "€80", "more than one currency: EUR and USD"),
        ("Cost Rate", "1e30", "cost rate is too large"),
        ("Currency", "Doubloons", "no currency code"),
        ("Email", "robin", "not an e-mail address"),
        ("Project", "x" * 201, "more than 200 characters"),
        ("Notes", "x" * 5001, "more than 5,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_row_is_named_with_its_line_and_reason(heading, cell, reason):
    reading = read(harvest(FIRST, {heading: cell}))
    rows, problems = check_rows(reading.rows)
    (problem,) = reading.problems + problems
    assert (len(rows), problem.line) == (1, 4)
    assert reason in problem.reason


def test_cells_that_slipped_are_not_read():
    file = harvest({}, {"Notes": "a+b"}, {}).replace("+", ",") + "2026-03-16,Birchwood,Shop,,Design,Cut off,1"
    assert [(line, reason[:23]) for line, reason in read(file).problems] == [
        (3, "It has 16 cells for 15 "),
        (5, "It ends after 7 of the "),
    ]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (" \n", "is empty"),
        (HEADINGS, "no entries"),
        ("Dear Robin,\nhello", "No row of headings"),
        (b"PK\x03\x04", "not a workbook"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
        (harvest({}, {"Notes": "+"}, {}).replace("+", '"open'), "Line 3 has a quotation mark"),
    ],
    ids=range(6),
)
def test_an_unreadable_file_is_refused_with_the_cause(file, cause):
    with pytest.raises(Invalid, match=cause):
        read(file)


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 2)
    assert len(read(harvest({}, {})).rows) == 2
    with pytest.raises(Invalid, match="more than 2 rows"):
        read(harvest({}, {}, {}))


@examples(100)
@given(st.sampled_from(list(DEFAULTS)), st.text("0129.,:-/e ²٣a\0") | st.text())
def test_no_cell_makes_a_row_vanish(heading, cell):
    with suppress(Unanswered):
        reading = read(harvest({heading: cell.replace("\r", "")}))
        assert len(reading.rows) + len(reading.problems) == 1 or reading.skipped
