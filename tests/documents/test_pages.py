from invoicing.documents.queries import pdf_of, xml_of
from tests.factories import ManualInvoiceFactory
from tests.rows import configure


def test_the_invoice_page_offers_its_files(as_, firm, accountant, european):
    invoice = ManualInvoiceFactory(actor=accountant, client=european, lines=[["100"]], issued=True)
    browser, xml_url = as_(accountant), firm.url("documents:xml", invoice.pk)

    page = browser.get(firm.url("invoices:show", invoice.pk)).text
    pdf = browser.get(firm.url("documents:pdf", invoice.pk))

    assert firm.url("documents:pdf", invoice.pk) in page
    assert (pdf.content, pdf["Content-Type"]) == (pdf_of(invoice), "application/pdf")
    assert pdf["Content-Disposition"] == 'inline; filename="Invoice-0001.pdf"'
    for syntax in ("cii", "ubl"):
        xml = browser.get(xml_url, {"syntax": syntax})
        assert f"{xml_url}?syntax={syntax}" in page
        assert xml.content == xml_of(invoice, syntax)
        assert xml["Content-Disposition"] == f'attachment; filename="Invoice-0001.{syntax}.xml"'
    for syntax in ("pdf", "\x00"):
        assert "either cii or ubl" in browser.get(xml_url, {"syntax": syntax}).text


def test_a_draft_says_what_is_missing_and_who_can_fix_it(as_, firm, admin, accountant, customer):
    invoice = ManualInvoiceFactory(actor=admin, client=customer, lines=[["100"]])
    url = firm.url("invoices:show", invoice.pk)

    page = as_(admin).get(url).text

    assert '<details class="text-small">' in page
    assert "country is missing" in page
    assert f'{firm.url("settings:firm")}#id_country">Edit the firm' in page
    assert f'{firm.url("clients:edit", customer.pk)}#id_country">Edit the client' in page
    assert "Edit the firm" not in as_(accountant).get(url).text

    configure(firm, country="US", tax_id="12-3456789")
    configure(customer, country="US")
    assert "Once issued, this is also an e-invoice" in as_(admin).get(url).text
    refused = as_(admin).get(firm.url("documents:xml", invoice.pk))
    assert (refused.status_code, "Issue it first" in refused.text) == (409, True)


def test_details_added_later_make_no_einvoice_of_an_issued_one(as_, firm, admin, customer):
    invoice = ManualInvoiceFactory(actor=admin, client=customer, lines=[["100"]], issued=True)
    configure(firm, country="US", tax_id="12-3456789")
    configure(customer, country="US")

    page = as_(admin).get(firm.url("invoices:show", invoice.pk)).text

    assert "Why is there no e-invoice?" in page
    assert "tax ID is missing" in page
    assert as_(admin).get(firm.url("documents:xml", invoice.pk)).status_code == 409
