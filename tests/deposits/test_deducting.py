from datetime import timedelta
from decimal import Decimal
from functools import partial

import pytest

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from invoicing.invoices import drafts
from invoicing.invoices.models import Invoice
from invoicing.rules.grouping import Grouping
from invoicing.setup.taxes import update_tax
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.deposits.acting import amounts, choose, deposit_of, faults, left
from tests.factories import (
    ISSUE_DAY,
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.invoicing.actions import issue, preview, void
from tests.threads import race

checked = pytest.mark.usefixtures("sound_books")


@pytest.fixture
def typed(owner, customer):
    return partial(ManualInvoiceFactory, actor=owner, client=customer)


@checked
@pytest.mark.parametrize("size", [{"amount": "3000"}, {"percent": "30"}])
def test_a_30_percent_deposit_and_two_milestones(firm, owner, customer, vat, size):
    api, project = Api(owner), FixedFeeProjectFactory(firm=firm, client=customer, fee=10_000)
    asked = {"client_id": customer.pk, "tax_ids": [vat.pk]}
    deposit = api.post("invoices/deposit", project_id=project.pk, **asked, **size)
    assert (deposit["status"], deposit["is_deposit"], deposit["total"]) == ("draft", True, "3600.00")
    api.post(f"invoices/{deposit['id']}/issue", 200)

    for amount, total, deposit_ids in ((6000, "3600.00", [None, deposit["id"]]), (4000, "4800.00", [None])):
        MilestoneFactory(actor=owner, project=project, name=f"Part of {amount}", amount=amount)
        previewed = api.post("invoices/preview", 200, grouping="project", **asked)
        draft = api.post("invoices", grouping="project", fingerprint=previewed["fingerprint"], **asked)
        issued = api.post(f"invoices/{draft['id']}/issue", 200)
        for answer in (previewed, draft, issued):
            assert (answer["total"], answer["taxes"]) == (total, issued["taxes"])
            assert [line.get("deposit_id") for line in answer["lines"]] == deposit_ids
    [shown] = api.get("deposits")["items"]
    assert (shown["amount"], shown["deducted"], shown["left"]) == ("3000.00", "3000.00", "0.00")


@checked
def test_drafts_share_a_deposit_and_give_it_back(owner, customer, typed):
    deposit = deposit_of(owner, customer, 1000)
    first, second, third = (typed(lines=[["700"]]) for _ in range(3))
    assert list(map(amounts, (first, second, third))) == [[700, -700], [700, -300], [700]]

    drafts.delete_draft(actor=owner, invoice_id=second.pk)
    assert left(deposit) == 300
    void(owner, issue(owner, first))
    assert left(deposit) == 1000
    # Issuing bills what the draft showed.
    assert issue(owner, third).total == 700


@checked
def test_a_deduction_follows_the_lines_until_an_amount_is_chosen(owner, customer, vat, typed):
    deposit = deposit_of(owner, customer, 1000, vat)
    draft = typed(lines=[["300", vat], ["200", vat]])
    on_draft = {"actor": owner, "invoice_id": draft.pk}
    deduction = draft.lines.get(deducts=deposit)
    assert amounts(draft) == [300, 200, -500]

    drafts.edit_line(**on_draft, line_id=deduction.pk, unit_price=Decimal(-100))
    drafts.add_line(**on_draft, name="More", quantity=Decimal(1), unit_price=Decimal(50))
    assert amounts(draft) == [300, 200, 50, -100]
    with pytest.raises(Refusal, match=r"At most 550.00 USD"):
        choose(owner, draft, deposit, "550.01")
    with pytest.raises(Refusal, match="with the taxes that it was invoiced with"):
        drafts.edit_line(**on_draft, line_id=deduction.pk, tax_ids=[])

    drafts.delete_line(**on_draft, line_id=deduction.pk)
    assert drafts.edit_draft(**on_draft, discount_percent=Decimal(10)).total == 594
    assert choose(owner, draft, deposit, None).total == 0
    assert left(deposit) == 505


@checked
@pytest.mark.parametrize("discount", [{"discount_percent": Decimal(10)}, {"fixed_discount": Decimal(600)}])
def test_a_discount_is_taken_from_the_work_alone(owner, customer, vat, typed, discount):
    deposit_of(owner, customer, 5000, vat)
    draft = typed(lines=[["6000", vat]], **discount)
    assert (draft.discount, draft.tax_total, draft.total) == (600, 80, 480)


@checked
def test_a_deposit_keeps_its_own_taxes(owner, customer, vat, typed):
    low, deposit = TaxFactory(actor=owner, percent=5), deposit_of(owner, customer, 1000, vat)
    draft = drafts.edit_draft(actor=owner, invoice_id=typed(lines=[["2000"]]).pk, tax_ids=[low.pk])
    assert (draft.tax_total, draft.total) == (100 - 200, 900)

    drafts.delete_draft(actor=owner, invoice_id=draft.pk)
    # 875 with 20% is all that 1,000 with 5% can bear.
    assert (typed(lines=[["1000", low]], issued=True).total, left(deposit)) == (0, 125)


@checked
def test_a_deposit_is_deducted_at_its_old_rate(owner, customer, vat, typed):
    deposit_of(owner, customer, 1000, vat)
    draft = typed(lines=[["3000", vat]])
    update_tax(actor=owner, tax_id=vat.pk, percent=Decimal(25))
    invoice = issue(owner, draft)
    assert list(invoice.taxes.values_list("percent", "amount")) == [(25, 750), (20, -200)]


@checked
@pytest.mark.parametrize("grouping", ["single", "project", "entry"])
def test_a_projects_deposit_goes_against_its_own_work(firm, owner, customer, project, grouping):
    other = ProjectFactory(firm=firm, client=customer)
    for place, rate in ((project, 100), (other, 250)):
        RateFactory(project=place, bill_rate=rate)
        EntryFactory(member=owner, project=place, minutes=100)
    general, own = deposit_of(owner, customer, 50), deposit_of(owner, customer, 1000, project=project)

    previewed = preview(owner, customer, grouping)
    draft = InvoiceFactory(actor=owner, client=customer, grouping=grouping)

    assert amounts(draft)[-2:] == [Decimal("-166.67"), -50]
    assert previewed.sums.total == draft.total
    assert (left(general), left(own)) == (0, Decimal("833.33"))
    choose(owner, draft, own, 500)
    assert left(own) == 500


@checked
def test_other_clients_currencies_and_deposits_deduct_nothing(firm, owner, customer, typed):
    deposit_of(owner, ClientFactory(firm=firm), 100)
    in_yen = deposit_of(owner, customer, 100, currency="JPY")
    assert deposit_of(owner, customer, 500, currency="JPY").total == 500
    draft = typed()
    assert draft.total == 100
    with pytest.raises(Refusal, match="is in JPY"):
        choose(owner, draft, in_yen, 10)


def test_a_preview_is_stale_once_its_deposit_is_taken(owner, customer, project, typed):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=owner, project=project)
    deposit_of(owner, customer, 50)
    fingerprint = preview(owner, customer).fingerprint
    typed()
    with pytest.raises(Refusal, match="Check the new preview"):
        create_invoice(actor=owner, selection=Selection(customer, Grouping.PROJECT), fingerprint=fingerprint)


def test_an_invoice_is_not_dated_before_its_deposit(owner, customer, typed):
    deposit_of(owner, customer, 50)
    with pytest.raises(Refusal, match="It deducts a deposit of"):
        issue(owner, typed(), on=ISSUE_DAY - timedelta(1))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({}, "Enter the deposit's amount"),
        ({"amount": "-5"}, "above 0"),
        ({"amount": "1.005"}, "2 decimals"),
        ({"amount": "5", "percent": "5"}, "not both"),
        ({"percent": "5"}, "Only a fixed-fee project"),
    ],
)
def test_a_bad_deposit_is_refused(owner, customer, body, message):
    assert message in str(Api(owner).post("invoices/deposit", 422, client_id=customer.pk, **body))
    assert not Invoice.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_requests_at_once_take_a_deposit_once(firm, owner, customer):
    empty = [drafts.create_empty_draft(actor=owner, client_id=customer.pk) for _ in range(6)]
    deposit = deposit_of(owner, customer, 1000)
    line = {"actor": owner, "name": "Work", "quantity": Decimal(1), "unit_price": Decimal(300)}
    actions = [partial(drafts.add_line, invoice_id=draft.pk, **line) for draft in empty]

    *_, note = race(firm, [*actions, partial(CreditNoteFactory, actor=owner, invoice=deposit, amount=200)])

    deducted = 6 * 300 - sum(sum(amounts(draft)) for draft in empty)
    assert deducted == (1000 if isinstance(note, Refusal) else 800)
    assert faults(firm) == []


def test_verify_finds_a_deposit_that_is_overdrawn(firm, owner, customer, typed):
    deposit = deposit_of(owner, customer, 50)
    typed().lines.filter(deducts=deposit).update(amount=-51, unit_price=-51)
    assert "Invoice 0001: more has been deducted than the deposit holds" in faults(firm)
