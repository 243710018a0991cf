import re
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from invoicing.contracts.models import Contract
from invoicing.contracts.product_services import create_product
from invoicing.contracts.services import pause_contract
from invoicing.invoices.drafts import delete_draft
from invoicing.invoices.models import Invoice
from invoicing.products.models import Product
from rates.models import Project
from tests.contracts.running import APRIL, fixed, monthly, retainer, run
from tests.factories import EntryFactory, MemberFactory, RateFactory, TaxFactory
from tests.queries import count_queries

# What a browser sends for the fields that nobody touched, hidden ones included.
UNTOUCHED = {"grouping": "project", "bill_by": "approved", "billable_only": "on", "currency": "USD"}
SCHEDULE = {"frequency": "monthly", "starts_on": "2026-03-01", "finish": "draft"}


@pytest.fixture(autouse=True)
def in_april():
    with time_machine.travel(datetime(2026, 4, 10, 12, tzinfo=UTC)):
        yield


def words(response):
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).split())


def test_a_product_keeps_only_the_fields_of_its_calculation(as_, firm, admin):
    vat = TaxFactory(actor=admin, percent=20)
    typed = {"name": "Team", "calculation": "member_rate", "minimum_seconds": "30m", "tax1": vat.pk}
    left_over = {"price": "99", "included_seconds": "nonsense", "hard_block": "on"}

    assert as_(admin).post(firm.url("products:create"), UNTOUCHED | typed | left_over).status_code == 302
    product = Product.objects.get()
    assert (product.price, product.hard_block, product.minimum_seconds) == (None, False, 1800)
    assert (product.has_own_taxes, product.tax_ids) == (True, (vat.pk,))
    assert "At least 0:30 h a task" in words(as_(admin).get(firm.url("products:list")))


def test_bad_input_is_named_beside_its_field(as_, firm, admin, customer):
    vat, browser = TaxFactory(actor=admin, percent=20), as_(admin)
    euros = create_product(actor=admin, name="Seat", calculation="fixed", price=Decimal(5), currency="EUR")
    for typed, field in [
        ({"calculation": ""}, "calculation"),
        ({"calculation": "hourly"}, "price"),
        ({"calculation": "retainer", "price": "10", "included_seconds": "999999999"}, "included_seconds"),
        ({"calculation": "time", "minimum_seconds": "30"}, "minimum_seconds"),
        ({"calculation": "fixed", "price": "1", "quantity": "1" + "0" * 19}, "quantity"),
        ({"calculation": "fixed", "price": "1", "quantity": "0"}, "quantity"),
        ({"calculation": "time", "tax2": vat.pk}, "tax1"),
        ({"calculation": "time", "line_name": "a\0b"}, "line_name"),
        ({"calculation": "time", "ends_on": "2026-02-01"}, "ends_on"),
        ({"calculation": "time", "starts_on": "9999-01-01"}, "starts_on"),
        ({"calculation": euros.pk}, "__all__"),
    ]:
        response = browser.post(firm.url("contracts:create", customer.pk), UNTOUCHED | SCHEDULE | typed)
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field]), typed
    assert not Contract.objects.exists()


def test_the_owner_can_take_products_away_from_admins(as_, firm, owner, admin):
    as_(owner).post(firm.url("products:managers"))
    assert as_(admin).get(firm.url("products:create")).status_code == 403
    assert "Only an owner can change them" in words(as_(admin).get(firm.url("products:list")))

    as_(owner).post(firm.url("products:managers"), {"admins_manage_products": "on"})
    assert as_(admin).get(firm.url("products:create")).status_code == 200


def test_a_row_changes_between_a_calculation_and_a_product(as_, firm, admin, customer, project):
    product = create_product(actor=admin, name="Team", calculation="member_rate")
    row = monthly(admin, customer, fixed(quantity=Decimal(3))).rows.get()
    url = firm.url("contracts:edit_row", row.contract_id, row.pk)

    def save(**typed):
        assert as_(admin).post(url, UNTOUCHED | {"price": "80", "quantity": "3"} | typed).status_code == 302
        row.refresh_from_db()
        return row.product, row.calculation, row.price, row.quantity, row.project_ids

    assert save(calculation=product.pk, project_ids=[project.pk]) == (product, "", None, 1, [project.pk])
    # Its only project goes, which must not widen the row to all.
    gone = project.pk
    Project.objects.filter(pk=gone).delete()
    assert save(calculation="hourly") == (None, "hourly", 80, 1, [gone])


def test_the_preview_goes_down_to_entries_and_names_who_bills_nothing(
    as_, firm, admin, staff, customer, project
):
    RateFactory(firm=firm, bill_rate=120, member=admin)
    EntryFactory(member=admin, project=project, minutes=180, description="<b>Stock count</b>")
    EntryFactory(member=staff, project=project, minutes=300)
    contract = monthly(admin, customer, {"calculation": "member_rate"})
    url = firm.url("contracts:preview", contract.pk)

    response = as_(admin).get(url, {"member": admin.pk})
    assert "Ada Admin 3.00 h 3.00 h 120.00" in words(response)
    assert "Total 360.00 USD Sam Staff has no rate in USD" in words(response)
    assert f"?member={staff.pk}&amp;currency=USD" in response.text
    assert "&lt;b&gt;Stock count" in response.text
    assert "Stock count" not in as_(admin).get(url, {"member": "x", "open": "\0", "page": "9" * 30}).text


def test_the_wizard_names_time_that_a_contract_would_bill(as_, firm, admin, customer, project):
    EntryFactory(member=admin, project=project, minutes=30, date=date(2026, 2, 28))
    march = EntryFactory(member=admin, project=project, minutes=120)
    monthly(admin, customer, {"calculation": "hourly", "price": Decimal(90)}, name="Care")
    url = firm.url("wizard:review", customer.pk)

    response = as_(admin).get(url)
    assert "2.00 h of this belongs to a contract, Care , which runs tonight." in words(response)
    assert f'skip={march.pk}">Leave it to the contract' in response.text
    assert "belongs to a contract" not in as_(admin).get(url, {"skip": march.pk}).text


def test_billing_now_twice_bills_one_period_and_the_invoice_names_its_contract(
    as_, firm, accountant, customer
):
    contract, browser = monthly(accountant, customer, fixed(500), name="Hosting"), as_(accountant)
    url = firm.url("contracts:bill_now", contract.pk)
    assert "1 ended period is due" in words(browser.get(firm.url("contracts:show", contract.pk)))
    asked = browser.get(url)
    assert "Makes a draft for 500.00 USD" in words(asked)

    first, second = (browser.post(url, asked.context["form"].initial) for _ in range(2))

    assert (second.status_code, Invoice.objects.count()) == (409, 1)
    assert "Made by Hosting" in words(browser.get(first.url))


def test_a_withdrawn_period_is_offered_again(as_, firm, accountant, customer):
    contract, browser = monthly(accountant, customer, fixed(500)), as_(accountant)
    [march] = run(firm, APRIL)
    page, again = (
        firm.url("contracts:show", contract.pk),
        firm.url("contracts:bill_again", contract.pk, march.pk),
    )
    assert again not in browser.get(page).text
    assert "use “Bill again”" in browser.get(firm.url("invoices:delete", march.invoice_id)).text

    delete_draft(actor=accountant, invoice_id=march.invoice_id)
    assert again in browser.get(page).text
    browser.post(again)
    assert Invoice.objects.get().total == 500


@pytest.mark.parametrize(("missed", "invoices"), [("bill", 2), ("skip", 0)])
def test_resuming_bills_or_skips_what_was_missed(as_, firm, accountant, customer, missed, invoices):
    contract = monthly(accountant, customer, fixed(500), retainer(fee=250), starts_on=date(2026, 2, 1))
    pause_contract(actor=accountant, contract_id=contract.pk)
    url = firm.url("contracts:resume", contract.pk)

    assert re.search("missed 2 periods.* fees of 750.00 USD a month", words(as_(accountant).get(url)))
    as_(accountant).post(url, {"missed": missed})
    assert len(run(firm, APRIL)) == invoices


def test_pausing_ending_and_deleting_state_their_figures(as_, firm, accountant, customer):
    contract, browser = monthly(accountant, customer, fixed(500)), as_(accountant)
    for name, said, data, changed in [
        ("pause", "stands at 500.00 USD", {}, {"paused": True}),
        ("end", "leaves 2 periods to bill", {"ends_on": "2026-04-15"}, {"ends_on": date(2026, 4, 15)}),
    ]:
        url = firm.url(f"contracts:{name}", contract.pk)
        assert said in words(browser.get(url))
        browser.post(url, data)
        assert Contract.objects.filter(**changed).exists()

    url = firm.url("contracts:delete", contract.pk)
    assert "Deletes it and its 1 row." in words(browser.get(url))
    browser.post(url)
    assert not Contract.objects.exists()


def test_a_failure_is_shown_on_the_contract_and_the_client(as_, firm, accountant, customer):
    contract = monthly(accountant, customer, fixed())
    Contract.objects.update(failure="The tax is gone.")

    for url in (firm.url("contracts:show", contract.pk), firm.url("contracts:of_client", customer.pk)):
        assert "The tax is gone." in as_(accountant).get(url).text


def test_no_page_queries_for_each_row(as_, firm, admin, customer, project):
    browser = as_(admin)
    contract = monthly(admin, customer, {"calculation": "member_rate"}, fixed(), starts_on=date(2026, 1, 1))
    urls = [
        *(firm.url(name) for name in ("products:list", "contracts:list")),
        firm.url("contracts:of_client", customer.pk),
        firm.url("contracts:show", contract.pk),
        firm.url("contracts:preview", contract.pk, member=admin.pk),
    ]

    def grow(billed_on):
        product = create_product(actor=admin, name="Seat", calculation="fixed", price=Decimal(5))
        monthly(admin, customer, {"product_id": product.pk}, fixed())
        for member in (admin, MemberFactory(firm=firm)):
            EntryFactory(member=member, project=project, date=billed_on)
        run(firm, billed_on)
        return [count_queries(browser, url) for url in urls]

    assert grow(date(2026, 2, 1)) == grow(date(2026, 3, 1))
