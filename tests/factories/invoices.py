"""Whatever carries money is made through the services, by the member given as `actor`."""

from datetime import date
from decimal import Decimal
from uuid import UUID

from factory import RelatedFactory, SelfAttribute, Sequence, SubFactory, Trait
from factory.django import DjangoModelFactory

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.defaults.models import ClientTerms, InvoiceSettings, Logo, Tax
from invoicing.invoices import drafts
from invoicing.invoices.models import Invoice
from invoicing.issuing.services import issue_invoice
from invoicing.payments.models import Payment
from invoicing.payments.services import record_payment
from invoicing.rules.grouping import Grouping
from invoicing.sending.models import Delivery
from invoicing.setup.taxes import create_tax
from invup.roles import Role
from tests.factories.firms import InFirmFactory, MemberFactory, as_decimal
from tests.factories.projects import ClientFactory

ISSUE_DAY = date(2026, 4, 1)


class ByAccountantFactory(DjangoModelFactory):
    class Meta:
        abstract = True

    actor = SubFactory(MemberFactory, role=Role.ACCOUNTANT)


class TaxFactory(ByAccountantFactory):
    class Meta:
        model = Tax

    name = "VAT"
    percent = as_decimal(20)

    @classmethod
    def _create(cls, model_class, **arguments):
        return create_tax(**arguments)


class DraftFactory(ByAccountantFactory):
    """A draft, unless it is `issued` or `paid`. A subclass says where the lines come from."""

    class Meta:
        abstract = True
        model = Invoice

    class Params:
        issued = Trait(issued_on=ISSUE_DAY)
        paid = Trait(
            issued=True,
            payment=RelatedFactory(
                "tests.factories.PaymentFactory",
                factory_related_name="invoice",
                actor=SelfAttribute("..actor"),
                paid_on=SelfAttribute("..issued_on"),
            ),
        )

    client = SubFactory(ClientFactory, firm=SelfAttribute("..actor.firm"))
    issued_on = None

    @classmethod
    def _create(cls, model_class, *, actor, issued_on, **arguments):
        invoice = cls._draft(actor=actor, **arguments)
        return (
            issue_invoice(actor=actor, invoice_id=invoice.pk, issued_on=issued_on) if issued_on else invoice
        )

    @classmethod
    def _after_postgeneration(cls, instance, create, results=None):
        if results.get("payment"):
            instance.refresh_from_db()


class InvoiceFactory(DraftFactory):
    """Bills the client's time, as the wizard does. It takes any field of `Selection`."""

    grouping = Grouping.PROJECT
    confirm_rebill = False

    @classmethod
    def _draft(cls, *, actor, grouping, confirm_rebill, **options):
        selection = Selection(grouping=Grouping(grouping), **options)
        return create_invoice(actor=actor, selection=selection, confirm_rebill=confirm_rebill)


class ManualInvoiceFactory(DraftFactory):
    """Each line is a price, and then any taxes: `lines=[["100", vat], ["-5"]]`."""

    lines = (("100",),)

    @classmethod
    def _draft(cls, *, actor, client, lines, **details):
        invoice = drafts.create_empty_draft(actor=actor, client_id=client.pk)
        for number, (price, *taxes) in enumerate(lines, start=1):
            drafts.add_line(
                actor=actor,
                invoice_id=invoice.pk,
                name=f"Item {number}",
                quantity=Decimal(1),
                unit_price=Decimal(price),
                tax_ids=[tax.pk for tax in taxes],
            )
        return drafts.edit_draft(actor=actor, invoice_id=invoice.pk, **details)


class PaymentFactory(ByAccountantFactory):
    """Without an amount, it pays the invoice's total."""

    class Meta:
        model = Payment

    invoice = SubFactory(ManualInvoiceFactory, actor=SelfAttribute("..actor"), issued=True)
    amount = as_decimal(SelfAttribute("invoice.total"))
    paid_on = ISSUE_DAY
    today = SelfAttribute("paid_on")

    @classmethod
    def _create(cls, model_class, *, invoice, **arguments):
        return record_payment(invoice_id=invoice.pk, **arguments)


class CreditNoteFactory(ByAccountantFactory):
    """It takes any field of `Credit`. With none, it credits all that is left."""

    class Meta:
        model = Invoice

    invoice = SubFactory(ManualInvoiceFactory, actor=SelfAttribute("..actor"), issued=True)
    amount = as_decimal(None)
    issued_on = ISSUE_DAY

    @classmethod
    def _create(cls, model_class, *, actor, invoice, issued_on, **credit):
        return credit_invoice(
            actor=actor, invoice_id=invoice.pk, credit=Credit(**credit), issued_on=issued_on
        )


class DeliveryFactory(DjangoModelFactory):
    class Meta:
        model = Delivery

    invoice = SubFactory(ManualInvoiceFactory, issued=True)
    firm = SelfAttribute("invoice.firm")
    request_key = Sequence(lambda number: UUID(int=number))
    recipient = "pay@example.com"


class InvoiceSettingsFactory(InFirmFactory):
    class Meta:
        model = InvoiceSettings


class ClientTermsFactory(InFirmFactory):
    class Meta:
        model = ClientTerms

    client = SubFactory(ClientFactory, firm=SelfAttribute("..firm"))


class LogoFactory(InFirmFactory):
    class Meta:
        model = Logo

    png = b"pixels"
