import re
from datetime import UTC, date, datetime
from decimal import Decimal
from html import unescape
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils.html import strip_tags

from invoicing.defaults.queries import terms_for
from invoicing.documents.queries import pdf_of
from invoicing.invoices.drafts import edit_draft
from invoicing.sending.links import share_invoice
from invoicing.sending.reminders import USUAL_MESSAGE, queue_reminders, set_reminders
from invoicing.sending.services import send_invoice
from invoicing.setup.services import update_client_terms, update_settings
from invoicing.wording.queries import groups_by_text
from invoicing.wording.services import set_wording
from invup.text.languages import PLACEHOLDER
from rates.directory.clients.services import update_client
from tests.documents.reading import text_of
from tests.factories import CreditNoteFactory, InvoiceFactory, PaymentFactory, TaxFactory
from tests.invoicing import actions
from tests.jobs.running import run_jobs
from tests.rows import configure
from tests.sending import mail_server


def link_to(member, invoice):
    return urlsplit(share_invoice(actor=member, invoice_id=invoice.pk).url).path


def read(markup):
    return " ".join(unescape(strip_tags(markup.replace("<", " <"))).split())


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("", ["Invoice 0001", "Apr 1, 2026", "1.50 h", "1,500.00 USD", "Germany"]),
        ("de", ["Rechnung 0001", "01.04.2026", "1,50 Std.", "1.500,00 USD", "Deutschland"]),
        ("fr", ["Facture 0001", "1 avr. 2026", "1 500,00 USD", "Allemagne"]),
        ("es", ["Factura 0001", "1 abr 2026", "1.500,00 USD", "Alemania"]),
        ("nl", ["Factuur 0001", "1 apr 2026", "1,50 uur", "1.500,00 USD", "Duitsland"]),
        ("it", ["Fattura 0001", "1 apr 2026", "1.500,00 USD", "Germania"]),
        ("pt", ["Fatura 0001", "01/04/2026", "1 500,00 USD", "Alemanha"]),
    ],
)
def test_the_pdf_and_the_page_follow_the_client(accountant, customer, work, language, expected):
    invoice = InvoiceFactory(actor=accountant, client=configure(customer, language=language), issued=True)
    page = Client().get(link_to(accountant, invoice)).text
    assert f'<html lang="{language or "en"}">' in page
    for text in (text_of(pdf_of(invoice)), read(page)):
        assert [each for each in expected if each not in text] == []


def test_the_format_is_the_clients_own_or_else_that_of_its_language_and_country(admin, firm, customer):
    def locale(language, country=""):
        return terms_for(firm, configure(customer, language=language, country=country)).locale

    assert [locale("de", "CH"), locale("pt", "BR"), locale("fr", "JP")] == ["de_CH", "pt_BR", "fr_FR"]
    configure(firm, locale="de_AT")
    assert [locale("", "US"), locale("de", "DE")] == ["de_AT", "de_AT"]
    configure(firm, language="de")
    assert [locale("en", "US"), locale("en", "JP")] == ["en_US", "en_GB"]
    update_client_terms(actor=admin, client_id=customer.pk, locale="sv_SE")
    assert locale("fr") == "sv_SE"


def test_an_invoice_can_have_its_own_language_which_its_credit_note_keeps(accountant, customer, work):
    draft = InvoiceFactory(actor=accountant, client=configure(customer, language="de"))
    edit_draft(actor=accountant, invoice_id=draft.pk, language="fr")
    invoice = actions.issue(accountant, draft)
    issued = pdf_of(invoice)
    update_client(actor=accountant, client_id=customer.pk, language="nl")
    note = CreditNoteFactory(actor=accountant, invoice=invoice, amount="100")
    assert "Avoir sur Facture 0001" in text_of(pdf_of(note))
    assert "Facture 0001" in text_of(issued)
    assert pdf_of(invoice) == issued


def test_the_firms_own_pages_stay_english_around_a_german_statement(as_, firm, accountant, customer, german):
    PaymentFactory(actor=accountant, invoice=german, amount="400", method="bank_transfer")
    Client().get(link_to(accountant, german))
    own = read(as_(accountant).get(firm.url("invoices:show", german.pk)).text)
    assert "Unit price" in own
    assert "Rechnung" not in own
    url = firm.url("payments:statement", customer.pk, date_from="2026-01-01", date_to="2026-12-31")
    statement = read(as_(accountant).get(url).text)
    assert "01.04.2026 Zahlung zu Rechnung 0001 (Überweisung) -400,00 1.100,00" in statement
    assert "Endsaldo 1.100,00 USD" in statement
    assert f"Statement for {customer}" in statement


def test_the_mail_is_in_the_invoices_language(accountant, german, mailbox, time_machine):
    time_machine.move_to(datetime(2026, 4, 1, tzinfo=UTC))
    send_invoice(actor=accountant, invoice_id=german.pk)
    run_jobs()
    (mail,) = mailbox.mails
    assert mail["Subject"] == "Rechnung 0001 von Sample & Partners"
    assert [part.get_filename() for part in mail.iter_attachments()] == ["Rechnung-0001.pdf"]
    text = mail_server.text_of(mail)
    assert "anbei erhalten Sie die Rechnung 0001" in text
    assert "Grüßen\nSample & Partners" in text
    assert "Zahlbar bis zum 01.05.2026: 1.500,00 USD" in text


@pytest.mark.parametrize(
    ("firm_language", "message", "expected"),
    [
        ("en", "Pay up", "keinen Zahlungseingang"),
        ("de", "Bitte zahlen", "Bitte zahlen"),
        ("de", USUAL_MESSAGE.format(firm="Sample & Partners"), "keinen Zahlungseingang"),
    ],
)
def test_a_firms_own_reminder_goes_only_in_its_own_language(
    firm, admin, german, mailbox, firm_language, message, expected
):
    configure(firm, language=firm_language)
    set_reminders(actor=admin, today=date(2026, 4, 1), is_on=True, days=[7], message=message)
    queue_reminders(firm=firm, today=date(2026, 5, 8))
    reminder = german.deliveries.get()
    assert reminder.subject == "Zahlungserinnerung: Rechnung 0001 von Sample & Partners"
    assert expected in reminder.message


def test_a_dead_link_speaks_the_browsers_language(accountant, german):
    dead = link_to(accountant, german).removesuffix("/") + "x/"
    answer = Client().get(dead, headers={"Accept-Language": "ja, nl-BE;q=0.8, en;q=0.5"})
    assert answer.status_code == 404
    assert "Deze link werkt niet" in answer.text


def test_no_word_that_a_client_reads_bypasses_the_catalogue(
    firm, admin, staff, customer, project, work, take_deposit
):
    """Every text is reworded to its placeholders alone, so only the firm's data may be left."""
    blank = {text: " ".join(["§", *(m[0] for m in PLACEHOLDER.finditer(text))]) for text in groups_by_text()}
    set_wording(actor=admin, language="de", texts=blank)
    update_settings(actor=admin, iban="DE89370400440532013000", with_appendix=True)
    configure(customer, language="de", tax_id="DE123456789")
    deposit = take_deposit()
    draft = InvoiceFactory(actor=admin, client=customer, grouping="service")
    vat = TaxFactory(name="VAT", percent=19)
    changes = {"tax_ids": [vat.pk], "discount_percent": Decimal(5), "reference": "7"}
    texts = [text_of(pdf_of(edit_draft(actor=admin, invoice_id=draft.pk, **changes)))]
    invoice = actions.issue(admin, draft)
    PaymentFactory(actor=admin, invoice=invoice, amount="10")
    for each in (deposit, invoice, CreditNoteFactory(actor=admin, invoice=invoice, amount="119")):
        link = link_to(admin, each)
        pages = (Client().get(url).text for url in (link, f"{link}time/"))
        texts += [
            text_of(pdf_of(each)),
            *(read(page.split("<main")[1].split("</main>")[0].partition(">")[2]) for page in pages),
        ]
    data = f"{firm.name} {customer.name} {customer.email} {project.name} {staff.name} {work[0].description}"
    allowed = set(re.findall(r"[^\W\d]+", f"{data} Deutschland USD VAT IBAN DE CN"))
    assert set(re.findall(r"[^\W\d]+", " ".join(texts))) - allowed == set()
