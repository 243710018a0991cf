"""Downloads an export and adds it up as the other programs are understood to, without Invup's code."""

import csv
import io
import re
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from zipfile import ZipFile

APRIL = {"date_from": "2026-04-01", "date_to": "2026-04-30"}


def read(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def download(browser, firm, layout, **answers):
    """Each file's rows, by its name. A tax is given the name that its question has for it."""
    url = firm.url("exports:download", layout=layout, **APRIL)
    form = browser.get(url).context["form"]
    response = browser.post(
        url, {each.name: each.value() or each.label.partition(" for ")[2] for each in form} | answers
    )
    assert response.status_code == 200
    if response["Content-Type"] == "application/zip":
        archive = ZipFile(io.BytesIO(response.content))
        return {name: read(archive.read(name)) for name in archive.namelist()}
    return {response["Content-Disposition"].split('"')[1]: read(response.getvalue())}


def cents(value):
    return Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP)


def xero_totals(files):
    totals = Counter()
    for rows in files.values():
        assert len(rows) < 500
        assert not totals.keys() & {row["*InvoiceNumber"] for row in rows}
        for row in rows:
            assert all(value for column, value in row.items() if column.startswith("*"))
            gross = cents(row["*Quantity"]) * cents(row["*UnitAmount"])
            amount = cents(gross * (100 - Decimal(row["Discount"] or 0)) / 100)
            tax = cents(amount * sum(map(Decimal, re.findall(r"([\d.]+)%", row["*TaxType"]))) / 100)
            assert Decimal(row["TaxAmount"]) == tax
            totals[row["*InvoiceNumber"]] += amount + tax
        assert all(Decimal(row["Total"]) == totals[row["*InvoiceNumber"]] for row in rows)
    return dict(totals)


def quickbooks_totals(files):
    totals = Counter()
    for name, rows in files.items():
        numbers = {row["*InvoiceNo"] for row in rows}
        assert len(rows) < 1000
        assert len(numbers) <= 100
        assert not totals.keys() & numbers
        for row in rows:
            assert all(value for column, value in row.items() if column.startswith("*"))
            amount = cents(cents(row["ItemQuantity"]) * cents(row["ItemRate"]))
            assert Decimal(row["*ItemAmount"]) == amount >= 0
            totals[row["*InvoiceNo"]] += -amount if "credit-notes" in name else amount
    return dict(totals)
