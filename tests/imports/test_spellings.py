from datetime import date

import pytest

from invup.refusals import Invalid
from tests.imports.files import question_on, read
from tests.imports.test_sheets_by_hand import sheet


def seconds_in(file, **answers):
    reading = read(file, **answers)
    assert reading.problems == []
    return [row.seconds for row in reading.rows]


@pytest.mark.parametrize(
    ("file", "seconds"),
    [
        (sheet("Date,Duration (mm:ss)", "16,12:30", "17,1:05:00"), [750, 3900]),
        (sheet("Date,Duration (hh:mm)", "16,12:30"), [45000]),
        (sheet("Date,Start,End,Duration", "16,9:00:00,9:12:30,12:30"), [750]),
        (sheet("Date,Start,End,Duration (min)", "16,9:00,10:30,1:30"), [5400]),
        (sheet("Date,Duration", "16,13:30", "17,25:00:00"), [48600, 90000]),
        (sheet("Date,Duration (hh.mm)", "16,1.30", "17,2.10"), [5400, 7800]),
        (sheet("Date,Start,End,Hours", "16,9:00,11:20,2.20", "17,9:00,11:50,2.50"), [8400, 10200]),
        (sheet("Date,Start,End,Hours", "16,9:00,11:12,2.20", "17,9:00,11:50,2.50"), [7920, 9000]),
        (sheet("Date,Start,End,Break", "16,9:00,17:00,30"), [27000]),
        (sheet("Date,Minutes", "16,1.250", "17,2.5"), [75, 150]),
        (sheet("Start date,Start,End date,End,Duration", "16,9:00,2026-03-17,11:00,2:00:00 AM"), [93600]),
        ('"Date,Hours,Notes"\n"2026-03-16,1,""a, b"""\n"March 17, 2026"\n2026-03-18,2,c', [3600, 7200]),
        (sheet("Date,Hours,Notes", '16,1,"Quick" fix', '17,2,"a" ', "18,3,b"), [3600, 7200, 10800]),
        ("Tag;Projekt;Std.\n16.03.2026;Shop;1,5", [5400]),
        (sheet("Datum / Date,Stunden / Hours", "16,1.5"), [5400]),
        (sheet("startDate,durationMinutes", "16,90"), [5400]),
    ],
)
def test_the_heading_or_the_rest_of_the_file_shows_how_long_an_entry_is(file, seconds):
    assert seconds_in(file) == seconds


@pytest.mark.parametrize(
    ("file", "key", "answer", "seconds"),
    [
        (sheet("Date,Duration (min)", "16,12:30"), "colons-duration", "mm:ss", [750]),
        (sheet("Date,Duration (min)", "16,0:30"), "colons-duration", "h:mm", [1800]),
        (sheet("Date,Duration (mm:ss)", "16,45:30:00"), "colons-duration", "mm:ss", [2730]),
        (sheet("Date,Duration", "16,45:30", "17,1:30:00"), "colons-duration", "mm:ss", [2730, 5400]),
        (sheet("Date,In,Out,Break (min)", "16,9:00,17:00,30:00"), "colons-break", "mm:ss", [27000]),
        (sheet("Date,Start,End,Hours", "16,9:00,10:30,1.30"), "unit-duration", "h.mm", [5400]),
        (
            sheet("Date,Duration", "16,0.0625", "17,1.0625", "18,0.125"),
            "unit-duration",
            "days",
            [5400, 91800, 10800],
        ),
    ],
)
def test_a_duration_with_two_readings_is_a_question(file, key, answer, seconds):
    assert question_on(file).key == key
    assert seconds_in(file, **{key: answer}) == seconds


def test_minutes_that_may_have_a_thousands_mark_are_a_bad_row():
    reading = read("Datum;Minuten\n16.03.2026;1.200\n17.03.2026;30")
    assert [row.seconds for row in reading.rows] == [1800]
    assert [problem.line for problem in reading.problems] == [2]


def test_a_stray_quote_never_swallows_the_rows_below_it():
    with pytest.raises(Invalid, match="Line 2 has a quotation mark"):
        read(sheet("Date,Hours,Notes", '16,1,"Quick', '17,2,"a" b'))


def test_spellings_of_an_hour_and_a_half():
    cells = [
        "1 1/2",
        "1½",
        "1:30 Std",
        "1.30.00",
        "1:29:59.7",
        "1899-12-30 01:30:00",
        "1:30:00 a. m.",
        "1時間30分",
    ]
    assert seconds_in(sheet("Date,Hours", *(f"16,{cell}" for cell in cells))) == [5400] * len(cells)


def test_spellings_of_a_day():
    cells = [
        *("17 marca 2026", "17 марта 2026 г.", "17Mar2026", "17 Mrz 26", "mar. 17 mars 2026", "'2026-03-17"),
        *(
            "Mar 17, 2026 at 9:00 AM",
            "Tue Mar 17 09:00:00 UTC 2026",
            "17/03/2026 9:00:00 a. m.",
            "17.03.2026 09.00",
        ),
    ]
    rows = read("Date;Hours\n" + "".join(f"{cell};1\n" for cell in cells)).rows
    assert [row.date for row in rows] == [date(2026, 3, 17)] * len(cells)


@pytest.mark.parametrize(
    ("file", "day"),
    [
        ("Date (MM.DD.YYYY),Hours\n03.04.2026,1", date(2026, 3, 4)),
        ("Date (dd/mm/yyyy),Hours\n03/04/2026,1", date(2026, 4, 3)),
        ("Date (yy/mm/dd),Hours\n26/03/04,1", date(2026, 3, 4)),
        ("Date,Hours\nWed 04/03/2026,1", date(2026, 3, 4)),
        ("Start date,End date,Hours\n03/12/2026,03/13/2026,1", date(2026, 3, 12)),
    ],
)
def test_what_stands_beside_a_date_can_show_its_order(file, day):
    assert read(file).rows[0].date == day


@pytest.mark.parametrize("mark", "/.")
@pytest.mark.parametrize(("more", "last"), [("", date(2026, 3, 17)), ("\n26/04/02,1", date(2026, 4, 2))])
def test_short_dates_that_may_start_with_the_year_are_a_question(more, last, mark):
    file = f"Date,Hours\n26/03/16,1\n26/03/17,1{more}".replace("/", mark)
    assert question_on(file).key == "date-order"
    assert read(file, date_order="ymd").rows[-1].date == last


@pytest.mark.parametrize(
    "headings",
    [
        "Date,Durée,Prix,Prix interne,Nom,Utilisateur,Client,Projet,Activité,Facturable",
        "Datum,Duur,Tarief,Intern tarief,Naam,Gebruiker,Klant,Project,Activiteit,Factureerbaar",
        "Fecha,Duración,Tarifa,Tarifa interna,Nombre,Usuario,Cliente,Proyecto,Actividad,Facturable",
        "Data,Czas trwania,Stawka,Stawka wewnętrzna,Nazwa,Użytkownik,Klient,Projekt,Aktywność,Rozliczalne",
    ],
)
def test_kimais_price_is_the_rows_amount_in_any_language(headings):
    [row] = read(f"{headings}\n2026-03-16,1:30,120,45,Kim Sample,kim,Birchwood,Shop,Design,0").rows
    assert (row.rate, row.cost_rate, row.billable) == (80, 30, False)
    assert (row.person, row.client, row.project, row.service) == ("Kim Sample", "Birchwood", "Shop", "Design")


@pytest.mark.parametrize(
    ("headings", "no"),
    [
        ("プロジェクト,ユーザー,請求可能,開始日,期間（h）", "いいえ"),
        ("프로젝트,사용자,청구 가능,시작 날짜,기간 (h)", "아니요"),
        ("Проект,Пользователь,Оплачиваемое,Дата начала,Продолжительность (ч)", "Нет"),
    ],
)
def test_headings_in_other_scripts(headings, no):
    [row] = read(f"{headings}\nShop,Kim,{no},2026/03/16,01:30:00").rows
    assert (row.project, row.person, row.billable, row.seconds) == ("Shop", "Kim", False, 5400)
