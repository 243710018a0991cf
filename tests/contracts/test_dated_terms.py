from datetime import date
from decimal import Decimal
from functools import partial

import pytest

from invoicing.contracts.product_services import create_product, update_product
from invoicing.contracts.runs import bill_again
from invoicing.contracts.services import remove_row, save_row, update_contract
from invoicing.invoices.drafts import delete_draft
from invup.refusals import Refusal
from tests.contracts.running import (
    APRIL,
    JUNE,
    MARCH,
    MAY,
    balances,
    fixed,
    lines,
    log_hours,
    monthly,
    retainer,
    run,
)
from tests.factories import RateFactory

HOUR = 3600
SEPTEMBER, OCTOBER, NOVEMBER, DECEMBER = (date(2026, month, 1) for month in (9, 10, 11, 12))
HOURLY = {"name": "Help", "calculation": "hourly", "price": Decimal(100)}


@pytest.fixture
def log(firm, staff, project):
    RateFactory(firm=firm, bill_rate=80)
    return partial(log_hours, staff, project)


@pytest.fixture
def change(admin):
    return lambda contract, **values: save_row(
        actor=admin, contract_id=contract.pk, row_id=contract.rows.first().pk, **values
    )


def totals(firm, on):
    return [each.invoice.total if each.invoice else None for each in run(firm, on)]


def billed_to_october(admin, customer, log, **options):
    log(SEPTEMBER, 14)
    log(OCTOBER, 15, 14)
    contract = monthly(admin, customer, retainer(overage_rate=Decimal(150), **options), starts_on=SEPTEMBER)
    run(admin.firm, NOVEMBER)
    return contract


def test_turning_on_carry_over_leaves_billed_months_alone(firm, admin, customer, log, change):
    contract = billed_to_october(admin, customer, log)

    change(contract, carry_over=True)
    log(NOVEMBER, 13, 13)

    assert totals(firm, DECEMBER) == [2900]
    assert [each.over / HOUR for each in balances(contract, NOVEMBER)] == [0, 9, 6]


def test_late_time_is_billed_under_the_terms_of_its_own_month(firm, admin, customer, log, change):
    contract = billed_to_october(admin, customer, log, carry_over=True)

    change(contract, price=Decimal(3000), included_seconds=30 * HOUR, overage_rate=Decimal(200))
    log(OCTOBER, 2)
    log(NOVEMBER, 20, 15)

    [november] = run(firm, DECEMBER)
    assert november.invoice.total == 4300
    assert lines(november) == [
        ("Support", 1, 3000, 3000),
        ("Support: beyond the included hours (earlier terms)", 2, 150, 300),
        ("Support: beyond the included hours", 5, 200, 1000),
    ]


def test_hours_that_were_sold_with_carry_over_reach_the_next_period(firm, admin, customer, log, change):
    log(MARCH, 14)
    contract = monthly(admin, customer, retainer(carry_over=True))
    run(firm, APRIL)

    change(contract, carry_over=False)
    log(APRIL, 23)
    log(MAY, 21)

    assert totals(firm, JUNE) == [2000, 2080]


def test_late_overage_shows_in_the_period_that_it_was_billed_for(firm, admin, customer, log):
    log(MARCH, 14)
    log(APRIL, 13, 12)
    contract = monthly(admin, customer, retainer(carry_over=True))
    run(firm, MAY)

    log(MARCH, 5)

    assert [each.over / HOUR for each in balances(contract, APRIL)] == [4, 0]


def test_late_time_keeps_its_hourly_price(firm, admin, customer, log, change):
    contract = monthly(admin, customer, HOURLY)
    run(firm, APRIL)

    change(contract, price=Decimal(120))
    log(MARCH, 2)
    log(APRIL, 1)

    assert lines(run(firm, MAY)[0]) == [("Help (earlier terms)", 2, 100, 200), ("Help", 1, 120, 120)]


def test_a_products_new_price_leaves_an_ended_period_alone(firm, admin, customer):
    product = create_product(actor=admin, **fixed(100))
    monthly(admin, customer, {"product_id": product.pk, "quantity": Decimal(2)})

    update_product(actor=admin, product_id=product.pk, price=Decimal(130), terms_from=date(2026, 4, 17))
    monthly(admin, customer, {"product_id": product.pk})

    assert totals(firm, MAY) == [200, 260, 100, 130]


def test_a_product_never_changes_a_billed_period(firm, admin, customer, log):
    product = create_product(actor=admin, **HOURLY)
    monthly(admin, customer, {"product_id": product.pk})
    run(firm, APRIL)

    update_product(actor=admin, product_id=product.pk, price=Decimal(130), terms_from=MARCH)
    log(MARCH, 1)
    log(APRIL, 1)

    assert totals(firm, MAY) == [230]


def test_a_change_without_a_date_leaves_other_planned_terms_where_they_are(firm, admin, customer, change):
    contract = monthly(admin, customer, fixed(100))
    change(contract, price=Decimal(150), terms_from=MAY)

    change(contract, name="Hosting", price=Decimal(150), quantity=Decimal(2))

    assert totals(firm, JUNE) == [200, 200, 300]


def test_planned_terms_can_be_brought_forward(firm, admin, customer, change):
    contract = monthly(admin, customer, fixed(100))
    change(contract, price=Decimal(150), terms_from=MAY)

    change(contract, price=Decimal(150), terms_from=APRIL)

    assert totals(firm, JUNE) == [100, 150, 150]


def test_fees_start_and_stop_with_the_chosen_period(firm, admin, customer):
    contract = monthly(admin, customer, fixed(100))
    first = contract.rows.get()

    save_row(actor=admin, contract_id=contract.pk, terms_from=APRIL, **fixed(7))
    remove_row(actor=admin, contract_id=contract.pk, row_id=first.pk, terms_from=MAY)

    assert totals(firm, JUNE) == [100, 107, 7]


@pytest.mark.parametrize(("row", "april"), [(HOURLY, 300), (retainer(hours=2), 2080)])
def test_a_row_added_from_a_later_period_leaves_earlier_time(firm, admin, customer, log, row, april):
    log(MARCH, 5)
    log(APRIL, 3)
    contract = monthly(admin, customer, fixed(1))

    save_row(actor=admin, contract_id=contract.pk, terms_from=APRIL, **row)

    assert totals(firm, MAY) == [1, april + 1]


@pytest.mark.parametrize(("row", "april"), [(HOURLY | {"price": Decimal(120)}, 360), (retainer(2), 2080)])
@pytest.mark.parametrize("keeps_id", [True, False])
def test_a_row_that_takes_anothers_place_follows_its_terms(firm, admin, customer, log, row, april, keeps_id):
    log(MARCH, 5)
    log(APRIL, 3)
    contract = monthly(admin, customer, HOURLY)
    named = {"id": contract.rows.get().pk} if keeps_id else {}

    update_contract(actor=admin, contract_id=contract.pk, rows=[row | named], terms_from=APRIL)

    assert totals(firm, MAY) == [500, april]


def test_a_row_cannot_stop_counting_time_that_an_open_period_needs(admin, customer, change):
    contract = monthly(admin, customer, HOURLY)

    with pytest.raises(Refusal, match="Bill the earlier periods first"):
        change(contract, **fixed(100), terms_from=APRIL)


def test_terms_cannot_change_under_a_standing_invoice(firm, admin, customer, change):
    contract = monthly(admin, customer, fixed(100))
    [march] = run(firm, APRIL)

    with pytest.raises(Refusal, match="has been billed") as refusal:
        change(contract, price=Decimal(150), terms_from=MARCH)
    assert refusal.value.field == "terms_from"

    delete_draft(actor=admin, invoice_id=march.invoice_id)
    change(contract, price=Decimal(150), terms_from=MARCH)
    again = bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk, own_terms=True)
    assert again.invoice.total == 150


def test_dated_terms_follow_a_new_start(firm, admin, customer, change):
    contract = monthly(admin, customer, fixed(100))
    change(contract, price=Decimal(150), terms_from=MAY)

    update_contract(actor=admin, contract_id=contract.pk, starts_on=date(2026, 3, 15))

    assert totals(firm, JUNE) == [100, 150]


@pytest.mark.parametrize(("own_terms", "again", "late"), [(True, 2750, 1050), (False, 3000, 400)])
def test_a_period_billed_again_keeps_the_terms_chosen(
    firm, admin, customer, log, change, own_terms, again, late
):
    log(MARCH, 12, 13)
    contract = monthly(admin, customer, retainer(overage_rate=Decimal(150)))
    [march] = run(firm, APRIL)
    change(contract, price=Decimal(3000), included_seconds=30 * HOUR, overage_rate=Decimal(200))
    delete_draft(actor=admin, invoice_id=march.invoice_id)

    redone = bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk, own_terms=own_terms)
    log(MARCH, 7)

    assert redone.invoice.total == again
    assert totals(firm, MAY) == [3000 + late]
