from decimal import Decimal

from invoicing.documents.queries import pdf_of
from tests.deposits.acting import deposit_of
from tests.documents.conftest import european  # noqa: F401
from tests.documents.reading import text_of, values_in
from tests.documents.test_einvoices import check
from tests.factories import CreditNoteFactory, ManualInvoiceFactory, TaxFactory


def test_deposits_and_their_deductions_are_valid_einvoices(owner, european, vat):  # noqa: F811
    low = TaxFactory(actor=owner, percent=7)
    first, _ = deposit_of(owner, european, 3000, vat), deposit_of(owner, european, 100, low)
    invoice = ManualInvoiceFactory(
        actor=owner, client=european, lines=[["6000", vat]], discount_percent=Decimal(10), issued=True
    )

    cii, ubl = check(first, "3600.00")
    assert values_in(cii, "ExchangedDocument/TypeCode") == values_in(ubl, "InvoiceTypeCode") == ["386"]
    assert "Deposit invoice" in text_of(pdf_of(first))

    # 5,400 and 1,080 of tax, less 3,600 and 107.
    cii, ubl = check(invoice, "2773.00")
    assert values_in(ubl, "InvoiceTypeCode") == ["380"]
    assert values_in(ubl, "InvoiceDocumentReference/ID") == ["0001", "0002"]
    assert values_in(cii, "InvoiceReferencedDocument/IssuerAssignedID") == ["0001", "0002"]
    text = text_of(pdf_of(invoice))
    assert "Less deposit: invoice 0001" in text
    assert "Discount 10% on 6,000.00" in text
    check(CreditNoteFactory(actor=owner, invoice=invoice), "2773.00")


def test_an_invoice_that_a_deposit_covers_is_valid(owner, european, vat):  # noqa: F811
    deposit_of(owner, european, 3000, vat)
    check(ManualInvoiceFactory(actor=owner, client=european, lines=[["500", vat]], issued=True), "0.00")
