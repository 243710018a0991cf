from decimal import Decimal

from invoicing.documents.queries import pdf_of
from tests.deposits.acting import deposit_of
from tests.documents.conftest import european  # noqa: F401
from tests.documents.reading import text_of, values_in
from tests.documents.test_einvoices import check
from tests.factories import CreditNoteFactory, ManualInvoiceFactory, TaxFactory


def test_deposits_and_their_deductions_are_valid_einvoices(owner, european, vat):  # noqa: F811
    low = TaxFactory(actor=owner, percent=7)
    first, _ = deposit_of(owner, european, 300, vat), deposit_of(owner, european, 10, low)
    invoice = ManualInvoiceFactory(
        actor=owner, client=european, lines=[["600", vat]], discount_percent=Decimal(10), issued=True
    )

    cii, ubl = check(first, "360.00")
    assert values_in(cii, "ExchangedDocument/TypeCode") == values_in(ubl, "InvoiceTypeCode") == ["386"]
    assert "Deposit invoice" in text_of(pdf_of(first))

    # 540 and 108 of tax, less 360 and 10.70.
    cii, ubl = check(invoice, "277.30")
    assert values_in(ubl, "InvoiceTypeCode") == ["380"]
    assert values_in(ubl, "InvoiceDocumentReference/ID") == ["0001", "0002"]
    assert values_in(cii, "InvoiceReferencedDocument/IssuerAssignedID") == ["0001", "0002"]
    text = text_of(pdf_of(invoice))
    assert "Less deposit: invoice 0001" in text
    assert "Discount 10% on 600.00" in text
    check(CreditNoteFactory(actor=owner, invoice=invoice), "277.30")


def test_an_invoice_that_a_deposit_covers_is_valid(owner, european, vat):  # noqa: F811
    deposit_of(owner, european, 300, vat)
    check(ManualInvoiceFactory(actor=owner, client=european, lines=[["50", vat]], issued=True), "0.00")
