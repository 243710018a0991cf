from datetime import date

import pytest

from invup.refusals import Invalid
from tests.imports.files import question_on, read


def sheet(headings, *rows):
    """A row's leading `16` is 16 March 2026."""
    return "\n".join([headings, *(f"2026-03-{row}" if row[:2].isdigit() else row for row in rows)])


def minutes_in(file, **answers):
    reading = read(file, **answers)
    assert reading.problems == []
    return [row.seconds / 60 for row in reading.rows]


CASES = {
    "start, end and break": (
        sheet("Date,In,Out,Break (min)", "16,9am,5:30 pm,30", "17,22:00,1:00,"),
        [480, 180],
    ),
    "a long night": (sheet("Date,In,Out", "16,6 pm,7 am", "17,20:00,8:00"), [780, 720]),
    "a lunch by the clock": (
        sheet("Date,Time In,Lunch Out,Lunch In,Time Out", "16,9:00,12:00,12:30,17:00", "17,9:00,,,10:00"),
        [450, 60],
    ),
    "two shifts": (sheet("Date,In,Out,In,Out", "16,9:00,12:00,13:00,17:00", "17,9:00,12:00,,"), [420, 180]),
    "times without a colon": (sheet("Date,Start,End", "16,0900,1730", "17,930,10"), [510, 30]),
    "only billable hours": (sheet("Date,Billable hours", "16,1.5"), [90]),
    "times with dots": (sheet("Datum,Von,Bis,Pause", "16,8.30,12 Uhr,0:15"), [195]),
    "dates with times": ("Start,End,Project\n2026-03-16 22:00,2026-03-17 23:00,Shop", [1500]),
    "hours beside minutes": (sheet("Date,Hours,Minutes", "16,1,30", "17,,45", "18,2,"), [90, 45, 120]),
    "hours repeated as minutes": (sheet("Date,Hours,Minutes", "16,1,60", "17,0.5,30"), [60, 30]),
    "a unit after the name": (sheet("Datum,Dauer_Min", "16,20"), [20]),
    "hours that are clock times": (sheet("Date,Hours,Time Spent (Hours)", "16,5 - 7 pm,2"), [120]),
    "a running total": (
        sheet("Date,Total hours,Time", "16,1,1:00", "17,3,2:00", "18,3.5,0:30"),
        [60, 120, 30],
    ),
    "hours that nothing else could be": (sheet("Date,Duration", "16,1.5", "17,8"), [90, 480]),
    "minutes, by the clock": (sheet("Date,From,To,Duration", "16,9:00,9:20,20"), [20]),
    "minutes, by the amount": (sheet("Date,Duration,Rate,Amount", "16,20,90,30"), [20]),
    "parts of a day": (sheet("Date,From,To,Duration (h)", "16,0.375,0.4375,0.0625"), [90]),
    "words": (
        sheet("Date,Hours", "16,1 hour and 5 minutes", "17,PT1H30M", "18,2 horas", "19,1:30 h"),
        [65, 90, 120, 90],
    ),
    "days off": (sheet("Date,Name,Hours", "14,Kim,", "15,,", "16,Kim,8"), [480]),
    "remarks": (sheet("Date,Hours,Notes", "Week 12,,", "16,8,Menu", ",,Signed by Kim"), [480]),
    "weekly totals": (
        sheet("Date,Name,Hours,Notes", "16,Kim,2,A", "16,Kim,2,Week 12 total", "23,Kim,1,B"),
        [120, 60],
    ),
    "a total beside the table": (sheet("Date,Hours,Notes,", "16,2,A,", "16,2,,Summe", "23,1,B,"), [120, 60]),
    "a wordy subtotal": (
        sheet("Date,Hours,Notes", "16,2,A", "17,1,B", "17,3,Total for Kim", "18,1,C"),
        [120, 60, 60],
    ),
    "a bare subtotal": (
        sheet("Date,Hours,Notes", "16,2,A", "17,1,B", "17,3,", "18,1,C", ",1,", "19,1,D"),
        [120, 60, 60, 60],
    ),
    "work that mentions a total": (sheet("Date,Hours,Notes", "16,2,A", "17,2,Total rewrite"), [120, 120]),
    "a total in passing": (
        sheet("Date,Hours,Notes", "16,1,A", "16,1,B", "16,2,Fix the total row"),
        [60, 60, 120],
    ),
    "a client called Total": (
        sheet("Date,Hours,Client", "16,1,A", "16,1,B", "16,2,Total Example"),
        [60, 60, 120],
    ),
    "billable work on totals": (
        sheet("Date,Hours,Notes,Billable", "16,1,A,Yes", "16,1,Totals,Yes"),
        [60, 60],
    ),
    "the same hours without a note": (sheet("Date,Hours,Notes", "16,2,A", "17,2,", "18,1,B"), [120, 120, 60]),
}


@pytest.mark.parametrize("name", CASES)
def test_a_sheet_is_read_as_its_keeper_meant(name):
    file, minutes = CASES[name]
    assert minutes_in(file) == minutes


QUESTIONS = {
    "rival durations": (sheet("Date,Hours,Time spent", "16,8,1:00"), "column-duration", "time spent", [60]),
    "only a running total": (
        sheet("Date,Total hours", "16,1", "17,3", "18,4"),
        "column-duration",
        "2",
        [60, 180, 240],
    ),
    "only a time of day": (sheet("Date,Time", "16,9:00", "17,8:30"), "column-duration", "2", [540, 510]),
    "minutes after the point": (sheet("Date,Hours", "16,1.30", "17,0.45"), "unit-duration", "h.mm", [90, 45]),
    "minutes under Hours": (
        sheet("Date,Hours", "16,30", "17,90", "18,45"),
        "unit-duration",
        "minutes",
        [30, 90, 45],
    ),
    "parts of a day": (
        sheet("Date,Hours", "16,0.0625", "17,0.04166667", "18,0.125"),
        "unit-duration",
        "days",
        [90, 60, 180],
    ),
    "a total that is money": (
        sheet("Date,Start,End,Rate,Total", "16,9:00,10:30,50,75"),
        "column-duration",
        "none",
        [90],
    ),
    "billable hours beside others": (
        sheet("Date,Billable hours,Non-billable hours", "16,1.5,1"),
        "column-duration",
        "2",
        [90],
    ),
    "days": (sheet("Date,Duration (days)", "16,1.5"), "unit-duration", "days", [2160]),
    "decimal clock times": (sheet("Date,Start,End", "16,8.50,12.25"), "unit-clock", "hours", [225]),
    "unknown words": (sheet("Date,Kestoaika", "16,1:30"), "column-duration", "Kestoaika", [90]),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_what_cannot_be_told_is_asked(name):
    file, key, answer, minutes = QUESTIONS[name]
    assert question_on(file).key == key
    assert minutes_in(file, **{key: answer}) == minutes


def days_in(file, **answers):
    return [row.date for row in read(file, **answers).rows]


def test_dates_without_a_year_are_a_question():
    file = "Date,Hours\n27-Dec,1\n12/28/25,1\nMon 1/5,1\n29 Feb,1"
    assert question_on(file).key == "year"
    assert days_in(file, year="2025-2026") == [date(2025, 12, 27), date(2025, 12, 28), date(2026, 1, 5)]
    assert days_in(file, year="2024")[2:] == [date(2024, 1, 5), date(2024, 2, 29)]


def test_dates_that_a_spreadsheet_half_converted_are_a_question():
    file = "Date,Hours\n2026-12-03,1\n13/03/2026,1"
    assert question_on(file).key == "swapped-dates"
    assert days_in(file, swapped_dates="swap") == [date(2026, 3, 12), date(2026, 3, 13)]


def test_a_given_date_order_outweighs_a_mistyped_date():
    reading = read("Date,Hours\n02/03/2026,1\n03/13/2026,1", date_order="dmy")
    assert ([row.date for row in reading.rows], reading.problems[0].line) == ([date(2026, 3, 2)], 3)


def test_a_date_can_be_carried_down():
    file = sheet("Date,Hours,Notes", "16,1,A", ",2,B", "17,1,C")
    assert read(file).problems == [(3, "Date is empty.")]
    assert [day.day for day in days_in(file, missing_dates="above")] == [16, 16, 17]


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        (sheet("Date,Start,End", "16,9:00,5:00"), "ends before it starts"),
        (sheet("Date,Start,End", "16,13:00,5:00"), "ends before it starts"),
        (sheet("Date,Start,End", "16,1:00 PM,5:00"), "ends before it starts"),
        (sheet("Date,Start,End", "16,1:00,5:00 PM"), "morning or the afternoon"),
        (sheet("Date,Start,Break start,Break end,End", "16,9:00,12:30,1:00,17:00"), "not between"),
        (sheet("Date,Start,Break start,Break end,End", "16,9:00,12:30,,17:00"), "break needs both"),
        (sheet("Date,Start,End", "16,9:00,"), "needs both"),
        (sheet("Date,Hours", "16,1", ",2", "17,1"), "Date is empty"),
        (sheet("Date,Hours,Project", "16,1,Shop", "17,5,Total"), "not the sum"),
    ],
    ids=range(9),
)
def test_doubtful_hours_are_neither_counted_nor_dropped(file, reason):
    (problem,) = read(file).problems
    assert reason in problem.reason


@pytest.mark.parametrize(
    ("heading", "cells", "field", "values"),
    [
        ("Billable", ["x", ""], "billable", [True, False]),
        ("Billable", ["No", ""], "billable", [False, True]),
        ("Approved", ["Yes", ""], "approved", [True, False]),
        ("Non-billable", ["x", "", "No", "Non-billable"], "billable", [False, True, True, False]),
        ("Status", ["Invoiced", "Unbilled", "Paid", ""], "invoiced", [True, False, True, False]),
        ("Status", ["Approved", "Pending"], "invoiced", [False, False]),
        ("Invoice date", ["2026-04-01", ""], "invoiced", [True, False]),
        ("Rate (£/hr)", ["50"], "currency", ["GBP"]),
        ("Rate (in € per hour)", ["50"], "currency", ["EUR"]),
        ("Stundensatz (CHF/Std.)", ["50"], "currency", ["CHF"]),
        ("Rate (CA$)", ["50"], "currency", ["CAD"]),
        ("Rate (per day)", ["800"], "rate", [None]),
        ("Client", ["Acme", "〃", "ditto", "Birch"], "client", ["Acme", "Acme", "Acme", "Birch"]),
    ],
)
def test_a_column_that_decides_what_is_billed(heading, cells, field, values):
    reading = read(sheet(f"Date,Hours,{heading}", *(f"16,1.5,{cell}" for cell in cells)))
    assert [getattr(row, field) for row in reading.rows] == values


def test_the_gaps_in_a_column_of_ticks_can_be_called_billable():
    rows = read(sheet("Date,Hours,Billable", "16,1,x", "17,2,"), empty_billable="yes").rows
    assert [row.billable for row in rows] == [True, True]


def test_with_neither_a_duration_nor_a_start_a_row_is_bad():
    (problem,) = read(sheet("Date,Start,End,Notes", "16,9:00,10:00,A"), column_start_time="none").problems
    assert "needs both" in problem.reason


def test_a_second_table_with_other_columns_is_refused():
    with pytest.raises(Invalid, match="Line 3 starts a table"):
        read(sheet("Date,Hours,Rate", "16,1,9", "Date,Rate,Hours", "17,9,1"))


def test_a_task_without_a_description_beside_it_is_the_description():
    (row,) = read(sheet("Date,Vorname,Name,Task,Hours", "16,Kim,Sample,Menu,1")).rows
    assert (row.person, row.service, row.description) == ("Kim Sample", "", "Menu")
