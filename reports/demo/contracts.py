"""The demo firm's products, and the contracts that bill them."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from invoicing.contracts.models import Contract
from invoicing.contracts.product_services import create_product, update_product
from invoicing.contracts.runs import run_next_period
from invoicing.contracts.services import create_contract
from invoicing.invoices.models import Invoice
from reports.demo.setup import Demo

ON_RETAINER = "Lorem Bakery"


def add_contracts(demo: Demo, *, retainer_from: date, payroll_from: date) -> None:
    def product(name: str, calculation: str, **options: Any) -> dict[str, Any]:
        made = create_product(actor=demo.owner, name=name, calculation=calculation, **options)
        return {"product_id": made.pk}

    def contract(client: str, name: str, starts_on: date, *rows: dict[str, Any]) -> None:
        create_contract(
            actor=demo.owner,
            client_id=demo.clients[client].pk,
            name=name,
            frequency="monthly",
            starts_on=starts_on,
            rows=rows,
        )

    hours = {"included_seconds": 40 * 3600, "carry_over": True, "overage_rate": Decimal(150)}
    books = product("Bookkeeping retainer", "retainer", price=Decimal(4800), **hours)
    staff = product("Payroll team", "member_rate") | {"project_ids": [demo.projects["Payroll"].pk]}
    payslips = product("Payslips", "fixed", price=Decimal("6.50")) | {"quantity": Decimal(48)}
    product("Help desk", "hourly", price=Decimal(110), minimum_seconds=30 * 60)
    contract(ON_RETAINER, "Books and tax", retainer_from, books)
    contract("Placeholder Robotics", "Payroll service", payroll_from, staff, payslips)
    # A rise that has been agreed for the month after this one.
    update_product(
        actor=demo.owner,
        product_id=books["product_id"],
        price=Decimal(5200),
        overage_rate=Decimal(160),
        terms_from=(payroll_from + timedelta(31)).replace(day=1),
    )


def run_retainer(demo: Demo, today: date) -> Invoice | None:
    """None before the retainer's first period has ended."""
    contract = Contract.objects.get(firm=demo.owner.firm, client=demo.clients[ON_RETAINER])
    run = run_next_period(actor=demo.members["Abe Sample"], contract_id=contract.pk, today=today)
    return run.invoice if run else None
