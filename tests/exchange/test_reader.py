from datetime import date
from decimal import Decimal

import pytest

from invup.refusals import Invalid
from rates.exchange.ecb import read_quotes
from rates.exchange.files import MAX_BYTES
from tests.exchange.support import FRIDAY, HISTORY, MONDAY, ONE_DAY, XML, zipped

ON_MONDAY = {(MONDAY, "EUR", "USD", Decimal("1.2")), (MONDAY, "EUR", "GBP", Decimal("0.9"))}
SAME = {
    "one day": ONE_DAY,
    "xml": XML,
    "zipped on a Mac": zipped({"eurofxref.csv": ONE_DAY, "__MACOSX/._eurofxref.csv": b"\0"}),
    "zipped xml": zipped({"rates/eurofxref-daily.xml": XML}),
    "utf-16 xml": XML.decode().encode("utf-16"),
    "unicode text": "Date\tUSD\tGBP\r\n30-Mar-26\t1.2\t0.9\r\n".encode("utf-16"),
    "german": "sep=;\r\nDate;USD;GBP;\r\n30.03.2026;1,2;0,9;\r\n;;;\r\n".encode("utf-8-sig"),
    "american": b"Rates, copied\r\rDate,USD,GBP\r3/30/26 12:00:00 AM,1.2000000000000002,0.9",
    "british": b',"date","usd","gbp",Notes\n,30/03/2026,1.2,0.9,caf\xe9\n',
    "date last": b"USD,GBP,Date\n1.2,0.9,2026-03-30\n",
    "serial": b"Date,USD,GBP\n46111,1.2,0.9\n",
    "one cell a line": b'"Date, USD, GBP, "\n"30 March 2026, 1.2, 0.9, "\n',
    "pasted twice": ONE_DAY * 2,
}
REFUSED = {
    "day or its month first": b"Date,USD\n03/04/2026,1.2\n",
    "“31 February 2026” is not a date": b"Date,USD\n31 February 2026,1.2\n",
    "“9999-01-01” is not a date": b"Date,USD\n9999-01-01,1.2\n",
    "USD rate for 2026-03-30, “0”": b"Date,USD\n2026-03-30,0\n",
    "USD rate for 2026-03-30, “-1.2”": b"Date,USD\n2026-03-30,-1.2\n",
    "USD rate for 2026-03-30, “NaN”": b"Date,USD\n2026-03-30,NaN\n",
    "USD rate for 2026-03-30, “12”": b"Date,USD\n2026-03-30,1\x002\n",
    "CZK rate for 2026-03-30, “24,378”": b"Date;CZK\n2026-03-30;24,378\n",
    "CZK rate for 2026-03-30, “24.378”": b"Date;USD;CZK\n2026-03-30;1,2;24.378\n",
    "dropped the decimal points": b"Date;USD;DKK\n30.03.2026;11.684;74.727\n",
    "Line 2 does not have one value": b"Date,USD,GBP,\n2026-03-30,1,2,0,9,\n",
    "Line 3 does not have one value": HISTORY[:-12],
    "two different USD rates for 2026-03-30": HISTORY + b"2026-03-30,1.3,N/A,0.9,\n",
    "“ZZZ” is not a currency": b"Date,ZZZ\n2026-03-30,1.2\n",
    "a rate for the euro": b"Date,EUR,GBP\n2026-03-30,0.8,0.7\n",
    "no exchange rates": b"Date,USD,\n",
    "no heading": b"%PDF-1.7 \xff\x00",
    "cut short": XML[:-20],
    "web page": b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "archive is damaged": zipped({"a.csv": HISTORY})[:-30],
    "must hold one": zipped({"a.csv": HISTORY, "b.csv": ONE_DAY}),
    "workbook": zipped({"[Content_Types].xml": "<Types/>"}),
    "more than 12 MB": zipped({"a.csv": b" " * (MAX_BYTES + 1)}),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_spelling_gives_the_same_rates(content):
    assert sorted(read_quotes(content)) == sorted(ON_MONDAY)


def test_the_history_leaves_out_withdrawn_currencies():
    on_friday = {(FRIDAY, "EUR", "USD", Decimal("1.25")), (FRIDAY, "EUR", "GBP", Decimal("0.875"))}
    assert set(read_quotes(HISTORY)) == ON_MONDAY | on_friday


def test_one_clear_value_settles_the_spelling_of_the_rest():
    quotes = read_quotes(b"Date;CZK;IDR\n4/3/2026;24,378;20.082,05\n4/13/2026;24,4;19978\n")
    assert [(quote.day, str(quote.units)) for quote in quotes] == [
        (date(2026, 4, 3), "24.378"),
        (date(2026, 4, 3), "20082.05"),
        (date(2026, 4, 13), "24.4"),
        (date(2026, 4, 13), "19978"),
    ]


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=REFUSED)
def test_a_doubtful_file_is_refused_with_its_cause(message, content):
    with pytest.raises(Invalid) as refusal:
        read_quotes(content)
    assert message in refusal.value.message
