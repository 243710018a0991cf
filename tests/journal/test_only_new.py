from datetime import date

import pytest

from invoicing.exports.files import export_of
from invoicing.exports.models import ExportFile
from invoicing.exports.services import make_export
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.exports.importers import APRIL, read
from tests.factories import ManualInvoiceFactory
from tests.invoicing.actions import void
from tests.threads import race

MAY = {"date_from": "2026-05-01", "date_to": "2026-05-31"}


@pytest.fixture
def invoice_on(accountant, customer):
    return lambda *day: ManualInvoiceFactory(actor=accountant, client=customer, issued_on=date(2026, *day))


@pytest.fixture
def user(as_, accountant):
    return as_(accountant)


@pytest.fixture
def new(firm):
    return lambda layout, period: firm.url("exports:download", layout=layout, only_new=True, **period)


def numbers(response):
    return [row["Number"] for row in read(response.content)]


def test_each_document_goes_once_even_when_it_is_dated_back(firm, user, new, invoice_on):
    invoice_on(3, 31), invoice_on(4, 2)
    assert numbers(user.post(new("lines", APRIL))) == ["0002"]
    invoice_on(4, 20), invoice_on(5, 2), invoice_on(6, 1)

    assert "1 of these is dated before this period" in user.get(new("lines", MAY)).text
    assert numbers(user.post(new("lines", MAY))) == ["0003", "0004"]
    again = user.post(new("lines", MAY))
    assert (again.status_code, "nothing new to export" in again.text) == (422, True)
    assert numbers(user.post(new("invoices", MAY))) == ["0004"]

    whole = firm.url("exports:download", layout="lines", **APRIL)
    assert "2 of these have been exported" in user.get(whole).text
    assert numbers(user.post(whole)) == ["0002", "0003"]
    assert ExportFile.objects.count() == 3


def test_a_lost_download_is_fetched_again_or_forgotten(firm, accountant, user, new, invoice_on):
    invoice = invoice_on(4, 1)
    lost = user.post(new("invoices", APRIL)).content
    void(accountant, invoice)
    kept = ExportFile.objects.get()

    assert firm.url("exports:again", kept.pk) in user.get(firm.url("exports:earlier")).text
    assert user.get(firm.url("exports:again", kept.pk)).content == lost
    assert [row["Voided total"] for row in read(user.post(new("invoices", APRIL)).content)] == ["100.00"]
    user.post(firm.url("exports:forget", ExportFile.objects.latest("id").pk))
    assert numbers(user.post(new("invoices", APRIL))) == ["0001"]


def test_a_layout_without_voids_names_them_until_the_next_export(accountant, user, new, invoice_on):
    invoice = invoice_on(4, 1)
    user.post(new("lines", APRIL))
    void(accountant, invoice), void(accountant, invoice_on(4, 1)), invoice_on(5, 1)

    assert "Voided after being exported: 0001." in user.get(new("lines", MAY)).text
    assert numbers(user.post(new("lines", MAY))) == ["0003"]
    assert "Voided after" not in user.get(new("lines", MAY)).text


@pytest.mark.django_db(transaction=True)
def test_of_two_exports_at_once_one_gets_the_file(firm, accountant, invoice_on):
    day = invoice_on(4, 2).issued_on
    both = [
        export_of(accountant, day, layout="journal", date_from=day, date_to=day, only_new=True) for _ in "ab"
    ]
    assert all(export.held for export in both)

    results = race(
        firm, [lambda export=export: make_export(actor=accountant, export=export) for export in both]
    )

    assert sorted(isinstance(result, Refusal) for result in results) == [False, True]
    assert ExportFile.objects.count() == 1


def test_a_program_exports_with_its_own_codes(accountant, invoice_on):
    api = Api(accountant)
    invoice_on(4, 2)
    api.patch("journal/accounts", codes={"sales": "8400"})
    api.patch("journal/accounts", 422, codes={"sales": "=1"})
    api.patch("journal/accounts", 422, codes={"sails": "1"})

    made = api.post("exports", layout="journal", **APRIL)
    api.post("exports", 409, layout="journal", **APRIL)

    assert made["count"] == 1
    [entry] = api.get("journal?date_to=2026-04-02")["items"]
    assert [(each["code"], each["debit"], each["credit"]) for each in entry["postings"]] == [
        ("1200", "100.00", "0.00"),
        ("8400", "0.00", "100.00"),
    ]
