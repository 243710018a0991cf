"""Short ways to keep one client's account."""

from datetime import date
from decimal import Decimal

from invoicing.account import services, write_offs
from invoicing.invoices.models import Invoice
from invoicing.payments.ageing import ageing_on
from invoicing.payments.statements import statements_for
from invoicing.verify.queries import verify_books
from tests.factories import ManualInvoiceFactory

TODAY = date(2026, 6, 30)


def day(text):
    return date.fromisoformat(f"2026-{text}")


class Books:
    def __init__(self, actor, client):
        self.actor, self.client, self.now = actor, client, {"actor": actor, "today": TODAY}

    def invoice(self, amount, on="03-01", **options):
        options = {"client": self.client, "terms_days": 0, **options}
        return ManualInvoiceFactory(actor=self.actor, lines=[[str(amount)]], issued_on=day(on), **options)

    def receive(self, amount, on="03-10", to=None, **options):
        if to is not None:
            options["allocations"] = {invoice.pk: Decimal(share) for invoice, share in to.items()}
        return services.record_remittance(
            **self.now, client_id=self.client.pk, amount=Decimal(amount), received_on=day(on), **options
        )

    def reverse(self, remittance, on):
        return services.reverse_remittance(**self.now, remittance_id=remittance.pk, reversed_on=day(on))

    def apply(self, invoice, on, **options):
        return services.apply_from_account(**self.now, invoice_id=invoice.pk, applied_on=day(on), **options)

    def move(self, invoice, on, **options):
        return services.move_to_account(**self.now, invoice_id=invoice.pk, moved_on=day(on), **options)

    def refund(self, remittance, on, **options):
        return services.refund_remittance(
            **self.now, remittance_id=remittance.pk, refunded_on=day(on), **options
        )

    def write_off(self, invoice, on, **options):
        return write_offs.write_off(**self.now, invoice_id=invoice.pk, date=day(on), **options)

    def restore(self, row, on):
        return write_offs.reverse_write_off(
            **self.now, invoice_id=row.invoice_id, write_off_id=row.pk, reversed_on=day(on)
        )

    def balances(self):
        return [invoice.balance for invoice in Invoice.objects.filter(kind="invoice").order_by("id")]

    def bands(self, on):
        rows = [table.clients.get(self.client.pk) for table in ageing_on(self.actor, day(on))]
        return {band: money.amount for row in rows if row for band, money in row.amounts.items()}

    def lines(self, on):
        return [
            (f"{movement.day:%m-%d}", movement.text, movement.amount.amount)
            for statement in statements_for(self.actor, self.client, day("01-01"), day(on))
            for movement in statement.movements
        ]

    def owed(self, on):
        total = sum(self.bands(on).values())
        assert total == sum(line[-1] for line in self.lines(on)), "The statement and the ageing differ."
        return total

    def faults(self):
        return [fault.message for verdict in verify_books(self.actor.firm) for fault in verdict.faults]
