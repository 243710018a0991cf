"""Dated terms on the pages, in the API and in `verify`."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from invoicing.contracts.models import ChargedMinimum, Contract, EarlierRowTerms
from invoicing.contracts.product_services import create_product
from invoicing.contracts.services import pause_contract, save_row
from invoicing.invoices.drafts import delete_draft
from invoicing.invoices.models import Invoice
from invoicing.verify.queries import verify_books
from tests.api.calling import Api
from tests.contracts.running import APRIL, JUNE, MAY, fixed, monthly, retainer, run
from tests.factories import ClientFactory, EntryFactory, RateFactory
from timeentries.retainers.models import Pool


@pytest.fixture(autouse=True)
def mid_april():
    with time_machine.travel(datetime(2026, 4, 15, 15, tzinfo=UTC)):
        yield


def totals(firm, on):
    return [each.invoice.total for each in run(firm, on)]


def change(actor, contract, **values):
    save_row(actor=actor, contract_id=contract.pk, row_id=contract.rows.first().pk, **values)


def test_editing_a_row_suggests_the_current_period_and_shows_the_history(as_, firm, admin, customer):
    contract = monthly(admin, customer, fixed(100))
    url, browser = firm.url("contracts:edit_row", contract.pk, contract.rows.get().pk), as_(admin)
    assert '<option value="2026-04-01" selected>' in browser.get(url).text

    browser.post(url, {"calculation": "fixed", "price": "130", "terms_from": "2026-04-01"})

    page = browser.get(firm.url("contracts:show", contract.pk)).text
    assert (
        "<dt>From Apr 1, 2026</dt><dd>130.00 USD</dd><dt>Until Mar 31, 2026</dt><dd>100.00 USD</dd>" in page
    )
    assert totals(firm, MAY) == [100, 130]
    assert 'value="2026-04-01"' not in browser.get(url).text


def test_removing_a_fee_asks_from_which_period(as_, firm, admin, customer):
    contract = monthly(admin, customer, fixed(100), fixed(7))
    url = firm.url("contracts:remove_row", contract.pk, contract.rows.first().pk)

    as_(admin).post(url, {"terms_from": "2026-04-01"})

    assert "Removed</span>" in as_(admin).get(firm.url("contracts:show", contract.pk)).text
    assert totals(firm, MAY) == [107, 7]


def test_editing_a_product_suggests_today(as_, firm, admin, customer):
    product = create_product(actor=admin, **fixed(100))
    monthly(admin, customer, {"product_id": product.pk})
    url, browser = firm.url("products:edit", product.pk), as_(admin)
    assert 'value="2026-04-15"' in browser.get(url).text

    sent = {"name": "Fee", "calculation": "fixed", "price": "130", "currency": "USD"}
    browser.post(url, sent | {"terms_from": "2026-04-15"})

    assert "<dt>Until Apr 14, 2026</dt><dd>100.00 USD</dd>" in browser.get(url).text
    assert totals(firm, MAY) == [100, 130]


def test_resuming_adds_up_the_fees_of_each_missed_period(as_, firm, admin, customer):
    contract = monthly(admin, customer, fixed(100), starts_on=date(2026, 2, 1))
    change(admin, contract, price=Decimal(130), terms_from=date(2026, 3, 1))
    pause_contract(actor=admin, contract_id=contract.pk)

    assert "230.00 USD in all" in as_(admin).get(firm.url("contracts:resume", contract.pk)).text


@pytest.fixture
def withdrawn(firm, admin, customer):
    """March was 100, today it is 130, and from June it will be 999."""
    contract = monthly(admin, customer, fixed(100))
    [march] = run(firm, APRIL)
    change(admin, contract, price=Decimal(130))
    change(admin, contract, price=Decimal(999), terms_from=JUNE)
    delete_draft(actor=admin, invoice_id=march.invoice_id)
    return march


@pytest.mark.parametrize(("terms", "total"), [("own", 100), ("today", 130)])
def test_bill_again_shows_both_totals_and_drafts_the_chosen_one(as_, firm, admin, withdrawn, terms, total):
    url = firm.url("contracts:bill_again", withdrawn.contract_id, withdrawn.pk)
    page = as_(admin).get(url).text
    assert "own terms: 100.00 USD" in page
    assert "s terms: 130.00 USD" in page

    as_(admin).post(url, {"terms": terms})

    assert Invoice.objects.get().total == total


@pytest.mark.parametrize(("body", "total"), [({"terms": "own"}, 100), ({}, 130)])
def test_the_api_bills_again_under_todays_terms_unless_told(admin, withdrawn, body, total):
    Api(admin).post(f"contracts/{withdrawn.contract_id}/runs/{withdrawn.pk}/bill-again", **body)

    assert Invoice.objects.get().total == total


@pytest.mark.parametrize(
    ("dated", "expected"), [({"terms_from": "2026-04-20"}, [100, 130]), ({}, [130, 130])]
)
@pytest.mark.parametrize("changed", ["product", "row", "row without its id"])
def test_the_api_takes_terms_from(firm, admin, customer, changed, dated, expected):
    product = create_product(actor=admin, **fixed(100))
    contract = monthly(admin, customer, {"product_id": product.pk} if changed == "product" else fixed(100))

    if changed == "product":
        Api(admin).patch(f"products/{product.pk}", price="130", **dated)
    else:
        row = {"id": contract.rows.get().pk} if changed == "row" else {"calculation": "fixed"}
        Api(admin).patch(f"contracts/{contract.pk}", rows=[row | {"price": "130"}], **dated)

    assert totals(firm, MAY) == expected


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda: EarlierRowTerms.objects.update(until=date(2026, 4, 2)), "begins none of its periods"),
        (lambda: Pool.objects.update(earlier_terms=[]), "hours of retainer Support"),
        (lambda: Contract.objects.update(client=ClientFactory()), "another client's contract"),
    ],
)
def test_verify_notices_terms_that_do_not_fit(firm, admin, customer, project, spoil, said):
    def faults():
        return " ".join(str(fault) for verdict in verify_books(firm) for fault in verdict.faults)

    RateFactory(firm=firm, bill_rate=120)
    EntryFactory(member=admin, project=project, minutes=10)
    monthly(admin, customer, {"calculation": "time", "minimum_seconds": 1800})
    run(firm, APRIL)
    change(admin, monthly(admin, customer, retainer()), included_seconds=3600, terms_from=APRIL)
    assert (faults(), ChargedMinimum.objects.count()) == ("", 1)

    spoil()

    assert said in faults()
