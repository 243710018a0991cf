from datetime import date
from decimal import Decimal

import pytest

from invoicing.contracts.product_services import create_product, update_product
from invoicing.setup.services import update_settings
from invup.models import AuditEvent
from invup.refusals import Forbidden, Invalid, Refusal
from tests.contracts.running import APRIL, MAY, fixed, lines, monthly, run
from tests.factories import (
    ClientFactory,
    EntryFactory,
    ProjectFactory,
    RateFactory,
    TaskFactory,
    TaxFactory,
    TopicFactory,
)
from tests.rows import configure
from timeentries.models import Entry


def locks():
    return list(Entry.objects.order_by("id").values_list("locked_rate", "locked_source"))


@pytest.mark.parametrize(
    ("second_rate", "firm_rate", "amount", "second_lock"),
    [
        (60, 70, 660, (60, "member-rate")),
        (None, 70, 710, (70, "firm-rate")),
        (None, None, 360, (0, "no-rate")),
    ],
)
def test_member_rate_uses_base_rates_and_nothing_else(
    firm, admin, staff, second_rate, firm_rate, amount, second_lock
):
    configure(firm, rate_lock_policy="at_creation")
    customer = ClientFactory(firm=firm, currency="EUR")
    project = ProjectFactory(firm=firm, client=customer)
    for rate, scope in (
        (999, {"project": project}),
        (120, {"member": admin}),
        (second_rate, {"member": staff}),
        (firm_rate, {}),
    ):
        if rate:
            RateFactory(firm=firm, bill_rate=rate, currency="EUR", **scope)
    EntryFactory(member=admin, project=project, minutes=180)
    EntryFactory(member=staff, project=project, minutes=300)
    product = create_product(actor=admin, name="Consulting", calculation="member_rate")
    monthly(admin, customer, {"product_id": product.pk})

    [billed] = run(firm, APRIL)

    assert lines(billed) == [("Consulting", 1, amount, amount)]
    assert (billed.invoice.currency, billed.invoice.lines.get().unit) == ("EUR", "piece")
    assert locks() == [(120, "member-rate"), second_lock]
    assert ("Sam Staff" in billed.note) == (amount == 360)
    assert AuditEvent.objects.get(area="lock").actor is None


@pytest.mark.parametrize(
    "row",
    [
        {"calculation": "hourly", "price": Decimal(120)},
        {"calculation": "member_rate"},
        {"calculation": "time"},
    ],
)
def test_minimum_time_is_a_floor_for_each_task_and_is_charged_once(firm, admin, customer, project, row):
    RateFactory(firm=firm, bill_rate=120)
    short = TaskFactory(project=project)
    EntryFactory(member=admin, project=project, minutes=10, task=short)
    EntryFactory(member=admin, project=project, minutes=50, task=TaskFactory(project=project))
    monthly(admin, customer, row | {"minimum_seconds": 1800})
    assert run(firm, APRIL)[0].invoice.total == 160

    EntryFactory(member=admin, project=project, minutes=5, task=short)
    for _ in range(2):
        EntryFactory(member=admin, project=project, minutes=5, date=APRIL)

    # Five late minutes of a task that has had its minimum, and April's ten without a task.
    assert run(firm, MAY)[0].invoice.total == 10 + 60


@pytest.mark.parametrize("free", [{"billable": False}, {"billed_seconds": 0}])
def test_time_billed_at_no_charge_does_not_use_up_the_minimum(firm, admin, customer, project, free):
    RateFactory(firm=firm, bill_rate=120)
    Entry.objects.filter(pk=EntryFactory(member=admin, project=project, minutes=10).pk).update(**free)
    monthly(admin, customer, {"calculation": "time", "billable_only": False, "minimum_seconds": 1800})
    assert run(firm, APRIL)[0].invoice.total == 0

    EntryFactory(member=admin, project=project, minutes=5)

    assert run(firm, MAY)[0].invoice.total == 60


@pytest.mark.parametrize(("waiting", "totals"), [(5, [50, 10]), (50, [20, 100])])
def test_time_awaiting_approval_counts_towards_the_minimum(firm, admin, customer, project, waiting, totals):
    EntryFactory(member=admin, project=project, minutes=10)
    configure(firm, approvals_required=True)
    EntryFactory(member=admin, project=project, minutes=waiting)
    monthly(admin, customer, {"calculation": "hourly", "price": Decimal(120), "minimum_seconds": 1800})

    [march] = run(firm, APRIL)
    Entry.objects.filter(approved=False).update(approved=True)
    [april] = run(firm, MAY)

    # Together, the half hour's minimum or the hour worked.
    assert [march.invoice.total, april.invoice.total] == totals
    assert lines(march)[0][0] == "Time worked"


def test_added_time_is_priced_at_the_tasks_average_rate(firm, admin, staff, customer, project):
    for member, rate, minutes in ((admin, 100, 10), (staff, 200, 20)):
        RateFactory(firm=firm, bill_rate=rate, member=member)
        EntryFactory(member=member, project=project, minutes=minutes)
    monthly(admin, customer, {"calculation": "time", "minimum_seconds": 3600})

    assert lines(run(firm, APRIL)[0]) == [
        ("Audit", 1, Decimal("83.33"), Decimal("83.33")),
        ("Minimum time", 1, Decimal("83.33"), Decimal("83.33")),
    ]


@pytest.mark.parametrize(("policy", "lock"), [("at_invoice", (90, "product-rate")), ("none", (None, ""))])
def test_an_entry_is_billed_by_the_first_row_that_matches(firm, admin, customer, project, policy, lock):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=200)
    urgent = TopicFactory(firm=firm, name="Urgent")
    EntryFactory(member=admin, project=project, minutes=120, topics=[urgent])
    EntryFactory(member=admin, project=project, minutes=60)
    EntryFactory(member=admin, project=project, minutes=60, billable=False)
    EntryFactory(member=admin, project=project, minutes=60, date=date(2026, 2, 28))
    by_topic = {
        "name": "Urgent work",
        "calculation": "hourly",
        "price": Decimal(90),
        "topic_ids": [urgent.pk],
    }
    monthly(
        admin,
        customer,
        by_topic,
        {"calculation": "time", "grouping": "member"},
        fixed(25, quantity=Decimal(3)),
    )

    assert lines(run(firm, APRIL)[0]) == [
        ("Urgent work", 2, 90, 180),
        ("Ada Admin", 1, 200, 200),
        ("Fee", 3, 25, 75),
    ]
    assert locks()[0] == lock
    assert Entry.objects.filter(invoiced=False).count() == 2


@pytest.mark.parametrize(("bill_by", "hours"), [("all", 15), ("approved", 7), ("finished_tasks", 1)])
def test_bill_by_picks_the_time(firm, admin, customer, project, bill_by, hours):
    done = TaskFactory(project=project, finished=True)
    EntryFactory(member=admin, project=project, minutes=60, task=done)
    EntryFactory(member=admin, project=project, minutes=120, task=TaskFactory(project=project))
    EntryFactory(member=admin, project=project, minutes=240)
    configure(firm, approvals_required=True)
    EntryFactory(member=admin, project=project, minutes=480, task=done)
    monthly(admin, customer, {"calculation": "hourly", "price": Decimal(1), "bill_by": bill_by})

    assert run(firm, APRIL)[0].invoice.total == hours


def test_time_in_another_currency_is_left_and_named(firm, admin, customer):
    EntryFactory(member=admin, project=ProjectFactory(firm=firm, client=customer, currency="EUR"))
    monthly(admin, customer, {"calculation": "hourly", "price": Decimal(1)})

    [billed] = run(firm, APRIL)

    assert (billed.invoice, billed.note) == (None, "1.00 h is not in USD, so it is left for the wizard.")


def test_a_row_follows_its_product_and_its_tax(firm, admin, customer):
    update_settings(actor=admin, tax_ids=[TaxFactory(actor=admin, percent=20).pk])
    product = create_product(actor=admin, **fixed(100), tax_ids=[TaxFactory(actor=admin, percent=5).pk])
    monthly(admin, customer, {"product_id": product.pk}, fixed(10))
    update_product(actor=admin, product_id=product.pk, price=Decimal(200))

    assert run(firm, APRIL)[0].invoice.total == 210 + 12


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ({"calculation": "member_rate", "price": Decimal(5)}, "price"),
        ({"calculation": "hourly"}, "price"),
        ({"calculation": "retainer", "price": Decimal(5)}, "included_seconds"),
        ({"calculation": "time", "project_ids": [10**9]}, "project_ids"),
        ({"calculation": "guess"}, "calculation"),
        ({}, "calculation"),
    ],
)
def test_a_row_must_fit_its_calculation(admin, customer, row, field):
    with pytest.raises(Invalid) as refusal:
        monthly(admin, customer, row)

    assert refusal.value.field == field


def test_a_price_is_never_billed_in_another_currency(admin, customer):
    product = create_product(actor=admin, **fixed(), currency="EUR")

    with pytest.raises(Refusal, match="priced in EUR"):
        monthly(admin, customer, {"product_id": product.pk})


def test_the_owner_can_take_products_away_from_admins(firm, owner, admin):
    configure(firm, admins_manage_products=False)

    assert create_product(actor=owner, **fixed()).pk
    with pytest.raises(Forbidden):
        create_product(actor=admin, **fixed())
