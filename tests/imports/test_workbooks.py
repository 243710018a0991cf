from datetime import date, time, timedelta
from decimal import Decimal

import pytest

from invup.refusals import Invalid
from tests.imports.files import question_on, read
from tests.imports.workbooks import ods, xls, xlsx
from timeentries.imports.reader import workbook

MARCH_2, MARCH_3 = date(2026, 3, 2), date(2026, 3, 3)
SMALL = {"Time": [["Date", "Hours"], [MARCH_2, 1]]}


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_sheet_per_person_with_typed_cells(save):
    book = {
        "Summary": [["Name", "Hours"], ["Zoë", 27.5]],
        "Zoë": [
            [None],
            [None, "Zoë's hours"],
            [None, "Date", "From", "To", "Hours", "Rate"],
            [None, MARCH_2, time(9), time(10, 30), time(1, 30), 1.125],
            [None, MARCH_3, None, None, timedelta(hours=26), 80],
            [None, "Total", None, None, timedelta(hours=27.5)],
        ],
        "Kim": [["Stunden", "Datum"], [0.25, MARCH_2], ["soon", MARCH_3]],
    }
    reading = read(save(book))
    assert [(row.person, row.date, row.seconds, row.start, row.rate) for row in reading.rows] == [
        ("Zoë", MARCH_2, 5400, time(9), Decimal("1.125")),
        ("Zoë", MARCH_3, 93_600, None, 80),
        ("Kim", MARCH_2, 900, None, None),
    ]
    assert [reading.places.number(problem.line) for problem in reading.problems] == ["3 of “Kim”"]
    assert reading.notes == [
        "The sheet “Summary” is left out, as it lists no time.",
        "Left out, as a total or a remark: line 6 of “Zoë”.",
    ]


def test_months_are_not_people_and_hidden_sheets_are_left_out():
    def change(book):
        book["Old"].sheet_state = "hidden"
        book["March"].merge_cells("A2:A3")
        book["March"]["B3"].number_format = "h:mm"

    headings = ["Date", "Hours"]
    sheets = {"March": [headings, [MARCH_2, 1], [None, 1.0625]], "April": [headings], "Old": SMALL["Time"]}
    rows = read(xlsx(sheets, change)).rows
    assert [(row.person, row.date, row.seconds) for row in rows] == [
        ("", MARCH_2, 3600),
        ("", MARCH_2, 91_800),
    ]


def test_sheets_can_be_projects():
    file = xlsx({"Shop": SMALL["Time"], "Audit": SMALL["Time"]})
    rows = read(file, column_project="Sheet name").rows
    assert [(row.person, row.project) for row in rows] == [("", "Shop"), ("", "Audit")]


def test_a_sheet_that_repeats_the_others_is_a_question():
    headings, first, second = ["Date", "Hours"], [MARCH_2, 1], [MARCH_3, 2]
    file = xlsx({"Both": [headings, first, second], "Zoë": [headings, first], "Kim": [headings, second]})
    assert "“Both” seems to repeat" in question_on(file).help
    assert [row.seconds for row in read(file, sheet="both").rows] == [3600, 7200]


def test_cells_in_far_corners_are_refused():
    with pytest.raises(Invalid, match="far outside its table"):
        read(xlsx(SMALL, lambda book: book["Time"].cell(1_048_576, 16_384, "x")))


def test_repeated_cells_are_refused_unless_they_are_empty():
    rows = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384" {}/></table:table-row>'
    )
    assert len(read(ods(SMALL, rows.format(""))).rows) == 1
    with pytest.raises(Invalid, match="too large"):
        read(ods(SMALL, rows.format('office:value-type="float" office:value="1"')))


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_MEGABYTES", 1)
    file = ods(SMALL, " " * 2**20)
    with pytest.raises(Invalid, match="unpacks to more than 1 MB"):
        read(file)
    size_at = file.rindex(b"PK\x01\x02") + 24
    understated = file[:size_at] + (1000).to_bytes(4, "little") + file[size_at + 4 :]
    with pytest.raises(Invalid, match="not a workbook that can be read"):
        read(understated)


def test_a_damaged_workbook_is_refused():
    with pytest.raises(Invalid, match="not a workbook that can be read"):
        read(xls(SMALL)[:600])
