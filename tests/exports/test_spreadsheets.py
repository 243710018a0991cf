import csv
import io
from datetime import date
from decimal import Decimal

from invup.downloads.csv import csv_chunks, csv_response
from invup.tenancy.context import inside_firm
from invup.text import formats
from rates.models import Client
from tests.factories import ClientFactory
from tests.rows import configure


def written(*cells):
    content = b"".join(csv_chunks([cells]))
    assert content.startswith(b"\xef\xbb\xbf")
    [row] = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return row


def test_text_that_begins_like_a_formula_stays_text():
    risky = ["=1+1", "+49 30", "-5", "@name", "  =1", "\t1", "\r1", "\n1", "＝1"]
    harmless = ["a=1", 'Zoë, "Ω"\n😀', ""]

    assert written(*risky, *harmless) == [*(f"'{text}" for text in risky), *harmless]
    assert written("\n=1") == ["'\n'=1"]


def test_numbers_stay_numbers():
    cells = [
        -5,
        Decimal("-12.50"),
        Decimal("1E+3"),
        Decimal("1E-8"),
        Decimal("-0.00"),
        date(2026, 3, 1),
        None,
    ]

    assert written(*cells) == ["-5", "-12.50", "1000", "0.00000001", "0.00", "2026-03-01", ""]


def test_a_long_file_is_sent_in_pieces_before_its_rows_are_all_read():
    rows = iter([["x" * 98]] * 2000)
    chunks = csv_chunks(rows)
    start = next(chunks) + next(chunks)

    assert next(rows)
    assert len(start + b"".join(chunks)) == 3 + 1999 * 100


def test_rows_are_read_inside_the_firm_and_its_locale(firm, accountant, customer, outsider):
    def rows():
        for client in Client.objects.iterator():
            yield [client.name, formats.number(1000)]

    configure(firm, locale="de_DE")
    with inside_firm(outsider.firm_id):
        ClientFactory(firm=outsider.firm, name="Not ours")
        content = csv_response(accountant, "clients", rows()).getvalue()

    assert content.decode("utf-8-sig") == "Acme Example Co,1.000\r\n"
