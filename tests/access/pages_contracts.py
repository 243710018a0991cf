from datetime import date

from invoicing.contracts.product_services import create_product
from invoicing.contracts.runs import bill_now
from invoicing.invoices.drafts import delete_draft
from invup.roles import Role
from tests.access.walk import Page, row
from tests.contracts.running import fixed, monthly
from tests.factories import TaxFactory

ACCOUNTANT = Role.ACCOUNTANT
SCHEDULE = {"frequency": "monthly", "starts_on": "2026-03-01", "finish": "draft", "currency": "USD"}


@row
def product(world):
    return create_product(actor=world.owner, name="Team", calculation="member_rate")


@row
def contract(world):
    return monthly(world.owner, world.client, fixed(), {"product_id": world.product.pk})


@row
def contract_row(world):
    return world.contract.rows.last()


@row
def billed_contract(world):
    return monthly(world.owner, world.client, fixed())


@row
def withdrawn_run(world):
    run = bill_now(actor=world.owner, contract_id=world.billed_contract.pk, today=date(2026, 4, 1))
    delete_draft(actor=world.owner, invoice_id=run.invoice_id)
    return run


@row
def product_tax(world):
    return TaxFactory(actor=world.owner, percent=7)


def product_data(world):
    chosen = {"project_ids": [world.project], "tax1": world.product_tax}
    return {"name": "Crew", "calculation": "member_rate", "bill_by": "all", **chosen}


def row_data(world):
    return {"calculation": world.product, "project_ids": [world.project]}


PAGES = [
    Page("products:list", Role.ADMIN),
    Page("products:create", Role.ADMIN, data=product_data),
    Page("products:edit", Role.ADMIN, ("product",), data=product_data),
    Page("products:remove", Role.ADMIN, ("product",), data=lambda world: {}),
    Page("products:managers", Role.OWNER, method="post"),
    Page("contracts:list", ACCOUNTANT),
    Page("contracts:of_client", ACCOUNTANT, ("client",)),
    Page("contracts:end_and_archive", Role.ADMIN, ("client",), data=lambda world: {}),
    Page("contracts:create", ACCOUNTANT, ("client",), data=lambda world: SCHEDULE | row_data(world)),
    Page("contracts:edit", ACCOUNTANT, ("contract",), data=lambda world: SCHEDULE),
    Page("contracts:add_row", ACCOUNTANT, ("contract",), data=row_data),
    Page("contracts:edit_row", ACCOUNTANT, ("contract", "contract_row"), data=row_data),
    Page("contracts:move_row_up", ACCOUNTANT, ("contract", "contract_row"), method="post"),
    Page("contracts:remove_row", ACCOUNTANT, ("contract", "contract_row"), data=lambda world: {}),
    Page("contracts:bill_again", ACCOUNTANT, ("billed_contract", "withdrawn_run"), data=lambda world: {}),
    *(
        Page(f"contracts:{name}", ACCOUNTANT, ("contract",))
        for name in ("show", "preview", "pause", "resume", "end", "delete", "bill_now")
    ),
    Page("month_end:show", ACCOUNTANT),
]
