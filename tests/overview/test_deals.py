from decimal import Decimal

import pytest

from invup.refusals import Refusal
from rates.exchange.services import set_exchange_rate
from rates.models import Project
from reports.planning.budgets.models import Budget
from reports.planning.deals.models import Deal
from reports.planning.deals.services import create_deal, lose_deal, reopen_deal, update_deal, win_deal
from tests.api.calling import Api
from tests.clients import HTMX
from tests.factories import ClientFactory, RateFactory
from tests.overview.days import HOUR, TODAY, ago
from tests.queries import count_queries
from tests.threads import race


@pytest.fixture
def deal(firm, admin, staff, customer):
    RateFactory(firm=firm, cost_rate=40, member=staff)
    RateFactory(firm=firm, cost_rate=55, member=staff, effective_from=ago(1))
    plan = {staff: 100 * HOUR}
    return create_deal(actor=admin, client=customer, name="Review", value=Decimal(9000), plan=plan)


def projected(browser, deal):
    url = deal.firm.url("deals:list", deal.client_id)
    projection = browser.get(url, headers=HTMX).context["rows"][0][2]
    return projection.cost, projection.margin, projection.margin_percent


def test_planned_hours_give_cost_and_margin_and_unknown_is_not_zero(as_, firm, admin, staff, deal):
    browser, url = as_(admin), firm.url("deals:edit", deal.pk)
    typed = {"name": "Review", "value": "9000", f"hours_{staff.pk}": "100", f"hours_{admin.pk}": "2.5"}
    assert projected(browser, deal) == (5500, 3500, Decimal("38.9"))

    browser.post(url, typed)
    assert projected(browser, deal) == (None, None, None)
    RateFactory(firm=firm, cost_rate=100, member=admin)
    assert projected(browser, deal) == (5750, 3250, Decimal("36.1"))

    for field, text in [("value", "0"), ("value", "1.234"), (f"hours_{staff.pk}", "-1"), ("name", "")]:
        assert list(browser.post(url, typed | {field: text}).context["form"].errors) == [field]
    update_deal(actor=admin, deal_id=deal.pk, plan={})
    assert projected(browser, deal) == (None, None, None)


def test_a_foreign_value_has_a_margin_only_with_an_exchange_rate(as_, firm, admin, staff, deal):
    abroad, browser = ClientFactory(firm=firm, currency="EUR"), as_(admin)
    offer = create_deal(
        actor=admin, client=abroad, name="Study", value=Decimal(1000), plan={staff: 10 * HOUR}
    )
    assert projected(browser, offer) == (550, None, None)

    set_exchange_rate(actor=admin, day=TODAY, currency="USD", units=Decimal("1.1"))

    assert projected(browser, offer) == (550, 550, 50)
    url = firm.url("deals:list", abroad.pk)
    before = count_queries(browser, url)
    create_deal(actor=admin, client=abroad, name="More", value=Decimal(1), plan={admin: HOUR})
    assert count_queries(browser, url) == before


def test_accountants_get_no_cost_or_margin(as_, firm, admin, accountant, deal):
    card = as_(accountant).get(firm.url("deals:list", deal.client_id), headers=HTMX)
    assert card.context["rows"] == [(deal, 100 * HOUR, None)]
    assert "9,000.00 USD" in card.text

    full, limited = (Api(member).get(f"deals/{deal.pk}") for member in (admin, accountant))
    assert {name: full[name] for name in full.keys() - limited.keys()} == {
        "cost": "5500.00",
        "margin": "3500.00",
        "margin_percent": "38.9",
    }


def test_the_api_plans_each_member_once(admin, staff, outsider, deal):
    api, url, part = Api(admin), f"deals/{deal.pk}", {"member_id": staff.pk, "seconds": HOUR}
    assert api.patch(url, plan=[part])["cost"] == "55.00"
    for plan in ([part, part], [part | {"member_id": outsider.pk}], [part | {"seconds": 0}]):
        assert "plan" in api.patch(url, 422, plan=plan)["fields"]


def test_a_deal_is_lost_reopened_and_won_with_its_hours_as_the_budget(as_, firm, admin, customer, deal):
    lose_deal(actor=admin, deal_id=deal.pk, today=TODAY)
    with pytest.raises(Refusal, match="Reopen it first"):
        win_deal(actor=admin, deal_id=deal.pk, today=TODAY)
    reopen_deal(actor=admin, deal_id=deal.pk)

    response = as_(admin).post(firm.url("deals:win", deal.pk), {"budget_in_hours": "hours"})

    project = Project.objects.get(name="Review", client=customer)
    assert response.url == firm.url("projects:show", project.pk)
    assert Budget.objects.values_list("project", "seconds", "amount").get() == (project.pk, 100 * HOUR, None)
    with pytest.raises(Refusal, match="has been won"):
        reopen_deal(actor=admin, deal_id=deal.pk)


@pytest.mark.django_db(transaction=True)
def test_winning_twice_at_once_makes_one_project(firm, admin, deal):
    results = race(firm, [lambda: win_deal(actor=admin, deal_id=deal.pk, today=TODAY).project_id] * 2)

    assert results == [Project.objects.get().pk] * 2 == [Deal.objects.get().project_id] * 2
    assert Budget.objects.values_list("amount", "currency").get() == (9000, "USD")
