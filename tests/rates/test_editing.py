from datetime import date
from decimal import Decimal

import pytest

from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Invalid, Refusal
from invup.tenancy.context import inside_firm
from rates.chain import Scope
from rates.editing.changes import SetRate
from rates.editing.services import apply_changes, change_rate, delete_rate, save_rate
from rates.models import Rate
from tests.factories import ProjectFactory, RateFactory
from tests.rates.reading import stored
from tests.threads import race

APRIL_1, MARCH_31 = date(2026, 4, 1), date(2026, 3, 31)


def test_a_row_is_added_changed_and_deleted_with_an_audit_record_each(admin, staff, project):
    scope = Scope(member_id=staff.pk, project_id=project.pk)
    rate = save_rate(actor=admin, scope=scope, bill_rate=Decimal(100))
    save_rate(actor=admin, scope=scope, bill_rate=Decimal("120.5"), rate_id=rate.pk)
    assert stored() == [(Decimal("120.5"), None, None, None)]
    delete_rate(actor=admin, rate_id=rate.pk)

    assert stored() == []
    events = AuditEvent.objects.filter(area="rate", actor=admin).order_by("id")
    assert [(event.summary, event.changes["bill rate"]) for event in events] == [
        ("Added the project member rate of Audit, Sam Staff (USD)", [None, "100.00"]),
        ("Changed the project member rate of Audit, Sam Staff (USD)", ["100.00", "120.50"]),
        ("Deleted the project member rate of Audit, Sam Staff (USD)", ["120.50", None]),
    ]


def test_each_constraint_has_its_message(admin, customer, project, outsider):
    own = Scope(member_id=admin.pk)
    RateFactory(firm=admin.firm, bill_rate=90, member=admin, effective_from=APRIL_1)
    cases = [
        ({"scope": Scope(client_id=customer.pk, project_id=project.pk)}, "client", "Leave out the client"),
        ({"scope": Scope(member_id=outsider.pk)}, "member", "this firm's members"),
        ({"currency": "usd"}, "currency", "Choose a currency"),
        ({"bill_rate": None}, "bill_rate", "a cost rate or both"),
        ({"bill_rate": Decimal(-1)}, "bill_rate", "from 0 to"),
        ({"bill_rate": Decimal("NaN")}, "bill_rate", "from 0 to"),
        ({"bill_rate": Decimal("1e9")}, "bill_rate", "from 0 to"),
        ({"bill_rate": Decimal("1.00001")}, "bill_rate", "at most 4 decimals"),
        ({"scope": Scope(), "cost_rate": Decimal(1)}, "cost_rate", "for a member, a project"),
        ({"currency": "EUR", "cost_rate": Decimal(1)}, "cost_rate", "always in USD"),
        ({"effective_to": date(9999, 12, 31)}, "effective_to", "1970 to 2099"),
        ({"effective_from": date(2026, 4, 2), "effective_to": APRIL_1}, "effective_to", "cannot be before"),
        ({"effective_from": APRIL_1}, "effective_from", "starts on Apr 1, 2026"),
    ]
    for values, field, message in cases:
        with pytest.raises(Refusal, match=message) as refusal:
            save_rate(actor=admin, **{"scope": own, "bill_rate": Decimal(1), **values})
        assert refusal.value.field == field
    assert stored() == [(90, None, APRIL_1, None)]


def test_bill_follows_the_scopes_currency_and_cost_the_firms(admin):
    scope = Scope(project_id=ProjectFactory(firm=admin.firm, currency="EUR").pk)
    change_rate(actor=admin, scope=scope, rate=Decimal(200))
    change_rate(actor=admin, scope=scope, rate=Decimal(50), kind="cost_rate")
    rows = Rate.objects.values_list("currency", "bill_rate", "cost_rate")
    assert set(rows) == {("EUR", 200, None), ("USD", None, 50)}


def test_ending_the_bill_rate_leaves_the_cost_running(admin):
    RateFactory(firm=admin.firm, bill_rate=100, cost_rate=40, member=admin)
    change_rate(actor=admin, scope=Scope(member_id=admin.pk), rate=None, starting=APRIL_1)
    assert stored() == [(100, 40, None, MARCH_31), (None, 40, APRIL_1, None)]


def test_a_list_of_changes_is_saved_whole_or_not_at_all(admin):
    changes = [SetRate(Scope(), "USD", kind, Decimal(80)) for kind in ("bill_rate", "cost_rate")]
    with pytest.raises(Invalid):
        apply_changes(actor=admin, changes=changes)
    assert stored() == []


def test_only_the_firms_admins_change_its_rates(accountant, outsider):
    rate = RateFactory(firm=accountant.firm, bill_rate=80)
    with pytest.raises(Forbidden):
        delete_rate(actor=accountant, rate_id=rate.pk)
    with pytest.raises(Rate.DoesNotExist), inside_firm(outsider.firm_id):
        save_rate(actor=outsider, scope=Scope(), bill_rate=Decimal(1), rate_id=rate.pk)
    assert stored() == [(80, None, None, None)]


@pytest.mark.django_db(transaction=True)
def test_bill_and_cost_set_at_the_same_moment_both_survive(admin):
    def setting(kind, rate):
        return lambda: change_rate(actor=admin, scope=Scope(member_id=admin.pk), rate=rate, kind=kind)

    race(admin.firm, [setting("bill_rate", Decimal(100)), setting("cost_rate", Decimal(40))])
    assert stored() == [(100, 40, None, None)]
