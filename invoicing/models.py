from invoicing.invoices.models import Invoice, InvoiceTax, Line, Link, NumberSeries
from invoicing.payments.models import Payment
from invoicing.setup.models import ClientTerms, InvoiceSettings, Logo, Tax

__all__ = [
    "ClientTerms",
    "Invoice",
    "InvoiceSettings",
    "InvoiceTax",
    "Line",
    "Link",
    "Logo",
    "NumberSeries",
    "Payment",
    "Tax",
]
