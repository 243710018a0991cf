from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect

from invoicing.billing.selection import ConvertTo, Selection
from invoicing.billing.services import create_invoice
from invoicing.documents.queries import pdf_of, xml_of
from invoicing.invoices.drafts import edit_draft, edit_line
from invoicing.invoices.models import Invoice, Link
from invoicing.rules.conversion import Target, convert_time
from invoicing.sending.links import share_invoice
from invup.refusals import Refusal
from rates.exchange.converter import Exchange
from rates.exchange.services import upload_exchange_rates
from tests.api.calling import Api
from tests.browser import serious_findings
from tests.documents.reading import text_of, values_in
from tests.exchange.support import FRIDAY, HISTORY, MONDAY, enter
from tests.factories import CreditNoteFactory, EntryFactory, InvoiceFactory, ProjectFactory, RateFactory
from tests.invoicing import actions
from tests.queries import count_queries
from tests.rows import configure

IN_DOLLARS = ConvertTo("USD", MONDAY)
POUNDS = "Converted from 1,250.00 GBP at 1 GBP = 1.33333 USD (rate of Mar 30, 2026)"
CENTS = {"USD": "0.01", "JPY": "1", "KWD": "0.001"}


@pytest.fixture
def pounds(firm, admin, customer, project):
    """300 USD, 200 EUR and 1,250 GBP, the last in the two entries that this returns."""
    upload_exchange_rates(actor=admin, content=HISTORY)
    paris = ProjectFactory(firm=firm, name="Paris", client=customer, currency="EUR")
    london = ProjectFactory(firm=firm, name="London", client=customer, currency="GBP")
    for currency in ("USD", "EUR", "GBP"):
        RateFactory(firm=firm, bill_rate=100, currency=currency)
    EntryFactory(member=admin, project=project, minutes=180)
    EntryFactory(member=admin, project=paris, minutes=120)
    return [EntryFactory(member=admin, project=london, minutes=minutes) for minutes in (600, 150)]


def figures(invoice):
    return list(invoice.lines.order_by("position").values_list("quantity", "unit_price", "amount"))


def decimals(*rows):
    return [tuple(map(Decimal, row.split())) for row in rows]


@given(
    seconds=st.integers(1, 100 * 3600),
    rate=st.decimals("0.01", "2000", places=2),
    factor=st.decimals("0.001", "200", places=6),
    currency=st.sampled_from(list(CENTS)),
)
def test_a_client_can_redo_the_arithmetic(seconds, rate, factor, currency):
    def rounded(value):
        return value.quantize(Decimal(CENTS[currency]), ROUND_HALF_UP)

    target = Target(currency, {"EUR": Exchange(Fraction(factor), MONDAY)})
    line, conversion = convert_time({rate: seconds}, "EUR", target)
    with localcontext(prec=60):
        assert line.amount == rounded(seconds * rate * factor / 3600)
        assert line.amount == rounded(line.quantity * line.unit_price)
        assert line.amount == rounded(conversion.source_amount * conversion.exchange_rate)


@pytest.mark.parametrize(
    ("time", "factor", "currency", "expected", "source"),
    [
        # Rounding to 83.33 EUR first would give 15,562.
        ({"100": 3000}, "186.75", "JPY", "0.83334 18675 15563", "83.334"),
        # The nearest price, 178.9409, would give 11,094.34.
        ({"133.33": 62 * 3600}, "1.34209", "USD", "62 178.9408 11094.33", "8266.46"),
        ({"100": 3600, "50": 3600}, "1.2", "USD", "1 180 180", "150"),
        ({"0": 3600}, "1.2", "USD", "1 0 0", "0"),
    ],
)
def test_a_line_is_rounded_once(time, factor, currency, expected, source):
    target = Target(currency, {"EUR": Exchange(Fraction(factor), MONDAY)})
    line, conversion = convert_time({Decimal(rate): seconds for rate, seconds in time.items()}, "EUR", target)
    assert [(line.quantity, line.unit_price, line.amount)] == decimals(expected)
    assert conversion.source_amount == Decimal(source)


def test_currencies_share_an_invoice_only_on_request(accountant, customer, pounds):
    with pytest.raises(Refusal, match="in EUR and GBP and USD"):
        InvoiceFactory(actor=accountant, client=customer)
    with pytest.raises(Refusal, match=r"from EUR to JPY for Mar 30, 2026\. .* from GBP to JPY"):
        InvoiceFactory(actor=accountant, client=customer, convert_to=ConvertTo("JPY", MONDAY))

    invoice = InvoiceFactory(actor=accountant, client=customer, grouping="single", convert_to=IN_DOLLARS)
    assert figures(invoice) == decimals("3 100 300", "12.5 133.333 1666.66", "2 120 240")
    assert (invoice.currency, invoice.total) == ("USD", Decimal("2206.66"))
    assert set(Link.objects.values_list("currency", "rate")) == {("USD", 100), ("EUR", 100), ("GBP", 100)}
    pounds[0].refresh_from_db()
    assert (pounds[0].currency, pounds[0].locked_rate) == ("GBP", 100)


def test_the_fingerprint_covers_the_rate_and_its_date(admin, customer, pounds):
    selection = Selection(customer, convert_to=ConvertTo("USD", FRIDAY.replace(day=29)))
    for units in ("1.25", "1.2500001"):
        seen = actions.preview(admin, customer, convert_to=selection.convert_to)
        enter(admin, "EUR", units, "USD", FRIDAY.replace(day=28))
        assert actions.preview(admin, customer, convert_to=selection.convert_to).sums == seen.sums
        with pytest.raises(Refusal, match="have changed"):
            create_invoice(actor=admin, selection=selection, fingerprint=seen.fingerprint)


def test_every_copy_of_the_invoice_prints_the_rate_that_it_was_made_at(firm, admin, customer, pounds, as_):
    configure(firm, country="US", tax_id="12-3456789")
    configure(customer, country="GB")
    invoice = InvoiceFactory(actor=admin, client=customer, convert_to=IN_DOLLARS)
    edit_draft(actor=admin, invoice_id=invoice.pk, with_appendix=True)
    enter(admin, "GBP", "2", "USD")
    invoice = actions.issue(admin, invoice)

    page = as_(admin).get(firm.url("invoices:show", invoice.pk))
    assert POUNDS in page.text
    assert page.context["time"].value == Decimal("2206.66")
    assert POUNDS in as_(None).get(share_invoice(actor=admin, invoice_id=invoice.pk).url).text
    assert POUNDS in (pdf := text_of(pdf_of(invoice)))
    assert "100.00 GBP 10:00" in pdf
    assert POUNDS in values_in(xml_of(invoice, "ubl"), "InvoiceLine/Note")
    assert POUNDS in values_in(xml_of(invoice, "cii"), "IncludedNote/Content")
    line = invoice.lines.get(name="London")
    entries = as_(admin).get(firm.url("invoices:line_entries", invoice.pk, line.pk)).text
    assert ">1,250.00 GBP<" in entries
    assert ">1,666.66 USD<" in entries
    assert "now bills" not in entries


def test_credit_notes_copy_the_rate_and_cancel_to_the_cent(admin, customer, pounds):
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True, convert_to=IN_DOLLARS)
    part = CreditNoteFactory(actor=admin, invoice=invoice, entry_ids=[pounds[1].pk])
    assert figures(part) == decimals("2.5 133.333 333.33")
    assert part.lines.get().conversion_note == POUNDS.replace("1,250.00 ", "")
    rest = CreditNoteFactory(actor=admin, invoice=invoice)
    assert rest.lines.get(name="Paris").conversion_note.startswith(
        "Converted from 200.00 EUR at 1 EUR = 1.2 "
    )
    assert part.total + rest.total == Decimal("2206.66")


def test_an_edited_line_no_longer_claims_its_source_amount(admin, customer, pounds):
    invoice = InvoiceFactory(actor=admin, client=customer, convert_to=IN_DOLLARS)
    line = invoice.lines.get(name="London")
    line = edit_line(actor=admin, invoice_id=invoice.pk, line_id=line.pk, quantity=Decimal(12))
    assert line.conversion_note == POUNDS.replace("1,250.00 ", "")


def test_converted_lines_cost_no_queries_of_their_own(firm, admin, customer, pounds, as_):
    browser = as_(admin)
    invoices = [
        InvoiceFactory(actor=admin, client=customer, grouping="entry", convert_to=IN_DOLLARS, entry_ids=ids)
        for ids in (frozenset({pounds[0].pk}), None)
    ]
    browser.get(firm.url("invoices:list"))
    short, long = (count_queries(browser, firm.url("invoices:show", each.pk)) for each in invoices)
    assert short == long


def test_the_api_converts_on_request(accountant, customer, pounds):
    api, body = Api(accountant), {"client_id": customer.pk, "grouping": "project"}
    api.post("invoices/preview", 409, **body)
    api.post("invoices", 422, **body, exchange_date="2026-03-29")
    api.post("invoices", 422, **body, convert_to="USD", currency="USD")
    body["convert_to"] = "EUR"
    assert "Apr 6, 2026" in api.post("invoices/preview", 409, **body, exchange_date="2026-04-06")["detail"]
    preview = api.post("invoices/preview", 200, **body, exchange_date="2026-03-29")
    invoice = api.post("invoices", **body, exchange_date="2026-03-29", fingerprint=preview["fingerprint"])
    for answer in (preview, invoice):
        assert [line["amount"] for line in answer["lines"]] == ["240.00", "1428.58", "200.00"]
        assert answer["lines"][2]["conversion"] is None
        assert answer["lines"][0]["conversion"] == {
            "source_currency": "USD",
            "source_amount": "300.00",
            "exchange_rate": "0.8",
            "exchange_date": "2026-03-27",
        }


@pytest.mark.django_db(transaction=True)
def test_from_a_missing_rate_to_a_converted_draft(firm, admin, customer, pounds, visit):
    enter(admin, "EUR", "1.1", "USD", MONDAY.replace(month=4))
    page = visit(admin, firm.url("wizard:review", customer.pk))
    expect(page.get_by_label("At the exchange rates of")).to_be_hidden()
    page.get_by_label("Convert currencies").check()
    page.get_by_label("At the exchange rates of").fill("2026-04-30")
    expect(page.locator("#preview")).to_contain_text("no exchange rate from GBP to USD for Apr 30, 2026")
    page.get_by_role("link", name="Enter a rate").click()
    page.get_by_label("Is worth").fill("1.27")
    page.get_by_role("button", name="Save rate").click()
    create = page.get_by_role("button", name="Create draft for 2,107.50 USD")
    expect(create).to_be_visible()
    assert serious_findings(page) == []
    create.click()
    expect(page.locator(".paper")).to_contain_text("1,250.00 GBP at 1 GBP = 1.27 USD (rate of Apr 30, 2026)")
    assert Invoice.objects.get().total == Decimal("2107.50")
