"""One cheque for two invoices, a small write-off, and a client who has paid ahead."""

from datetime import date, timedelta
from decimal import Decimal

from invoicing.account.allocating import owed_invoices
from invoicing.account.services import record_remittance
from invoicing.account.write_offs import write_off
from invoicing.payments.models import Method
from reports.demo.setup import Demo


def keep_accounts(demo: Demo, today: date) -> None:
    actor, day = demo.members["Abe Sample"], today - timedelta(3)
    slow, bakery = demo.clients["Placeholder Robotics"], demo.clients["Lorem Bakery"]
    overdue = list(owed_invoices(actor, slow.pk, slow.currency)[:2])
    instalments = {invoice.pk: min(Decimal(500), invoice.balance // 2) for invoice in overdue}
    record_remittance(
        actor=actor,
        client_id=slow.pk,
        amount=sum(instalments.values(), Decimal(0)),
        allocations=instalments,
        received_on=day,
        today=today,
        method=Method.CHEQUE,
        reference="1042",
    )
    write_off(
        actor=actor,
        invoice_id=overdue[0].pk,
        amount=Decimal(15),
        date=day,
        today=today,
        reason="Bank charges",
    )
    record_remittance(
        actor=actor,
        client_id=bakery.pk,
        amount=Decimal(250),
        allocations={},
        received_on=day,
        today=today,
        method=Method.BANK_TRANSFER,
        note="Paid ahead for the year end",
    )
