from invoicing.bank.models import BankTransaction
from invoicing.cards.models import CardPayment, CardSettings
from invoicing.closed_months.models import ClosedMonth
from invoicing.contracts.models import ChargedMinimum, Contract, ContractRow, EarlierRowTerms, Run
from invoicing.defaults.look import InvoiceLook
from invoicing.defaults.models import ClientTerms, InvoiceSettings, Logo, Tax
from invoicing.documents.models import Document
from invoicing.exports.models import ExportFile, ExportMark, ExportSetup
from invoicing.invoices.models import Invoice, InvoiceTax, ItemLink, Line, Link, NumberSeries
from invoicing.invoices.review_models import Review, ReviewComment
from invoicing.journal.models import AccountCode
from invoicing.ledger.models import Allocation, Freeze, FrozenFigure
from invoicing.payments.models import Payment, Remittance, WriteOff
from invoicing.products.models import EarlierProductTerms, Product
from invoicing.sending.models import (
    ClientLink,
    Contact,
    Delivery,
    MailedStatement,
    ReminderExemption,
    ReminderSettings,
)

__all__ = [
    "AccountCode",
    "Allocation",
    "BankTransaction",
    "CardPayment",
    "CardSettings",
    "ChargedMinimum",
    "ClientLink",
    "ClientTerms",
    "ClosedMonth",
    "Contact",
    "Contract",
    "ContractRow",
    "Delivery",
    "Document",
    "EarlierProductTerms",
    "EarlierRowTerms",
    "ExportFile",
    "ExportMark",
    "ExportSetup",
    "Freeze",
    "FrozenFigure",
    "Invoice",
    "InvoiceLook",
    "InvoiceSettings",
    "InvoiceTax",
    "ItemLink",
    "Line",
    "Link",
    "Logo",
    "MailedStatement",
    "NumberSeries",
    "Payment",
    "Product",
    "ReminderExemption",
    "ReminderSettings",
    "Remittance",
    "Review",
    "ReviewComment",
    "Run",
    "Tax",
    "WriteOff",
]
