"""Decimals follow ISO 4217, and a firm keeps those that it began with."""

from decimal import Decimal
from io import StringIO

from django.core.management import call_command

from invup.money import decimal_places
from invup.tenancy.context import inside_firm
from reports.detailed.export import entry_rows
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.rows import configure
from timeentries.models import Entry


def test_the_currencies_where_cldr_differs_from_iso_4217():
    with_cents = "AFN ALL COP HUF IDR IRR KPW LAK LBP MGA MMK SOS SYP YER"
    assert {decimal_places(code) for code in with_cents.split()} == {2}
    assert [decimal_places(code) for code in ("IQD", "JPY", "ISK", "KWD", "CLF", "USD")] == [3, 0, 0, 3, 4, 2]


def invoice_in_forints(actor):
    client = ClientFactory(firm=actor.firm, currency="HUF")
    lines = [["1001.5", TaxFactory(actor=actor, percent=27)]]
    return ManualInvoiceFactory(actor=actor, client=client, lines=lines, issued=True)


def test_a_new_firm_bills_credits_and_is_paid_in_fractions_of_a_forint(firm, admin):
    with inside_firm(firm.pk):
        invoice = invoice_in_forints(admin)
        PaymentFactory(actor=admin, invoice=invoice, amount="1000.50")
        CreditNoteFactory(actor=admin, invoice=invoice, amount="1.27")
    invoice.refresh_from_db()
    # 27% of 1,001.50 is 270.405.
    assert (invoice.total, invoice.balance) == (Decimal("1271.91"), Decimal("270.14"))


def test_firms_with_different_decimals_are_each_verified_by_their_own(admin, outsider):
    configure(admin.firm, currency_decimals={"HUF": 0})
    totals = []
    for actor in (admin, outsider):
        with inside_firm(actor.firm_id):
            totals.append(invoice_in_forints(actor).total)
    assert totals == [1273, Decimal("1271.91")]

    call_command("verify", stdout=(output := StringIO()))
    assert output.getvalue() == "The books of 2 firms are sound.\n"


def test_a_change_to_the_table_leaves_a_firm_as_it_was(firm, monkeypatch):
    monkeypatch.setattr("invup.currencies.DECIMALS", {"USD": 0})
    with inside_firm(firm.pk):
        assert (decimal_places("USD"), decimal_places("JPY")) == (2, 0)


def test_one_firms_export_does_not_lend_its_rounding_to_the_next(admin, outsider):
    configure(admin.firm, currency_decimals={"HUF": 0})
    amounts = []
    for actor in (admin, outsider):
        with inside_firm(actor.firm_id):
            RateFactory(firm=actor.firm, currency="HUF", bill_rate=1000)
            EntryFactory(member=actor, project=ProjectFactory(firm=actor.firm, currency="HUF"), minutes=20)
            heading, row = entry_rows(actor, Entry.objects.all())
            amounts.append(row[heading.index("Amount")])
    assert amounts == [333, Decimal("333.33")]
