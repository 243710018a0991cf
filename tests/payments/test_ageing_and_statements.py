import html
import random
import re
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from invoicing.invoices.models import Invoice
from invoicing.payments.ageing import ageing_on
from invoicing.payments.services import reverse_payment
from invoicing.payments.statements import statements_for
from invup.money import Money
from invup.refusals import Refusal
from tests.factories import ClientFactory, CreditNoteFactory, ManualInvoiceFactory, PaymentFactory
from tests.invoicing.actions import void
from tests.queries import count_queries
from tests.rows import configure

DAY = date(2026, 6, 30)


def due(actor, client, amount, on):
    return ManualInvoiceFactory(actor=actor, client=client, lines=[[amount]], terms_days=0, issued_on=on)


def reverse(actor, payment):
    """As a mistake, from its own day."""
    reverse_payment(
        actor=actor, invoice_id=payment.invoice_id, payment_id=payment.pk, reversed_on=payment.paid_on
    )


def in_currency(code, figures):
    return {band: Money(figure, code) for band, figure in figures.items()}


def nonzero(amounts):
    return {key: amount for key, amount in amounts.items() if amount}


def test_each_figure_holds_and_leads_to_the_invoices_of_its_band(as_, firm, accountant, customer):
    for power, days in enumerate([-1, 0, 1, 30, 31, 60, 61, 90, 91]):
        due(accountant, customer, str(2**power), DAY - timedelta(days))
    abroad = ClientFactory(firm=firm, name="Zed <b>", currency="EUR")
    due(accountant, abroad, "7", DAY)
    due(accountant, ClientFactory(firm=firm, name="Beta"), "1000", DAY)
    overpaid = due(accountant, abroad, "50", DAY)
    PaymentFactory(actor=accountant, invoice=overpaid, amount="50", paid_on=DAY)
    CreditNoteFactory(actor=accountant, invoice=overpaid, amount="20", issued_on=DAY)

    dollars, euros = ageing_on(accountant, DAY)

    late = {"1-30": 4 + 8, "31-60": 16 + 32, "61-90": 64 + 128, "over_90": 256}
    assert dollars.clients[customer.pk].amounts == in_currency("USD", {"not_due": 2, **late})
    assert dollars.totals.amounts == in_currency("USD", {"not_due": 1002, **late})
    assert euros.totals.amounts == in_currency("EUR", {"not_due": 7, "in_credit": -20})
    browser = as_(accountant)
    page = browser.get(firm.url("payments:ageing", on=DAY)).text
    links = re.findall(r'href="([^"]*ageing/invoices/[^"]*)">([-\d.,]+)', page)
    assert len(links) == 6 + 2 + 6 + 3 + 3
    for url, figure in links:
        context = browser.get(html.unescape(url)).context
        [total] = (each.amount for each in context["totals"])
        assert total == sum(each.outstanding for each in context["page"]) == Decimal(figure.replace(",", ""))
    assert "Zed &lt;b&gt;" in page
    assert browser.get(firm.url("payments:ageing_file", "csv", on=DAY)).getvalue().decode().splitlines()[
        1:
    ] == [
        f"{customer.name},USD,2.00,12.00,48.00,192.00,256.00,0.00,0.00,510.00",
        "Beta,USD,1000.00,0.00,0.00,0.00,0.00,0.00,0.00,1000.00",
        "Zed <b>,EUR,7.00,0.00,0.00,0.00,0.00,-20.00,0.00,-13.00",
    ]


def test_a_statement_runs_from_its_opening_to_its_closing_balance(as_, firm, accountant, customer):
    march = due(accountant, customer, "100", date(2026, 3, 31))
    PaymentFactory(actor=accountant, invoice=march, amount="30", paid_on=date(2026, 3, 31))
    PaymentFactory(
        actor=accountant, invoice=march, amount="70", paid_on=date(2026, 4, 1), note="Chased twice"
    )
    april = due(accountant, customer, "250.50", date(2026, 4, 1))
    reverse(
        accountant, PaymentFactory(actor=accountant, invoice=april, amount="99", paid_on=date(2026, 4, 2))
    )
    void(accountant, due(accountant, customer, "888", date(2026, 4, 3)))
    CreditNoteFactory(actor=accountant, invoice=march, amount="10", issued_on=date(2026, 4, 20))
    PaymentFactory(actor=accountant, invoice=march, amount="10", paid_on=date(2026, 4, 30), refund=True)
    PaymentFactory(actor=accountant, invoice=april, amount="1", paid_on=date(2026, 5, 1))

    url = firm.url("payments:statement", customer.pk, date_from="2026-04-01", date_to="2026-04-30")
    response = as_(accountant).get(url)

    [statement] = response.context["statements"]
    assert (statement.opening, statement.closing) == (Money(70, "USD"), Money("250.5", "USD"))
    assert [
        (movement.text, movement.amount.amount, balance.amount) for movement, balance in statement.rows
    ] == [
        ("Invoice 0002", 250.5, 320.5),
        ("Payment on invoice 0001", -70, 250.5),
        ("Credit note CN-0001, for invoice 0001", -10, 240.5),
        ("Refund on invoice 0001", 10, 250.5),
    ]
    assert "250.50 USD" in response.text
    assert "Chased" not in response.text


def test_statement_ageing_and_balances_agree_on_any_day(firm, accountant, customer):
    dice, start = random.Random(5), date(2026, 1, 1)
    clients = [customer, ClientFactory(firm=firm, name="Yen Example", currency="JPY")]
    # The day, client and amount of all that happened and still counts.
    events = []
    for _ in range(12):
        client, day, total = (
            dice.choice(clients),
            start + timedelta(dice.randrange(90)),
            dice.randrange(1, 500),
        )
        invoice = due(accountant, client, str(total), day)
        events.append((day, client, total))
        for action in dice.choices(["pay", "pay", "credit", "refund", "reverse"], k=5):
            amount = dice.randint(1, total // 2 + 1)
            on = day + timedelta(dice.randrange(-10, 60))
            with suppress(Refusal):
                if action == "credit":
                    CreditNoteFactory(actor=accountant, invoice=invoice, amount=str(amount), issued_on=on)
                elif action == "reverse":
                    reverse(
                        accountant,
                        PaymentFactory(actor=accountant, invoice=invoice, amount=amount, paid_on=on),
                    )
                    continue
                else:
                    PaymentFactory(
                        actor=accountant,
                        invoice=invoice,
                        amount=amount,
                        paid_on=on,
                        refund=action == "refund",
                    )
                events.append((on, client, amount if action == "refund" else -amount))
    assert len(events) > 35

    for day in [start + timedelta(days) for days in range(0, 161, 16)]:
        owed = Counter()
        for on, client, amount in events:
            owed[client.pk, client.currency] += amount if on <= day else 0
        tables = ageing_on(accountant, day)
        aged = {(pk, row.currency): row.total.amount for table in tables for pk, row in table.clients.items()}
        closing, opening = {}, {}
        for client in clients:
            for each in statements_for(accountant, client, day - timedelta(20), day):
                closing[client.pk, each.currency] = each.closing.amount
            for each in statements_for(accountant, client, day + timedelta(1), day + timedelta(9)):
                opening[client.pk, each.currency] = each.opening.amount
        assert nonzero(aged) == nonzero(closing) == nonzero(opening) == nonzero(owed)

    balances = Counter()
    for invoice in Invoice.objects.all():
        balances[invoice.client_id, invoice.currency] += invoice.balance
    assert nonzero(balances) == nonzero(owed) != {}


def test_currencies_stay_apart_and_more_rows_cost_no_more_queries(as_, firm, accountant, customer):
    def add_rows():
        invoice = due(accountant, customer, "100", DAY)
        PaymentFactory(actor=accountant, invoice=invoice, amount="10", paid_on=DAY)
        CreditNoteFactory(actor=accountant, invoice=invoice, amount="5", issued_on=DAY)
        due(accountant, ClientFactory(firm=firm, name=f"Client {invoice.pk}"), "1", DAY)

    browser, period = as_(accountant), {"date_from": DAY, "date_to": DAY, "on": DAY}
    pages = [["payments:ageing"], ["payments:aged_invoices"], ["payments:statement", customer.pk]]
    add_rows()
    before = [count_queries(browser, firm.url(*page, **period)) for page in pages]
    configure(customer, currency="EUR")
    add_rows()
    add_rows()

    assert [count_queries(browser, firm.url(*page, **period)) for page in pages] == before
    statements = statements_for(accountant, customer, DAY, DAY)
    assert [each.closing for each in statements] == [Money(170, "EUR"), Money(85, "USD")]


def test_a_statement_says_when_the_client_is_in_credit(as_, firm, accountant, customer):
    invoice = due(accountant, customer, "50", DAY)
    PaymentFactory(actor=accountant, invoice=invoice, amount="50", paid_on=DAY)
    CreditNoteFactory(actor=accountant, invoice=invoice, amount="20", issued_on=DAY)

    page = as_(accountant).get(firm.url("payments:statement", customer.pk, date_from=DAY, date_to=DAY)).text

    assert "Closing balance, in credit" in page
    assert "-20.00 USD" in page


def test_bad_dates_are_explained(as_, firm, accountant, customer):
    browser = as_(accountant)
    for url, message in [
        (firm.url("payments:ageing", on="9999-12-31"), "2099 or earlier"),
        (firm.url("payments:aged_invoices", on="0001-01-01", band="\0"), "1970 or later"),
        (
            firm.url("payments:statement", customer.pk, date_from=DAY, date_to="2026-01-01"),
            "cannot end before",
        ),
    ]:
        response = browser.get(url)
        assert response.status_code == 422
        assert message in response.text
