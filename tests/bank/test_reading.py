import io
from decimal import Decimal
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from invoicing.bank.reader.files import MAX_BOOKINGS, MAX_BYTES, read_file
from invup.refusals import Invalid
from tests.bank.files import camt, entry, mt940, ofx, part, table
from timeentries.imports.reader.questions import Interview, Unanswered


def read(content, interview=None):
    content = content.encode() if isinstance(content, str) else content
    return read_file(content, interview or Interview(), "USD")


def paid(content, interview=None):
    return [each.amount for each in read(content, interview).payments]


def zipped(*files):
    with ZipFile(stream := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for number, content in enumerate(files):
            archive.writestr(f"{number}.xml", content)
    return stream.getvalue()


READABLE = {
    "a batch": (camt(entry("24", part("15.00"), part("9"))), "15 9"),
    "a batch less a fee": (camt(entry("23", part("15.00"), part("9"))), "23"),
    "pending": (camt(entry("5", status="PDNG"), entry("6"), entry("7", way="DBIT")), "6"),
    "returned": (camt(entry("5", part(more="<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>")), entry("6")), "6"),
    "a debit reversed": (camt(entry("5", more="<RvslInd>true</RvslInd>")), ""),
    "a zip that repeats a day": (zipped(camt(entry("5")), camt(entry("5")), camt(entry("6"))), "5 6"),
    "equal twice": (mt940(*[":61:260320C10,18NTRFNONREF"] * 2), "10.18 10.18"),
    "R as a currency's letter": (mt940(":61:2603200320CR15,NTRF", ":61:2603200320RD7,NTRF"), "15"),
    "no type, and a point": (mt940(":61:260320C5,", ":61:260320C12.50NTRF"), "5 12.50"),
    "RETOURE": (mt940(":61:260320C5,NTRF", ":86:159?00RETOURE?20x", ":61:260320C6,NTRF"), "6"),
    "a payer's word": (mt940(":61:260320C5,NTRF", ":86:166?00GUTSCHRIFT?20Retoure 4"), "5"),
    "two accounts": (mt940(":61:260320C5,NTRF") + "\n" + mt940(":61:260320C6,NTRF"), "5 6"),
    "a decimal comma": (ofx("<TRNAMT>  47,01", "<TRNAMT>-3,00"), "47.01"),
    "no signs": (ofx("<TRNTYPE>DEBIT<TRNAMT>5", "<TRNTYPE>CREDIT<TRNAMT>6</TRNAMT>"), "6"),
    "a balance as a booking": (ofx("<TRNAMT>900<MEMO>Saldo Anterior", "<TRNAMT>6<MEMO>Balance"), "6"),
    "corrected": (ofx("<TRNAMT>5<FITID>1", "<TRNAMT>6<FITID>2<CORRECTFITID>1<CORRECTACTION>REPLACE"), "6"),
    "a title block": (
        "Konto;Giro\n\nBuchung;Empfänger;Saldo;Betrag\n20.03.2026;Müller;1.300,00;1.200,5\n".encode(
            "latin-1"
        ),
        "1200.5",
    ),
    "two columns": ("Date,Paid out,Paid in\n13 Jun 2025,£30.00,\n14 Jun 2025,,£10.00\nTotal,30,10", "10"),
    "a direction": ("Datum;Af Bij;Bedrag (EUR)\n20260320;Af;5,00\n20260320;Bij;6,00", "6"),
    "ways to write a debit": (
        table(*(f"2026-03-20,A,B,{each}" for each in ("(1.00)", "2.00-", "-$3", "4.00 DR", "5.00 CR", "+6"))),
        "5 6",
    ),
    "a status": ("Date,Amount,Status\n2026-03-20,5,Pending\n2026-03-20,6,Completed", "6"),
    "the balance of an invoice": (table("2026-03-01,,Opening balance,900", "2026-03-20,A,Balance,6"), "6"),
    "no headings": ("20/03/2026,-5.00,Shop,95.00\n21/03/2026,6.00,A,101.00\n22/03/2026,7.00,B,108.00", "6 7"),
    "a bare comma in the last text": ("Date,Amount,Memo\n2026-03-20,6.00,Ann, thanks", "6"),
    "a foreign amount first": ("Date,Amount (foreign),Amount (USD)\n2026-03-20,5,6", "6"),
    "UTF-16": (table("2026-03-20,A,B,6").replace(",", "\t").encode("utf-16"), "6"),
}


@pytest.mark.parametrize("case", READABLE)
def test_only_booked_payments_count(case):
    content, amounts = READABLE[case]
    assert paid(content) == [Decimal(each) for each in amounts.split()]


REFUSED = {
    "empty": (b" \n", "empty"),
    "a PDF": (b"%PDF-1.7", "a PDF"),
    "prose": ("Dear Sir,\nhello", "not a bank statement"),
    "other XML": ("<Invoice/>", "not a bank statement"),
    "an entity": (camt(entry("&x;")).replace("?>", '?><!DOCTYPE d [<!ENTITY x "5">]>'), "entities"),
    "an entity in OFX": ('<!DOCTYPE d [<!ENTITY x "5">]>' + ofx("<TRNAMT>&x;"), "entities"),
    "camt cut off": (camt(entry("5"))[:-30], "cut off"),
    "MT940 cut off": (mt940(":61:260320C5,NTRF")[:-22], "stops before"),
    "OFX cut off": (ofx("<TRNAMT>5")[:-20], "stops before"),
    "a bad camt amount": (camt(entry("5,00")), "Entry 1 of statement 1 has “5,00”"),
    "a bad MT940 amount": (mt940(":61:260320C1.234,56NTRF"), "1.234,56NTRF” cannot be read"),
    "a bad CSV amount": (table("2026-03-20,A,B,5O"), "Line 2 has “5O”"),
    "a bad date": (table("2026-02-30,A,B,5"), "Line 2 has “2026-02-30”"),
    "no date": (table("2026-03-20,A,B,5", ",A,B,6"), "Line 3 has “” for a date"),
    "a comma too many": (table("2026-03-20,A,B,1,200.00"), "Line 2 has 5 cells"),
    "a bare comma in the amount": ("Date,Amount,Memo\n2026-03-20,1,200.00,Ann", "Line 2 has 4 cells"),
    "two amount columns": ("Date,Amount USD,Amount CAD\n2026-03-20,5,\n2026-03-21,,6", "second column"),
    "part of a cent": (camt(entry("5.001")), "not a possible amount"),
    "too large": (b"x" * (MAX_BYTES + 1), "more than 10 MB"),
    "too large unpacked": (zipped(b"x" * (MAX_BYTES + 1)), "more than 10 MB"),
    "too long": (ofx(*["<TRNAMT>5"] * (MAX_BOOKINGS + 1)), "more than 20,000"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_the_cause(case):
    content, cause = REFUSED[case]
    with pytest.raises(Invalid, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("content", "key", "answer", "amounts"),
    [
        (table("03/04/2026,A,B,5"), "date-order", "dmy", [5]),
        (table('2026-03-20,A,B,"1,250"'), "decimal-mark", "point", [1250]),
        (table("2026-03-20,A,Shop,5", "2026-03-21,,Payment - thank you,-6"), "money-in", "negative", [6]),
        ("Date,Type,Amount\n2026-03-20,Card payment,5", "money-in", "negative", []),
        ("20.03.2026;Shop;5,00;\n21.03.2026;A;;6,00", "amount-column", "4", [6]),
    ],
)
def test_what_can_be_read_in_two_ways_is_asked(content, key, answer, amounts):
    with pytest.raises(Unanswered):
        read(content, interview := Interview())
    assert [question.key for question in interview.open_questions] == [key]
    assert paid(content, Interview({key: answer})) == amounts


def test_mt940_gives_the_payer_and_text_whole():
    german = ":86:166?00GUTSCHRIFT?20EREF+E1?21SVWZ+Rechnung 2026-?220042?31DE0\r\n2000?32Max Mus?33ter"
    dutch = ":86:/CNTP/NL01TEST0123/TESTNL2A/Jan Voorbeeld///REMI/USTD//Factuur 20\r\n26-0043/"
    reading = read(mt940(":61:260320C5,NTRF", german, ":61:260320C6,NTRF", dutch, closing="12,"))
    assert [(each.party, each.party_account, each.text) for each in reading.payments] == [
        ("Max Muster", "DE02000", "Rechnung 2026-0042"),
        ("Jan Voorbeeld", "NL01TEST0123", "Factuur 2026-0043"),
    ]
    assert reading.notes == [
        "The balances of statement 1/1 of 00000000/12345678 differ from its bookings by 1."
    ]


def test_a_currency_that_is_given_yields_to_the_files_own():
    given = Interview({"currency": "chf"})
    reading = read(table("2026-03-20,A,B,5", "2026-03-20,A,B,€6"), given)
    assert [each.currency for each in reading.payments] == ["CHF", "EUR"]
    assert "USD is assumed" in " ".join(read(table("2026-03-20,A,B,5")).notes)
