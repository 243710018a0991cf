"""The migration that reads earlier terms from invoices, on books as they were before terms had dates."""

from decimal import Decimal
from importlib import import_module

from django.apps import apps
from django.db import connection

from invoicing.contracts.models import ChargedMinimum, EarlierRowTerms
from invoicing.contracts.runs import bill_again
from invoicing.contracts.services import save_row
from invoicing.invoices.drafts import delete_draft, delete_line
from invoicing.invoices.models import Invoice
from invoicing.verify.queries import verify_books
from tests.contracts.running import (
    APRIL,
    JUNE,
    MARCH,
    MAY,
    balances,
    fixed,
    log_hours,
    monthly,
    retainer,
    run,
)
from tests.factories import EntryFactory, ProjectFactory, RateFactory
from timeentries.retainers.models import Pool

HOUR = 3600


def forget_and_recover():
    EarlierRowTerms.objects.all().delete()
    ChargedMinimum.objects.all().delete()
    Pool.objects.update(earlier_terms=[])
    connection.check_constraints()
    with connection.schema_editor() as editor:
        import_module("invoicing.migrations.0004_recover_billed_terms").recover(apps, editor)


def test_billed_periods_get_the_terms_on_their_invoices(firm, admin, customer, project):
    other = ProjectFactory(firm=firm, client=customer)
    log_hours(admin, project, MARCH, 12, 13)
    log_hours(admin, other, MARCH, 1)
    support = retainer(overage_rate=Decimal(150), project_ids=[project.pk])
    contract = monthly(admin, customer, support, fixed(50), {"calculation": "hourly", "price": Decimal(90)})
    [march] = run(firm, APRIL)
    raised = {"included_seconds": 30 * HOUR, "overage_rate": Decimal(200), "carry_over": True}
    for row, price, others in zip(contract.rows.all(), (3000, 70, 110), (raised, {}, {}), strict=True):
        save_row(actor=admin, contract_id=contract.pk, row_id=row.pk, price=Decimal(price), **others)

    forget_and_recover()

    assert Invoice.objects.get().total == 2000 + 5 * 150 + 50 + 90
    assert [each.over / HOUR for each in balances(contract, APRIL)] == [5, 0]
    assert [verdict.claim for verdict in verify_books(firm) if verdict.found] == []
    delete_draft(actor=admin, invoice_id=march.invoice_id)
    assert (
        bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk, own_terms=True).invoice.total
        == 2890
    )
    log_hours(admin, project, MARCH, 2)
    assert run(firm, MAY)[0].invoice.total == 3000 + 70 + 2 * 150


def test_a_billed_overage_stays_when_carry_over_was_turned_on_since(firm, admin, customer, project):
    log_hours(admin, project, MARCH, 14)
    log_hours(admin, project, APRIL, 15, 14)
    contract = monthly(admin, customer, retainer(overage_rate=Decimal(150)))
    run(firm, MAY)
    save_row(actor=admin, contract_id=contract.pk, row_id=contract.rows.get().pk, carry_over=True)

    forget_and_recover()
    log_hours(admin, project, MAY, 13, 13)

    assert [each.over / HOUR for each in balances(contract, MAY)] == [0, 9, 6]
    assert run(firm, JUNE)[0].invoice.total == 2900


def test_a_standing_minimum_is_known_again(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=120)
    EntryFactory(member=admin, project=project, minutes=10)
    monthly(admin, customer, {"calculation": "time", "minimum_seconds": 1800})
    invoice = run(firm, APRIL)[0].invoice

    forget_and_recover()
    delete_line(actor=admin, invoice_id=invoice.pk, line_id=invoice.lines.get(position=1).pk)

    assert run(firm, MAY)[0].invoice.total == 20
