from decimal import Decimal

import pytest

from invoicing.invoices import drafts
from invoicing.invoices.letterhead import letterhead_of
from invoicing.setup.services import update_client_terms, update_settings
from invoicing.setup.taxes import update_tax
from invup.refusals import Invalid, Refusal
from tests.factories import EntryFactory, InvoiceFactory, ManualInvoiceFactory, RateFactory, TaxFactory
from tests.invoicing.actions import preview


def figures(invoice):
    invoice.refresh_from_db()
    taxes = [f"{each.amount:.2f} on {each.base:.2f}" for each in invoice.taxes.all()]
    return f"{invoice.discount:.2f}", taxes, f"{invoice.total:.2f}"


def test_a_tax_is_rounded_once_on_the_sum(accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant, client=customer, lines=[["10.03", TaxFactory(actor=accountant, percent=20)]] * 3
    )

    assert figures(invoice) == ("0.00", ["6.02 on 30.09"], "36.11")


def test_two_taxes_on_a_line_do_not_compound(accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[
            ["100", TaxFactory(actor=accountant, percent=5), TaxFactory(actor=accountant, percent="9.975")]
        ],
    )

    assert figures(invoice) == ("0.00", ["5.00 on 100.00", "9.98 on 100.00"], "114.98")


@pytest.mark.parametrize("discount", [{"discount_percent": Decimal(10)}, {"fixed_discount": Decimal(40)}])
def test_taxes_are_charged_after_each_lines_share_of_the_discount(accountant, customer, discount):
    full, reduced = TaxFactory(actor=accountant, percent=20), TaxFactory(actor=accountant, percent=5)
    lines = ["100", full], ["200", reduced], ["50", full], ["50"]

    invoice = ManualInvoiceFactory(actor=accountant, client=customer, lines=lines, **discount)

    assert figures(invoice) == ("40.00", ["27.00 on 135.00", "9.00 on 180.00"], "396.00")


@pytest.mark.parametrize(
    "discount",
    [
        {"discount_percent": Decimal(101)},
        {"fixed_discount": Decimal("100.01")},
        {"fixed_discount": Decimal("0.001")},
        {"fixed_discount": Decimal(-1)},
        {"fixed_discount": Decimal(1), "discount_percent": Decimal(1)},
    ],
)
def test_an_impossible_discount_is_refused(accountant, customer, discount):
    with pytest.raises(Invalid):
        ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100"]], **discount)


def test_a_changed_tax_reaches_drafts_but_not_issued_invoices(accountant, customer):
    vat = TaxFactory(actor=accountant, percent=20)
    issued = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100", vat]], issued=True)
    open_draft = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["100", vat]])

    update_tax(actor=accountant, tax_id=vat.pk, name="Sales tax", percent=Decimal(21))

    assert figures(open_draft)[2] == "121.00"
    assert (figures(issued)[2], issued.taxes.get().label) == ("120.00", "VAT 20%")


def test_a_clients_terms_replace_the_firms(firm, admin, customer, project):
    vat = TaxFactory(actor=admin, percent=20)
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project)
    update_settings(actor=admin, tax_ids=[vat.pk], terms_days=14, iban="de89 3704 0044 0532 0130 00")
    assert preview(admin, customer).sums.total == 120

    update_client_terms(actor=admin, client_id=customer.pk, tax_ids=[], terms_days=7, locale="de_DE")
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    update_settings(actor=admin, iban="")

    assert (invoice.total, str(invoice.due_on)) == (100, "2026-04-08")
    assert (letterhead_of(invoice).locale, letterhead_of(invoice).iban) == ("de_DE", "DE89370400440532013000")
    with pytest.raises(Refusal, match="is the default"):
        update_tax(actor=admin, tax_id=vat.pk, archived=True)


@pytest.mark.parametrize(
    ("percent", "category", "field"),
    [
        (0, "standard", "percent"),
        (101, "", "percent"),
        (5, "exempt", "percent"),
        (0, "reverse_charge", "reason"),
    ],
)
def test_a_tax_must_fit_its_kind(accountant, percent, category, field):
    with pytest.raises(Invalid) as refusal:
        TaxFactory(actor=accountant, percent=percent, category=category)

    assert refusal.value.field == field


def test_a_line_carries_at_most_two_taxes(accountant, customer):
    with pytest.raises(Invalid, match="at most two"):
        ManualInvoiceFactory(
            actor=accountant,
            client=customer,
            lines=[["1", *(TaxFactory(actor=accountant, percent=percent) for percent in (1, 2, 3))]],
        )


def test_a_new_line_is_taxed_as_the_one_before(accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant, client=customer, lines=[["100", TaxFactory(actor=accountant, percent=20)]]
    )

    drafts.add_line(actor=accountant, invoice_id=invoice.pk, name="More", quantity=2, unit_price=Decimal(5))

    assert figures(invoice)[2] == "132.00"
