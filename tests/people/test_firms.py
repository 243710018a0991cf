import pytest
from django.urls import reverse

from invup.firm_admin.forms import guess_region
from invup.firm_admin.services import create_firm, update_firm
from invup.models import AuditEvent, Firm
from invup.refusals import Forbidden, Invalid, Refusal
from tests.factories import EntryFactory

REGION = {"name": "Sample & Partners", "currency": "USD", "time_zone": "UTC", "locale": "en_US"}


def test_one_account_has_several_firms_with_a_role_in_each(as_, staff, outsider):
    sam = as_(staff)
    assert sam.get("/").url == "/f/sample/"
    assert sam.post(reverse("firms:create"), {**REGION, "name": "Søren & Zoë"}).url == "/f/soren-zoe/"
    assert sam.get("/").url == reverse("firms:list")
    for name in ("firms:list", "firms:switcher"):
        listed = [(each.firm.slug, each.role) for each in sam.get(reverse(name)).context["memberships"]]
        assert listed == [("sample", "staff"), ("soren-zoe", "owner")]


def test_each_role_lands_on_the_page_it_needs(as_, firm, staff, accountant):
    assert as_(staff).get(firm.url("home")).url == firm.url("time:list")
    assert as_(accountant).get(firm.url("home")).url == firm.url("dashboard:show")


@pytest.mark.parametrize("name", ["Sample", "東京", "!!!", "x" * 200], ids=lambda name: name[:9])
def test_any_name_gets_an_address_of_its_own(as_, owner, name):
    first, second = (create_firm(owner=owner.user, name=name).firm for _ in range(2))
    assert len({owner.firm.slug, first.slug, second.slug}) == 3
    assert as_(owner).get(second.url("settings:firm")).status_code == 200


@pytest.mark.parametrize(
    ("header", "locale", "currency"),
    [("en-GB,en;q=0.9", "en_GB", "GBP"), ("xx,de;q=0.5", "de_DE", "EUR"), (";;", "en_US", "USD")],
)
def test_a_new_firm_starts_from_the_browsers_region(header, locale, currency):
    assert guess_region(header) == {"locale": locale, "currency": currency, "time_zone": "UTC"}


def test_settings_are_saved_and_audited(as_, firm, admin):
    as_(admin).post(firm.url("settings:firm"), {**REGION, "currency": "EUR", "tax_id": "DE123"})
    rules = {"rate_lock_policy": "none", "rate_precedence": "member_first"}
    for _ in range(2):
        as_(admin).post(firm.url("settings:rates"), rules)
    assert Firm.objects.filter(currency="EUR", tax_id="DE123", staff_see_rates=False, **rules).exists()
    assert list(AuditEvent.objects.order_by("id").values_list("area", "changes")) == [
        ("settings", {"home currency": ["USD", "EUR"], "tax ID": ["", "DE123"]}),
        ("lock", {"rate lock policy": ["When time is invoiced", "Never"]}),
        (
            "rate",
            {
                "rate precedence": ["Project first", "Member first"],
                "staff see the bill rate of their own time": [True, False],
            },
        ),
    ]


def test_bad_settings_keep_what_was_typed_and_save_nothing(as_, firm, admin):
    response = as_(admin).post(firm.url("settings:firm"), {**REGION, "name": "Typed", "city": "a\0"})
    assert (response.status_code, list(response.context["form"].errors)) == (422, ["city"])
    assert 'value="Typed"' in response.text
    assert Firm.objects.get().name == "Sample & Partners"


def test_the_home_currency_is_fixed_by_the_first_entry(as_, firm, admin, project):
    EntryFactory(member=admin, project=project)
    with pytest.raises(Refusal, match="fixed"):
        update_firm(actor=admin, currency="EUR")
    as_(admin).post(firm.url("settings:firm"), {**REGION, "name": "Renamed", "currency": "EUR"})
    assert Firm.objects.values_list("name", "currency").get() == ("Renamed", "USD")


def test_a_time_zone_that_the_list_leaves_out_stays_selected(as_, firm, admin):
    update_firm(actor=admin, time_zone="Etc/GMT+5")
    assert '<option value="Etc/GMT+5" selected>' in as_(admin).get(firm.url("settings:firm")).text


def test_the_service_checks_what_no_form_has(admin, accountant):
    bad = {"name": "\0", "currency": "usd", "locale": "xx", "country": "XX", "rate_lock_policy": "later"}
    for name, value in bad.items():
        with pytest.raises(Invalid) as refused:
            update_firm(actor=admin, **{name: value})
        assert refused.value.field == name
    with pytest.raises(TypeError):
        update_firm(actor=admin, currency_is_fixed=False)
    with pytest.raises(Forbidden):
        update_firm(actor=accountant, name="Mine")
