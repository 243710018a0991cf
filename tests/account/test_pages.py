import html
import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from invoicing.payments.models import Remittance
from tests.browser import serious_findings
from tests.factories import CreditNoteFactory
from tests.queries import count_queries
from tests.rows import configure


@pytest.mark.django_db(transaction=True)
def test_one_cheque_for_three_invoices_and_the_rest_for_the_next(visit, firm, accountant, customer, books):
    for amount in (1000, 2000, 500):
        books.invoice(amount)
    page = visit(accountant, firm.url("remittances:record"))
    page.get_by_role("combobox", name="Client").fill(customer.name)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Record 3,500.00 USD")).to_be_visible()

    page.get_by_label("Amount", exact=True).fill("1200")
    second = page.get_by_label("Amount for invoice 0002")
    expect(second).to_have_attribute("placeholder", "200.00")
    page.get_by_role("checkbox", name="0001").uncheck()
    expect(second).to_have_attribute("placeholder", "1,200.00")
    second.fill("900")
    expect(page.get_by_label("Amount for invoice 0003")).to_have_attribute("placeholder", "300.00")
    assert serious_findings(page) == []
    second.fill("")
    page.get_by_role("checkbox", name="0001").check()
    page.get_by_label("Amount", exact=True).fill("4000")
    expect(page.get_by_text("500.00 USD stays on account")).to_be_visible()
    page.get_by_label("Reference").fill("1042")
    page.keyboard.press("Enter")

    expect(page.get_by_text("500.00 USD is on no invoice yet")).to_be_visible()
    assert (books.balances(), Remittance.objects.get().reference) == ([0, 0, 0], "1042")
    visit(accountant, firm.url("invoices:show", books.invoice(800).pk))
    page.get_by_role("link", name="Apply it").click()
    page.get_by_role("dialog").get_by_role("button", name="Apply").click()
    expect(page.get_by_text("300.00 USD left to pay")).to_be_visible()


def test_only_the_shares_that_were_shown_are_recorded(as_, firm, accountant, customer, books):
    first, _ = books.invoice(100), books.invoice(50)
    browser, url = as_(accountant), firm.url("remittances:record")
    data = {"client": customer.pk, "amount": "120", "received_on": "2026-03-10"}
    shown = browser.post(url, data).context["form"].fingerprint
    books.receive(10)

    stale = browser.post(url, data | {"confirm": shown})

    assert (stale.status_code, Remittance.objects.count()) == (422, 1)
    assert "the amounts have changed" in stale.text
    data["confirm"] = stale.context["form"].fingerprint
    for mistake, message in [
        ({f"share_{first.pk}": "91"}, "Only 90.00 USD is left to pay"),
        ({f"share_{first.pk}": "ten"}, "Enter a number"),
        ({f"share_{first.pk}": "-1"}, "above 0"),
        ({f"share_{first.pk}": "90", "amount": "80"}, "but there is only 80.00 USD"),
        ({"amount": "1.0005"}, "2 decimals"),
        ({"client": "\0"}, "Choose the client"),
        ({"received_on": "2099-01-01"}, "today or an earlier day"),
    ]:
        response = browser.post(url, data | mistake)
        assert (response.status_code, message in response.text) == (422, True), mistake
    assert browser.post(url, data).status_code == 302
    assert books.balances() == [0, 20]


def test_a_client_who_owes_in_two_currencies_is_asked_which(as_, firm, accountant, customer, books):
    books.invoice(100)
    configure(customer, currency="EUR")
    books.invoice(50)
    browser, url = as_(accountant), firm.url("remittances:record", client=customer.pk)
    assert "Record 50.00 EUR" in browser.get(url).text
    data = {"client": customer.pk, "currency": "USD", "received_on": "2026-03-10"}
    assert "Record 100.00 USD" in browser.post(url, data).text


def test_the_dialogs_of_an_invoice(as_, firm, accountant, books):
    first, second = books.invoice(100), books.invoice(50)
    cheque, browser = books.receive(130), as_(accountant)
    CreditNoteFactory(actor=accountant, invoice=first, amount="10")

    def post(name, *rows, **data):
        assert browser.post(firm.url(name, *(row.pk for row in rows)), data).status_code == 302
        return books.balances()

    assert post("remittances:move", first, amount="10", day="2026-04-01") == [0, 20]
    assert post("remittances:refund", cheque, amount="4", day="2026-04-01") == [0, 20]
    assert post("remittances:write_off", second, amount="20", day="2026-04-02") == [0, 0]
    assert post("remittances:reverse_write_off", second, second.write_offs.get()) == [0, 20]
    assert post("remittances:reverse", cheque.refunds.get(), reversed_on="2026-04-01") == [0, 20]
    assert post("payments:reverse", second, second.payments.get(), what="whole") == [90, 50]
    assert books.owed("04-02") == -10


def test_each_figure_of_the_ageing_opens_to_its_money_on_account(as_, firm, accountant, books):
    books.invoice(100)
    books.receive(30, to={})
    browser = as_(accountant)
    page = browser.get(firm.url("payments:ageing", on="2026-03-31")).text
    links = re.findall(r'href="([^"]*ageing/invoices/[^"]*)">([-\d.,]+)', page)

    assert [figure for _, figure in links] == ["100.00", "-30.00", "70.00"] * 2
    for url, figure in links:
        assert [each.amount for each in browser.get(html.unescape(url)).context["totals"]] == [
            Decimal(figure)
        ]


def test_more_rows_cost_no_more_queries(as_, firm, accountant, customer, books):
    def add_rows():
        books.receive(20, to={books.invoice(50): 5, books.invoice(50): 5})

    browser = as_(accountant)
    urls = [firm.url(f"remittances:{name}", client=customer.pk) for name in ("list", "record")]
    add_rows()
    before = [count_queries(browser, url) for url in urls]
    add_rows()
    assert [count_queries(browser, url) for url in urls] == before
