"""Text that a spreadsheet could run, however the file is split into cells."""

import csv
import io

import pytest

from invup.downloads.csv import csv_chunks
from tests.exports.importers import download
from tests.factories import ClientFactory, ManualInvoiceFactory
from timeentries.imports.reader.words import unprotected

RISKY = ["Call;=1+1", "Call; @SUM(1)", 'a,b;"=1+1";c', "Call\t+1+1", "Call\r\n-1+1", "a;=1;=2", "=1;=2"]


def cells(text, separator):
    content = b"".join(csv_chunks([["first", text, "last"]])).decode("utf-8-sig")
    return [cell for row in csv.reader(io.StringIO(content, newline=""), delimiter=separator) for cell in row]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_under_any_separator(separator):
    found = [cell for text in RISKY for cell in cells(text, separator)]
    assert [cell for cell in found if cell.lstrip().startswith(tuple("=+-@"))] == []


def test_an_import_takes_the_marks_off_again():
    texts = [*RISKY, "Call; then e-mail", "a;'b'"]
    assert [unprotected(cells(text, ",")[1]) for text in texts] == texts


@pytest.mark.parametrize(("layout", "column"), [("xero", "*ContactName"), ("quickbooks", "*Customer")])
@pytest.mark.parametrize("currencies", [["USD"], ["USD", "EUR"]])
def test_accounting_programs_get_names_as_they_are(firm, as_, accountant, layout, column, currencies):
    names = ["@Home", "+Plus (UK) Ltd", "-Dash; +Co"]
    formulas = ["=1+1", "@SUM(1)", "-2+cmd|x!A0"]
    for name, currency in zip([*names, *formulas], currencies * 6, strict=False):
        client = ClientFactory(firm=firm, name=name, currency=currency)
        ManualInvoiceFactory(actor=accountant, client=client, issued=True)

    files = download(as_(accountant), firm, layout)

    found = {row[column] for rows in files.values() for row in rows}
    assert found == {*names, *(f"'{formula}" for formula in formulas)}
