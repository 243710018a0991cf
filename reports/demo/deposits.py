"""A deposit on the fixed-fee project, which its milestones will deduct."""

from datetime import date
from decimal import Decimal

from invoicing.deposits.services import create_deposit
from invoicing.issuing.services import issue_invoice
from rates.models import Billing
from rates.queries import projects_of
from reports.demo.setup import Demo


def invoice_a_deposit(demo: Demo, today: date) -> None:
    project = projects_of(demo.owner).get(billing=Billing.FIXED_FEE)
    assert project.client_id
    deposit = create_deposit(
        actor=demo.owner, client_id=project.client_id, project_id=project.pk, percent=Decimal(20)
    )
    issue_invoice(actor=demo.owner, invoice_id=deposit.pk, issued_on=today)
