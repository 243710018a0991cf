from datetime import date
from decimal import Decimal

import pytest

from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from rates.directory.grades.services import create_grade, delete_grade, set_member_grade
from rates.models import Grade, MemberGrade, Rate
from reports.planning.deals.queries import projections_of
from reports.planning.deals.services import create_deal
from tests.api.calling import Api
from tests.clients import HTMX
from tests.contracts.running import JUNE, lines, monthly, run
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.reports.reading import csv_rows, page
from tests.rows import configure
from tests.threads import race
from timeentries.models import Entry
from timeentries.rerating.preview import Rerating, preview_rerating

EVE, PROMOTION = date(2026, 6, 30), date(2026, 7, 1)
SUMMER = {"date_from": "2026-06-01", "date_to": "2026-07-31"}


@pytest.fixture
def associate(firm, admin, staff):
    grade = create_grade(actor=admin, name="Associate")
    RateFactory(firm=firm, grade=grade, bill_rate=150, cost_rate=60)
    set_member_grade(actor=admin, member_id=staff.pk, grade_id=grade.pk)
    return grade


@pytest.fixture
def partner(firm, admin):
    grade = create_grade(actor=admin, name="Partner")
    RateFactory(firm=firm, grade=grade, bill_rate=300, cost_rate=100)
    return grade


@pytest.fixture
def promote(admin, staff, associate, partner):
    return lambda: set_member_grade(
        actor=admin, member_id=staff.pk, grade_id=partner.pk, effective_from=PROMOTION
    )


@pytest.fixture
def log(staff, project):
    return lambda: [
        EntryFactory(member=staff, project=project, minutes=120, date=day) for day in (EVE, PROMOTION)
    ]


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice", "none"])
def test_every_total_splits_at_a_promotion(as_, firm, admin, staff, customer, project, promote, log, policy):
    configure(firm, rate_lock_policy=policy)
    promote()
    log()
    browser, api, period = as_(admin), Api(admin), "date_from=2026-06-01&date_to=2026-07-31"

    for tab in ("summary", "detailed", "weekly"):
        assert page(browser, firm, tab, **SUMMER).context["total"].amounts == [(900, "USD")]
    assert sorted(row["Amount"] for row in csv_rows(browser, firm, "detailed", **SUMMER)) == [
        "300.00",
        "600.00",
    ]
    assert "900.00" in browser.get(firm.url("time:list", member=staff.pk, **SUMMER)).text
    [profit] = api.get(f"reports/profitability?{period}")["items"]
    assert (profit["revenue"], profit["cost"]) == ("900.00", "320.00")
    assert api.post(f"projects/{project.pk}/budget", 200, amount="1000")["used_amount"] == "900.00"
    [unbilled] = browser.get(firm.url("dashboard:show")).context["unbilled"]
    assert [each.amount for each in unbilled.total.money] == [900]
    assert InvoiceFactory(actor=admin, client=customer).total == 900


def test_a_contract_at_base_rates_and_a_deal_fall_back_on_the_grade(
    firm, admin, staff, customer, project, promote, log
):
    RateFactory(firm=firm, bill_rate=10)
    RateFactory(firm=firm, bill_rate=999, project=project)
    promote()
    log()
    monthly(admin, customer, {"calculation": "member_rate"}, starts_on=JUNE)
    deal = create_deal(actor=admin, client=customer, name="Review", value=Decimal(9000), plan={staff: 36000})

    assert [lines(each)[0][3] for each in run(firm, date(2026, 8, 1))] == [300, 600]
    assert [projections_of(admin, [deal], day)[deal.pk].cost for day in (EVE, PROMOTION)] == [600, 1000]


def test_a_promotion_shows_its_effect_first_and_so_does_removing_it(
    as_, firm, admin, staff, associate, partner, log
):
    log()
    browser, url = as_(admin), firm.url("grades:change", staff.pk)
    typed = {"grade": partner.pk, "effective_from": PROMOTION}

    effect = browser.post(url, typed | {"effect": "1"}, follow=True).context["effect"]
    assert (effect.repriced.entries, effect.repriced.shifts, effect.changes_cost) == (
        1,
        [("USD", 600, 900)],
        True,
    )
    assert MemberGrade.objects.count() == 1

    browser.post(url, typed)
    assert AuditEvent.objects.latest("id").summary == "Gave Sam Staff the grade Partner from Jul 1, 2026"
    url = firm.url("grades:remove", staff.pk, MemberGrade.objects.get(grade=partner).pk)
    effect = browser.get(browser.get(url).context["effect_url"]).context["effect"]
    assert effect.repriced.shifts == [("USD", 900, 600)]
    browser.post(url)
    assert MemberGrade.objects.get().grade == associate


def test_a_grades_rate_reaches_only_the_days_on_which_it_was_held(
    as_, firm, admin, project, partner, promote, log
):
    promote()
    log()
    EntryFactory(member=admin, project=project, date=PROMOTION)
    typed = {"effect": "1", "grade": partner.pk, "project": project.pk, "bill_rate": "350"}

    effect = as_(admin).post(firm.url("rates:create"), typed, follow=True).context["effect"]

    assert (effect.repriced.entries, effect.repriced.shifts, effect.untouched) == (1, [("USD", 900, 1000)], 1)


def test_locked_time_follows_a_late_promotion_only_by_re_rating(firm, admin, promote, log):
    configure(firm, rate_lock_policy="at_creation")
    log()
    promote()

    assert list(Entry.objects.values_list("locked_rate", "locked_source")) == [(150, "grade-rate")] * 2
    assert preview_rerating(admin, Rerating()).total.shifts == [("USD", 300, 600)]


def test_the_explanation_names_the_grade_of_the_day(
    as_, firm, admin, staff, customer, project, partner, promote
):
    promote()
    RateFactory(firm=firm, grade=partner, client=customer, bill_rate=280)
    api, asked = Api(admin), f"time/rates/explanation?project_id={project.pk}&date=2026-07-01&member_id="

    explained = api.get(f"{asked}{staff.pk}")

    assert [(step["source"], step["outcome"], step.get("grade_id")) for step in explained["steps"]] == [
        ("project-member-rate", "not-set", None),
        ("project-grade-rate", "not-set", partner.pk),
        ("project-rate", "not-set", None),
        ("client-member-rate", "not-set", None),
        ("client-grade-rate", "used", partner.pk),
        ("client-rate", "not-set", None),
        ("member-rate", "not-set", None),
        ("grade-rate", "outranked", partner.pk),
        ("firm-rate", "not-set", None),
    ]
    assert (explained["rate"], explained["cost_rate"]) == ("280.00", "100.00")
    assert "grade" not in str(api.get(f"{asked}{admin.pk}"))
    shown = as_(admin).get(firm.url("rates:explain", member=staff.pk, project=project.pk, date=PROMOTION))
    assert "Partner since Jul 1, 2026" in shown.text


def test_the_api_dates_replaces_and_ends_a_grade(firm, admin, staff, customer, project):
    api, path = Api(admin), f"members/{staff.pk}/grades"
    junior, senior = (api.post("grades", name=name)["id"] for name in ("Junior", "Senior"))
    assert api.post("time/rates", grade_id=senior, bill_rate="200")["level"] == "grade-rate"
    api.post(path, grade_id=junior)
    api.post(path, grade_id=junior, effective_from="2026-07-01")
    api.post(path, grade_id=senior, effective_from="2026-07-01")
    api.post(path, grade_id=None, effective_from="2026-09-01")

    assert [each["grade_id"] for each in api.get(path)["items"]] == [None, senior, junior]
    asked = f"time/rates/explanation?project_id={project.pk}&member_id={staff.pk}&date=2026-"
    assert [api.get(asked + day)["rate"] for day in ("06-30", "08-31", "09-01")] == [None, "200.00", None]
    api.post("grades", 409, name=" senior")
    api.post(path, 422, effective_from="2026-07-01")
    api.post("time/rates", 422, grade_id=senior, member_id=staff.pk, bill_rate="1")
    api.post("time/rates", 422, grade_id=senior, client_id=customer.pk, cost_rate="1")


def test_a_grade_that_someone_has_had_cannot_be_deleted(admin, accountant, associate, partner):
    with pytest.raises(Refusal, match="among the grades of Sam Staff"):
        delete_grade(actor=admin, grade_id=associate.pk)
    with pytest.raises(Forbidden):
        delete_grade(actor=accountant, grade_id=partner.pk)

    delete_grade(actor=admin, grade_id=partner.pk)

    assert Grade.objects.get() == Rate.objects.get().grade == associate


def test_a_firm_without_grades_is_not_asked_about_them(as_, firm, admin, staff):
    browser = as_(admin)

    assert "grade" not in browser.get(firm.url("rates:create"), headers=HTMX).text.lower()
    assert browser.get(firm.url("grades:of_member", staff.pk), headers=HTMX).text == ""
    assert "Grade rate" not in browser.get(firm.url("rises:create")).text


@pytest.mark.django_db(transaction=True)
def test_two_grades_of_one_name_or_first_day_at_once_make_one(firm, admin, staff):
    results = race(firm, [lambda: create_grade(actor=admin, name="Partner")] * 2)
    [grade] = [each for each in results if isinstance(each, Grade)]

    race(firm, [lambda: set_member_grade(actor=admin, member_id=staff.pk, grade_id=grade.pk)] * 2)

    assert MemberGrade.objects.count() == 1
