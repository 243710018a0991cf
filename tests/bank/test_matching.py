from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html
from stdnum.iso7064 import mod_97_10

from invoicing.account.services import record_remittance, reverse_remittance
from invoicing.bank import services
from invoicing.bank.models import BankTransaction
from invoicing.bank.proposals import propose
from invoicing.bank.queries import State, transactions_in
from invoicing.closing.services import close_month
from invoicing.payments.ageing import open_invoices
from invoicing.payments.models import Remittance
from invoicing.verify.queries import verify_books
from invup.refusals import Refusal
from tests.bank.files import camt, entry, part, table, upload
from tests.factories import ClientFactory, ManualInvoiceFactory

TODAY = date(2026, 12, 1)
DAY = "2026-11-20"


@pytest.fixture(autouse=True)
def _clock(time_machine):
    time_machine.move_to("2026-12-01 12:00 +0000")


@pytest.fixture
def invoices(firm, accountant):
    miller, other = (ClientFactory(firm=firm, name=name) for name in ("Müller & Co. GmbH", "Other Ltd"))
    return [
        ManualInvoiceFactory(actor=accountant, client=client, lines=[[price]], issued=True)
        for client, price in ((miller, "100"), (miller, "250"), (other, "70"))
    ]


def proposals(actor, *rows):
    if rows:
        upload(actor, table(*(f"{DAY},{row}" for row in rows)))
    return propose(actor, list(transactions_in(actor, State.WAITING)), TODAY)


def confirm(actor, chosen):
    services.confirm_matches(actor=actor, matches=[each.match for each in chosen], today=TODAY)


def balances(invoices):
    for invoice in invoices:
        invoice.refresh_from_db()
    return [invoice.balance for invoice in invoices]


@pytest.mark.parametrize(
    ("row", "shares", "is_sure", "said"),
    [
        ("Anyone,Inv. {1},250", [0, 250, 0], True, "The text names"),
        ("Anyone,{0} and {1},350", [100, 250, 0], True, "The amount is what is owed."),
        ("Anyone,{rf},70", [0, 0, 70], True, "The reference holds"),
        ("Anyone,{1},200", [0, 200, 0], False, "50.00 USD less"),
        ("Anyone,{0},130", [100, 0, 0], False, "30.00 USD more"),
        ("MUELLER,Thanks,250", [0, 250, 0], True, "The payer has the client's name."),
        ("MUELLER,Thanks,120", [100, 20, 0], False, "oldest are paid first"),
        ("Other Ltd,{0},100", [100, 0, 0], False, "The payer looks like Other Ltd."),
        ("Anyone,Thanks,70", [0, 0, 70], False, "Only the amount agrees."),
        ("MUELLER,Paid 01.11.,250", [0, 250, 0], True, "what is owed on 0002"),
        ("MUELLER,Invoice 2,250", [0, 250, 0], True, "the digits of 0002"),
        ("Anyone,{0}7,5", [0, 0, 0], False, ""),
        ("Anyone,{0} {2},170", [0, 0, 0], False, "several clients"),
        ("Anyone,{0},€100", [0, 0, 0], False, "is in USD"),
    ],
)
def test_proposals(accountant, invoices, row, shares, is_sure, said):
    held = invoices[2].number.replace("-", "")
    rf = f"RF{mod_97_10.calc_check_digits(held + 'RF')}{held}"
    [proposal] = proposals(accountant, row.format(*(each.number for each in invoices), rf=rf))
    given = {invoice: money.amount for invoice, money in proposal.allocations}
    assert ([given.get(each, 0) for each in invoices], proposal.is_sure) == (shares, is_sure)
    assert said in " ".join(proposal.reasons + proposal.doubts)


def test_an_invoice_paid_twice_leaves_money_on_account_and_the_payer_is_learned(accountant, invoices):
    both = proposals(accountant, *[f"Parent Holdings,{invoices[0].number},100"] * 2)
    assert [each.is_sure for each in both] == [True, False]
    confirm(accountant, both)
    assert balances(invoices) == [0, 250, 70]
    assert [each.unallocated for each in Remittance.objects.all()] == [0, 100]
    [third] = proposals(accountant, "Parent Holdings,Thanks,250")
    assert third.is_sure
    assert "This payer has paid for them before." in third.reasons


def test_a_stale_proposal_confirms_nothing(accountant, invoices):
    chosen = proposals(accountant, f"A,{invoices[0].number},100", f"B,{invoices[2].number},70")
    record_remittance(
        actor=accountant, client_id=invoices[2].client_id, amount=Decimal(1), received_on=TODAY, today=TODAY
    )
    with pytest.raises(Refusal, match=r"Nothing was confirmed.*69\.00 USD"):
        confirm(accountant, chosen)
    assert balances(invoices) == [100, 250, 69]
    confirm(accountant, chosen[:1])
    with pytest.raises(Refusal, match="dealt with meanwhile"):
        confirm(accountant, chosen[:1])


def test_a_payment_that_was_typed_in_is_not_recorded_again(accountant, invoices):
    typed = record_remittance(
        actor=accountant,
        client_id=invoices[2].client_id,
        amount=Decimal(70),
        received_on=date(2026, 11, 18),
        today=TODAY,
    )
    confirm(accountant, proposals(accountant, f"A,{invoices[2].number},70"))
    assert BankTransaction.objects.get().remittance == typed == Remittance.objects.get()
    reverse_remittance(actor=accountant, remittance_id=typed.pk, reversed_on=TODAY)
    [again] = proposals(accountant)
    assert again.doubts == ["It was recorded before, and that was reversed."]


def taken_back(name):
    return camt(entry("70", part(name=name), way="DBIT", day="2026-11-25", more="<RvslInd>true</RvslInd>"))


def test_the_banks_reversal_offers_to_reverse_the_payment(firm, accountant, invoices):
    confirm(accountant, proposals(accountant, "Other Ltd,Thanks,70"))
    assert upload(accountant, taken_back("Other Ltd")).reversals == 1
    [offer] = proposals(accountant)
    assert (offer.is_sure, balances(invoices)[2]) == (False, 0)
    confirm(accountant, [offer])
    assert (balances(invoices)[2], Remittance.objects.get().reversed_on) == (70, date(2026, 11, 25))
    assert proposals(accountant) == []
    assert not any(verdict.found for verdict in verify_books(firm))
    BankTransaction.objects.filter(kind="payment").update(amount=71)
    assert [verdict.found for verdict in verify_books(firm) if "ank" in verdict.claim] == [1]


def test_a_payment_taken_back_before_it_is_recorded_is_set_aside(accountant, invoices):
    upload(accountant, taken_back("Other Ltd"))
    payment, reversal = proposals(accountant, "Other Ltd,Thanks,70")
    assert payment.match is None
    confirm(accountant, [reversal])
    assert (proposals(accountant), Remittance.objects.count()) == ([], 0)


def test_a_returned_transfer_is_not_proposed_until_it_is_brought_back(accountant, invoices):
    imported = upload(accountant, camt(entry("70", day=DAY, more="<RvslInd>true</RvslInd>")))
    assert (imported.credits, imported.returned, proposals(accountant)) == (0, 1, [])
    services.reopen(actor=accountant, transaction_id=BankTransaction.objects.get().pk)
    assert proposals(accountant)[0].client == invoices[2].client


def test_more_lines_cost_no_more_queries(accountant, invoices):
    counts = []
    for rows in (["A,x,1"], [f"MUELLER,{each.number},{each.total}" for each in invoices]):
        proposals(accountant, *rows)
        with CaptureQueriesContext(connection) as queries:
            proposals(accountant)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_from_upload_to_paid_on_the_pages(firm, accountant, invoices, as_):
    browser, url = as_(accountant), firm.url("bank:list")
    content = table(
        f"11/12/2026,A,{invoices[1].number},250", "11/12/2026,B,<b>,130", "11/12/2026,Bank,Interest,1"
    )

    def send(**answers):
        return browser.post(
            firm.url("bank:upload"), {"file": SimpleUploadedFile("a.csv", content.encode()), **answers}
        )

    assert "Which day is 11/12/2026?" in send().text
    assert send(**{"date-order": "mdy"}).status_code == 302
    boxes = html.fromstring(browser.get(url).text).xpath("//input[@name='lines']")
    assert [box.checked for box in boxes] == [True, False, False]
    assert browser.post(url, {"lines": [boxes[0].get("value")]}).status_code == 302
    assert "dealt with meanwhile" in browser.post(url, {"lines": [boxes[0].get("value")]}).text
    browser.post(url, {"lines": [boxes[2].get("value")], "set_aside": "1"})
    choose = firm.url("bank:choose", BankTransaction.objects.get(amount=130).pk)
    wrong = {"client": invoices[0].client_id, "invoices": [invoices[2].pk]}
    assert "is to Other Ltd" in browser.post(choose, wrong).text
    browser.post(choose, {"client": invoices[0].client_id})
    assert balances(invoices) == [0, 0, 70]
    assert "Nothing left to match" in browser.get(url).text
    assert "Interest" in browser.get(url, {"state": "set_aside"}).text


def test_a_payment_from_a_closed_month_is_dated_on_the_first_open_day(firm, accountant, invoices):
    closed = close_month(actor=accountant, month=date(2026, 11, 1), today=TODAY)
    [proposal] = proposals(accountant, f"Anyone,{invoices[1].number},250")
    assert proposal.doubts == ["Its month is closed, so it is dated Dec 1, 2026."]
    confirm(accountant, [proposal])

    assert Remittance.objects.get().received_on == TODAY
    assert balances(invoices) == [100, 0, 70]
    assert open_invoices(accountant, closed.last_day).get(pk=invoices[1].pk).outstanding == 250
    assert not any(verdict.found for verdict in verify_books(firm))
