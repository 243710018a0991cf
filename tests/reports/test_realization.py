"""Realization, collection, and profitability as billed. Every expected figure is worked out by hand."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invoicing.deposits.services import create_deposit
from invoicing.invoices.drafts import add_line, edit_draft
from invoicing.issuing.services import issue_invoice, void_invoice
from invoicing.payments.services import reverse_payment
from rates.exchange.services import set_exchange_rate
from rates.models import ProjectManager
from reports.profitability.queries import profitability
from reports.realization.filters import BilledFilter
from reports.realization.queries import GROUPINGS, realization
from tests.api.calling import Api
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    ExpenseFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MemberFactory,
    PaymentFactory,
    RateFactory,
    TaxFactory,
)
from tests.reports.reading import csv_rows, link, page, xlsx_rows
from timeentries.filtering.filters import EntryFilter
from timeentries.writedowns.services import set_billed_time

APRIL, MAY, JUNE = (
    {"date_from": date(2026, m, 1), "date_to": date(2026, m, d)} for m, d in ((4, 30), (5, 31), (6, 30))
)
ALL = {"period": "all-time"}


@pytest.fixture
def senior(firm):
    return MemberFactory(firm=firm, name="Senior")


@pytest.fixture
def invoice(firm, admin, senior, project):
    """10 h at 200, and 10 h at 100 written down to 8 h, with 10% off: 2,520.00, or 3,024.00 with its tax."""
    junior = MemberFactory(firm=firm, name="Junior")
    RateFactory(firm=firm, member=senior, bill_rate=200, cost_rate=80)
    RateFactory(firm=firm, member=junior, bill_rate=100, cost_rate=40)
    EntryFactory(member=senior, project=project, minutes=600)
    entry = EntryFactory(member=junior, project=project, minutes=600)
    set_billed_time(actor=admin, entry_id=entry.pk, billed_seconds=8 * 3600)
    draft = InvoiceFactory(actor=admin, client=project.client, tax_ids=(TaxFactory(actor=admin).pk,))
    edit_draft(actor=admin, invoice_id=draft.pk, discount_percent=Decimal(10))
    EntryFactory(member=senior, project=project, minutes=180, date=date(2026, 4, 20))
    return issue_invoice(actor=admin, invoice_id=draft.pk, issued_on=date(2026, 4, 5))


def figures(actor, *names, by="member", **narrowing):
    rows = realization(actor, BilledFilter(**narrowing), by).rows
    return {row.name: tuple(getattr(row.figures, name) for name in names) for row in rows}


def pay(actor, invoice, amount, month, day=15):
    return PaymentFactory(actor=actor, invoice=invoice, amount=amount, paid_on=date(2026, month, day))


def test_the_senior_realizes_90_percent_and_the_junior_72(admin, invoice):
    CreditNoteFactory(actor=admin, invoice=invoice, amount="302.40", issued_on=date(2026, 5, 10))
    names = ("worked", "billed", "realization")

    assert figures(admin, *names, date_to=date(2026, 4, 30)) == {
        "Senior": (2000, 1800, 90),
        "Junior": (1000, 720, 72),
    }
    assert figures(admin, *names, **MAY) == {"Senior": (0, -180, None), "Junior": (0, -72, None)}
    assert figures(admin, "billed", "realization") == {"Senior": (1620, 81), "Junior": (648, Decimal("64.8"))}


def test_a_payment_counts_without_tax_from_its_day_until_its_reversal(admin, invoice):
    first = pay(admin, invoice, 1512, 4)
    pay(admin, invoice, 756, 5)
    reverse_payment(actor=admin, invoice_id=invoice.pk, payment_id=first.pk, reversed_on=date(2026, 6, 1))

    assert figures(admin, "received", "collection", **APRIL) == {"Senior": (900, 50), "Junior": (360, 50)}
    assert figures(admin, "received", "collection", **MAY) == {"Senior": (450, None), "Junior": (180, None)}
    assert figures(admin, "received", **JUNE) == {"Senior": (-900,), "Junior": (-360,)}
    assert figures(admin, "received", "collection") == {"Senior": (450, 25), "Junior": (180, 25)}


def test_what_a_credit_leaves_overpaid_is_not_collected(admin, invoice):
    pay(admin, invoice, 3024, 4)
    CreditNoteFactory(actor=admin, invoice=invoice, amount="302.40", issued_on=date(2026, 5, 10))
    assert figures(admin, "received", "collection") == {"Senior": (1620, 100), "Junior": (648, 100)}
    assert figures(admin, "received", **APRIL) == {"Senior": (1800,), "Junior": (720,)}


def test_a_deposit_is_received_once_it_is_both_deducted_and_paid(admin, customer):
    vat = TaxFactory(actor=admin)
    draft = create_deposit(actor=admin, client_id=customer.pk, amount=Decimal(3000), tax_ids=[vat.pk])
    deposit = issue_invoice(actor=admin, invoice_id=draft.pk, issued_on=date(2026, 3, 1))
    pay(admin, deposit, 1800, 3)
    invoice = ManualInvoiceFactory(actor=admin, client=customer, lines=[["10000", vat]], issued=True)
    pay(admin, deposit, 1800, 5)
    pay(admin, invoice, 8400, 6)

    assert figures(admin, "received", by="client", date_to=date(2026, 3, 31)) == {}
    months = [figures(admin, "billed", "received", by="client", **month) for month in (APRIL, MAY, JUNE)]
    assert [month[customer.name] for month in months] == [(10000, 1500), (0, 1500), (0, 7000)]
    assert margins(admin, "client", date_to=date(2026, 3, 31)) == {}


def test_a_void_counts_from_its_own_day(admin, invoice):
    void_invoice(actor=admin, invoice_id=invoice.pk, voided_on=date(2026, 5, 2))
    assert figures(admin, "realization", **APRIL) == {"Senior": (90,), "Junior": (72,)}
    assert figures(admin, "worked", "billed", **MAY) == {"Senior": (-2000, -1800), "Junior": (-1000, -720)}
    assert figures(admin, "billed") == {}


def test_a_typed_line_is_billed_but_realizes_no_work(admin, staff, project):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=staff, project=project)
    draft = InvoiceFactory(actor=admin, client=project.client)
    add_line(actor=admin, invoice_id=draft.pk, name="Set-up", quantity=Decimal(1), unit_price=Decimal(300))
    pay(admin, issue_invoice(actor=admin, invoice_id=draft.pk, issued_on=date(2026, 4, 1)), 100, 4)
    names = ("billed", "fees", "realization", "collection")

    assert figures(admin, *names, by="client") == {project.client.name: (400, 300, 100, 25)}
    assert figures(admin, *names, by="project") == {
        "No project": (300, 300, None, 25),
        project.name: (100, 0, 100, 25),
    }


def test_every_grouping_and_period_adds_up_to_the_cent(firm, admin, staff, senior, project, invoice):
    for manager in (senior, staff):
        ProjectManager.objects.create(firm=firm, project=project, member=manager)
    ManualInvoiceFactory(actor=admin, lines=[["0.07"]], paid=True)
    for month in (4, 5, 6):
        pay(admin, invoice, "100.01", month)

    # 300.03 / 1.2 is 250.025.
    for by in GROUPINGS:
        months = [figures(admin, "received", by=by, **month) for month in (APRIL, MAY, JUNE)]
        assert sum(amount for month in months for (amount,) in month.values()) == Decimal("250.10"), by
    assert figures(admin, "billed", by="manager") == {"Senior": (2520,), "No manager": (Decimal("0.07"),)}
    assert (
        figures(admin, "received", member_ids=(senior.pk,))["Senior"] == figures(admin, "received")["Senior"]
    )


def test_a_figure_opens_to_its_invoices_and_is_exported(firm, as_, accountant, senior, project, invoice):
    ProjectManager.objects.create(firm=firm, project=project, member=senior)
    ManualInvoiceFactory(actor=accountant, issued=True)
    pay(accountant, invoice, 1512, 4)
    browser = as_(accountant)

    for by, figure in (
        ("member", "1,800.00 USD"),
        ("member", "100.00 USD"),
        ("manager", "2,520.00 USD"),
        ("manager", "100.00 USD"),
    ):
        behind = browser.get(link(page(browser, firm, "realization", by=by, **ALL), figure))
        [(row, url)] = behind.context["rows"]
        assert row.figures.billed == Decimal(figure[:-4].replace(",", ""))
        assert url == firm.url("invoices:show", row.key)

    wanted = {"Member": "Senior", "Billed": "1800.00", "Received": "900.00", "Realization %": "90.0"}
    assert csv_rows(browser, firm, "realization", by="member", **ALL)[0].items() >= wanted.items()
    assert xlsx_rows(browser, firm, "realization", by="member", **ALL)[1]["Realization %"] == 72
    [item] = Api(accountant).get(f"reports/realization?by=member&member_id={senior.pk}")["items"]
    wanted = {
        "member_id": senior.pk,
        "worked": "2000.00",
        "realization_percent": "90.0",
        "collection_percent": "50.0",
    }
    assert item.items() >= wanted.items()


def test_the_queries_do_not_grow_with_the_invoices(admin, invoice):
    def count():
        with CaptureQueriesContext(connection) as queries:
            realization(admin, BilledFilter(), "invoice")
        return len(queries)

    few = count()
    ManualInvoiceFactory.create_batch(2, actor=admin, paid=True)
    assert count() == few


def margins(actor, by, **narrowing):
    rows = profitability(actor, EntryFilter(**narrowing), by, "billed").rows
    return {group.name: (each.revenue, each.cost, each.expenses) for group, each in rows}


def test_profitability_as_billed(firm, as_, admin, senior, project, invoice):
    ExpenseFactory(project=project, amount=30)
    ManualInvoiceFactory(actor=admin, client=project.client, lines=[["500"]], issued=True)
    CreditNoteFactory(actor=admin, invoice=invoice, amount="302.40", issued_on=date(2026, 5, 10))

    assert margins(admin, "client") == {project.client.name: (2768, 1440, 30)}
    assert margins(admin, "project", **APRIL) == {project.name: (2520, 240, 0), "No project": (500, 0, 0)}
    assert margins(admin, "member") == {
        "Senior": (1620, 1040, 0),
        "Junior": (648, 400, 0),
        "Fixed fees": (500, 0, 0),
        "Project expenses": (0, 0, 30),
    }
    assert margins(admin, "client", member_ids=(senior.pk,)) == {project.client.name: (1620, 1040, 0)}
    api, browser = Api(admin), as_(admin)
    assert api.get("reports/profitability?basis=billed&by=client")["items"][0]["margin"] == "1298.00"
    assert api.get("reports/profitability?by=client")["items"][0]["revenue"] == "3400.00"
    assert (
        csv_rows(browser, firm, "profitability", basis="billed", by="client", **ALL)[0]["Revenue"]
        == "2768.00"
    )
    for by, figure, billed in (
        ("member", "1,620.00 USD", 1620),
        ("service", "500.00 USD", 500),
        ("project", "500.00 USD", 500),
    ):
        shown = page(browser, firm, "profitability", basis="billed", by=by, **ALL)
        assert [total.billed for total, _ in browser.get(link(shown, figure)).context["totals"]] == [billed]


def test_a_filter_that_invoices_cannot_answer_is_refused(firm, as_, admin):
    query = {"basis": "billed", "invoiced": "no"}
    assert "cannot be filtered by “invoiced”" in page(as_(admin), firm, "profitability", **query).text
    assert as_(admin).get(firm.url("reports:export", "profitability", "csv", **query)).status_code == 409
    Api(admin).get("reports/profitability?basis=billed&invoiced=false", 422)


def test_a_foreign_invoice_counts_at_the_rate_of_its_date(admin, customer):
    ManualInvoiceFactory(actor=admin, client=customer, currency="EUR", issued=True)
    ManualInvoiceFactory(actor=admin, client=customer, issued=True)
    total = profitability(admin, EntryFilter(), "client", "billed").total
    assert (total.revenue, total.unconverted, total.margin) == (100, [(100, "EUR")], None)
    assert [(each.currency, each.billed) for each in realization(admin, BilledFilter()).totals] == [
        ("USD", 100),
        ("EUR", 100),
    ]

    set_exchange_rate(actor=admin, day=date(2026, 4, 1), base="EUR", currency="USD", units=Decimal("1.1"))
    ManualInvoiceFactory(actor=admin, client=customer, currency="EUR", issued=True)

    assert margins(admin, "client") == {customer.name: (320, 0, 0)}
