import re

import pytest

from invoicing.documents.queries import pdf_of
from invoicing.sending.links import share_invoice
from invoicing.sending.queries import live_link_of
from invoicing.setup.services import update_settings
from invup.audit.queries import history_of
from invup.refusals import Refusal
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    PaymentFactory,
)
from tests.invoicing import actions
from tests.queries import count_queries, writes_during


@pytest.fixture
def share(accountant):
    return lambda invoice: share_invoice(actor=accountant, invoice_id=invoice.pk).url


def test_a_visitor_sees_the_invoice_its_balance_its_pdf_and_its_time(as_, share, invoice, accountant):
    PaymentFactory(actor=accountant, invoice=invoice, amount="400")
    url = share(invoice)
    with writes_during() as writes:
        page, time, pdf = (as_(None).get(url + part) for part in ("", "time/", "pdf/"))

    assert "1,500.00 USD" in page.text
    assert "<strong>1,100.00 USD</strong>" in page.text
    for shown in ("Counted &lt;b&gt;the&lt;/b&gt; stock", "Sam Staff", "1:30"):
        assert shown in time.text
    assert set(time.context["page"][0]) == {
        "date",
        "member_name",
        "project_name",
        "description",
        "seconds",
        "included",
        "no_charge",
    }
    assert pdf.getvalue() == pdf_of(invoice)
    assert not re.search(r"77\.77|member.rate|/f/sample/|Abe Accountant", page.text + time.text, re.I)
    for response in (page, time, pdf):
        assert response["X-Robots-Tag"] == "noindex, nofollow"
        assert response["Referrer-Policy"] == "no-referrer"
        assert "no-store" in response["Cache-Control"]
    assert writes == []


def test_a_revoked_or_altered_link_shows_nothing(as_, share, firm, invoice, accountant, outsider):
    old = share(invoice)
    assert share(invoice) == old
    as_(accountant).post(firm.url("sending:revoke", invoice.pk))
    assert live_link_of(invoice) is None
    assert history_of(accountant, invoice)[0].summary == "Revoked the client's link to Invoice 0001"
    new = share(invoice)

    assert re.search(r"/i/sample/[0-9a-f]{40}/$", new)
    assert as_(None).get(new).status_code == 200
    for url in (old, new[:-2] + "/", new.replace("sample", "elsewhere"), new.replace("sample", "nobody")):
        for part in ("", "time/", "pdf/", "logo.png"):
            response = as_(None).get(url + part)
            assert (response.status_code, "Sample" in response.text) == (404, False)


def test_a_void_invoice_says_so_and_asks_for_nothing(as_, share, owner, customer):
    update_settings(actor=owner, bank_details="Pay at the counter")
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"]], issued=True)
    url = share(invoice)
    assert "Pay at the counter" in as_(None).get(url).text
    actions.void(owner, invoice, reason="Awkward client")

    page = as_(None).get(url + "pdf/", follow=True).text
    assert "This invoice is void" in page
    assert not re.search("Awkward|Pay at the counter|Download PDF|due on", page)


def test_a_credit_note_has_a_link_and_a_draft_has_none(as_, share, invoice, accountant, customer):
    page = as_(None).get(share(CreditNoteFactory(actor=accountant, invoice=invoice, amount="100"))).text
    assert "<dd>Invoice 0001</dd>" in page
    with pytest.raises(Refusal, match="Issue it first"):
        share(ManualInvoiceFactory(actor=accountant, client=customer, lines=[]))


def test_queries_do_not_grow_with_lines_or_entries(as_, share, invoice, accountant, customer, project):
    for _ in range(4):
        EntryFactory(member=accountant, project=project)
    urls = [
        share(invoice),
        share(InvoiceFactory(actor=accountant, client=customer, grouping="entry", issued=True)),
    ]
    for part, most in (("", 14), ("time/", 12)):
        small, large = (count_queries(as_(None), url + part) for url in urls)
        assert small == large <= most
