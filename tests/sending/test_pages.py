from uuid import uuid4

import pytest
from playwright.sync_api import expect

from invoicing.sending.models import Delivery
from invoicing.sending.services import send_invoice
from tests.browser import serious_findings
from tests.jobs.running import run_jobs
from tests.queries import count_queries


def test_with_no_mail_server_the_page_offers_the_link_and_the_pdf(as_, firm, accountant, invoice):
    browser = as_(accountant)
    page = browser.get(firm.url("invoices:show", invoice.pk)).text
    assert "This Invup has no mail server" in page
    assert f'<a href="{firm.url("documents:pdf", invoice.pk)}">the PDF</a>' in page
    assert firm.url("sending:send", invoice.pk) not in page
    assert "/i/sample/" in browser.post(firm.url("sending:share", invoice.pk), follow=True).text


def test_the_form_keeps_what_was_typed_and_sends_once(as_, firm, accountant, invoice, mailbox):
    browser, url = as_(accountant), firm.url("sending:send", invoice.pk)
    data = {"recipients": "a@example.com; b@example.com A@example.com", "subject": "Hi", "message": "Typed"}
    data["request_key"] = uuid4()
    for field, bad in [("recipients", "a@example.com, b"), ("subject", "x" * 201), ("subject", "\0")]:
        response = browser.post(url, data | {field: bad})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field])
        assert "Typed</textarea>" in response.text
    assert [browser.post(url, data).status_code for _ in range(2)] == [302, 302]
    run_jobs()
    assert mailbox.recipients == ["A@example.com", "b@example.com"]


def test_queries_do_not_grow_with_mails(as_, firm, accountant, invoice, mailbox):
    counts = []
    for recipients in (["a@example.com"], ["b@example.com", "c@example.com"]):
        send_invoice(actor=accountant, invoice_id=invoice.pk, recipients=recipients)
        urls = [firm.url(name, invoice.pk) for name in ("invoices:show", "sending:progress")]
        counts.append([count_queries(as_(accountant), url) for url in urls])
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_the_page_follows_a_mail_from_queued_to_failed_to_sent(
    visit, live_server, settings, firm, accountant, invoice, mailbox
):
    settings.BASE_URL = live_server.url
    mailbox.refusals = {"pay@example.com": "550 No such user"}
    page = visit(accountant, firm.url("invoices:show", invoice.pk))
    page.get_by_role("link", name="Send", exact=True).click()
    expect(page.get_by_label("To", exact=True)).to_have_value("pay@example.com")
    page.get_by_role("button", name="Send", exact=True).click()

    card = page.get_by_role("region", name="Sending")
    expect(card).to_contain_text("Queued", timeout=15_000)
    run_jobs()
    expect(card).to_contain_text("550 No such user", timeout=15_000)
    assert serious_findings(page) == []
    mailbox.refusals = {}
    card.get_by_role("button", name="Try again").click()
    expect(card).to_contain_text("Queued", timeout=15_000)
    run_jobs()
    expect(page.locator("#invoice-history")).to_contain_text("Mailed Invoice 0001", timeout=15_000)
    expect(card).to_contain_text("Sent")
    assert Delivery.objects.get().state == "sent"

    visit(None, card.get_by_label("The client's link").input_value().removeprefix(live_server.url))
    expect(page.get_by_role("heading", name="Invoice 0001")).to_be_visible()
    assert serious_findings(page) == []
