from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from invoicing.invoices.drafts import delete_draft
from invoicing.rate_rises.services import take_back_rise
from invup.audit.models import AuditEvent
from invup.refusals import Refusal
from rates.directory.grades.services import create_grade, set_member_grade
from rates.editing.rise_services import raise_rates
from rates.editing.rises import Rise
from rates.editing.services import update_rate
from rates.models import Rate, RateRise
from tests.api.calling import Api
from tests.browser import serious_findings
from tests.factories import EntryFactory, InvoiceFactory, ProjectFactory, RateFactory
from tests.queries import count_queries
from tests.rates.reading import stored
from tests.rows import configure
from tests.threads import race
from timeentries.timers.models import Timer

EVE, JULY, YEAR_END = date(2026, 6, 30), date(2026, 7, 1), date(2026, 12, 31)


@pytest.fixture
def rates(firm, admin, staff):
    return [
        RateFactory(firm=firm, member=staff, bill_rate=185),
        RateFactory(firm=firm, member=admin, bill_rate=240),
    ]


def five_percent(actor, rates, day=JULY):
    rise = Rise(day, percent=Decimal(5), step=Decimal(5))
    return raise_rates(actor=actor, rate_ids=[rate.pk for rate in rates], rise=rise)


@pytest.mark.parametrize(
    ("old", "currency", "by", "new"),
    [
        ("185", "USD", {"percent": "5", "step": "5"}, "195"),
        ("240", "USD", {"percent": "5", "step": "5"}, "250"),
        ("150", "USD", {"percent": "5", "step": "5"}, "160"),
        ("99.9900", "USD", {"percent": "3.3"}, "103.29"),
        ("0.1234", "USD", {"percent": "10"}, "0.1357"),
        ("12345", "JPY", {"percent": "5"}, "12962"),
        ("100", "USD", {"percent": "-10"}, "90"),
        ("100", "USD", {"amount": "7.125"}, "107.125"),
        ("100", "USD", {"amount": "7.12", "step": "0.25"}, "107"),
    ],
)
def test_a_new_rate(firm, old, currency, by, new):
    rise = Rise(JULY, **{name: Decimal(value) for name, value in by.items()})
    assert rise.applied_to(Decimal(old), currency) == Decimal(new)


def test_a_rise_is_previewed_saved_as_one_event_and_taken_back(admin, staff, customer, project, rates):
    for day in (EVE, JULY):
        EntryFactory(member=staff, project=project, minutes=120, date=day)
    api, events, before = Api(admin), AuditEvent.objects.count(), stored()
    body = {"rate_ids": [rate.pk for rate in rates], "effective_from": "2026-07-01", "percent": 5, "step": 5}

    preview = api.post("time/rates/rises/preview", 200, **body)
    moves = [("185.00", "195.00"), ("240.00", "250.00")]
    assert [(each["old_rate"], each["new_rate"]) for each in preview["rates"]] == moves
    assert preview["unbilled"] == [{"currency": "USD", "before": "740.00", "after": "760.00"}]
    assert stored() == before

    rise = api.post("time/rates/rises", **body, fingerprint=preview["fingerprint"])
    event = AuditEvent.objects.latest("id")
    assert (AuditEvent.objects.count(), event.summary) == (events + 1, "Raised rates by 5% from Jul 1, 2026")
    assert sorted(map(tuple, event.changes.values())) == moves
    assert stored(member=staff) == [(185, None, None, None), (195, None, JULY, None)]
    api.post("time/rates/rises", 409, **body)

    draft = InvoiceFactory(actor=admin, client=customer)
    assert draft.total == 760
    api.delete(f"time/rates/rises/{rise['id']}", 409)
    delete_draft(actor=admin, invoice_id=draft.pk, unlock=True)
    api.delete(f"time/rates/rises/{rise['id']}")
    assert (stored(), RateRise.objects.count()) == (before, 0)
    assert AuditEvent.objects.latest("id").summary == "Took back the rise of 5% from Jul 1, 2026"


def test_last_days_costs_and_later_rates_stay_as_they_were(firm, admin, staff):
    temporary = RateFactory(firm=firm, member=admin, bill_rate=100, cost_rate=40, effective_to=YEAR_END)
    own = RateFactory(firm=firm, member=staff, bill_rate=200)
    RateFactory(firm=firm, member=staff, cost_rate=70, effective_from=JULY)
    RateFactory(firm=firm, member=staff, bill_rate=300, effective_from=YEAR_END)
    before = stored(member=admin), stored(member=staff)

    rise = five_percent(admin, [temporary, own])

    assert stored(member=admin) == [(100, 40, None, YEAR_END), (105, None, JULY, YEAR_END)]
    assert stored(member=staff) == [
        (200, None, None, None),
        (210, 70, JULY, None),
        (300, None, YEAR_END, None),
    ]
    take_back_rise(actor=admin, rise_id=rise.pk)
    assert (stored(member=admin), stored(member=staff)) == before


@pytest.mark.parametrize(
    ("sent", "status", "words"),
    [
        ({}, 422, "either a percentage or an amount"),
        ({"percent": 5, "amount": 5}, 422, "either a percentage or an amount"),
        ({"percent": 0}, 422, "not 0"),
        ({"percent": -100}, 422, "above -100"),
        ({"percent": "1.00001"}, 422, "4 decimals"),
        ({"percent": 5, "step": 0}, 422, "step above 0"),
        ({"amount": -200}, 422, "would become -15"),
        ({"percent": "0.1", "step": 5}, 409, "No rate would change"),
        ({"percent": 5, "rate_ids": []}, 422, "at least one"),
        ({"percent": 5, "fingerprint": "older"}, 409, "not the rates that you were shown"),
    ],
)
def test_a_bad_rise_saves_nothing(admin, rates, sent, status, words):
    body = {"rate_ids": [rate.pk for rate in rates], "effective_from": "2026-07-01"} | sent

    assert words in str(Api(admin).post("time/rates/rises", status, **body))
    assert (Rate.objects.count(), RateRise.objects.count()) == (2, 0)


def test_an_amount_is_not_added_to_two_currencies(firm, admin, rates):
    ids = [rates[0].pk, RateFactory(firm=firm, currency="JPY", bill_rate=20000).pk]
    with pytest.raises(Refusal, match="one currency"):
        raise_rates(actor=admin, rate_ids=ids, rise=Rise(JULY, amount=Decimal(10)))


def test_a_day_rate_is_raised_apart_from_hourly_ones(firm, admin, staff, customer, project, rates):
    configure(project, rate_unit="day")
    daily = RateFactory(firm=firm, member=staff, unit="day", bill_rate=1000)
    EntryFactory(member=staff, project=project, minutes=480, date=JULY)
    by_fifty = Rise(JULY, amount=Decimal(50))
    with pytest.raises(Refusal, match="hourly or daily"):
        raise_rates(actor=admin, rate_ids=[daily.pk, rates[0].pk], rise=by_fifty)

    rise = raise_rates(actor=admin, rate_ids=[daily.pk], rise=by_fifty)

    assert Api(admin).get(f"time/rates/rises/{rise.pk}")["rates"][0]["unit"] == "day"
    assert InvoiceFactory(actor=admin, client=customer).total == 1050
    with pytest.raises(Refusal, match="locked or invoiced"):
        take_back_rise(actor=admin, rise_id=rise.pk)


@pytest.mark.parametrize("holder", ["entry", "timer", "invoice"])
def test_only_time_at_a_new_rate_keeps_a_rise(firm, admin, staff, customer, project, holder):
    configure(firm, rate_lock_policy="at_creation")
    grade, other = create_grade(actor=admin, name="Associate"), ProjectFactory(firm=firm)
    set_member_grade(actor=admin, member_id=staff.pk, grade_id=grade.pk)
    rate = RateFactory(firm=firm, grade=grade, bill_rate=185)
    RateFactory(firm=firm, project=other, bill_rate=195)
    EntryFactory(member=staff, project=project, date=JULY)
    rise = five_percent(admin, [rate])
    EntryFactory(member=staff, project=project, date=EVE)
    EntryFactory(member=staff, project=other, date=JULY)
    take_back_rise(actor=admin, rise_id=rise.pk)

    rise = five_percent(admin, [rate])
    if holder == "timer":
        lock = {"locked_rate": 195, "locked_source": "grade-rate", "currency": "USD"}
        started = datetime(2026, 7, 1, 9, tzinfo=UTC)
        Timer.objects.create(firm=firm, member=staff, project=project, date=JULY, started_at=started, **lock)
    else:
        configure(firm, rate_lock_policy="none" if holder == "invoice" else "at_creation")
        EntryFactory(member=staff, project=project, date=JULY)
    if holder == "invoice":
        InvoiceFactory(actor=admin, client=customer)

    with pytest.raises(Refusal, match="locked or invoiced at the new grade rate of Associate"):
        take_back_rise(actor=admin, rise_id=rise.pk)


def test_taking_back_never_undoes_a_later_change(admin, rates):
    first = five_percent(admin, rates)
    raised = list(Rate.objects.filter(effective_from=JULY))
    second = five_percent(admin, raised, YEAR_END)
    with pytest.raises(Refusal, match="builds on this one"):
        take_back_rise(actor=admin, rise_id=first.pk)

    take_back_rise(actor=admin, rise_id=second.pk)
    update_rate(actor=admin, rate_id=raised[0].pk, bill_rate=Decimal(199))

    with pytest.raises(Refusal, match="edited after this rise"):
        take_back_rise(actor=admin, rise_id=first.pk)


def test_the_page_saves_only_what_it_showed(as_, firm, admin, rates):
    browser, url = as_(admin), firm.url("rises:create")
    typed = {"percent": "10", "effective_from": JULY}
    shown = browser.post(url, typed).context["shown"]
    RateFactory(firm=firm, bill_rate=100)

    again = browser.post(url, typed | {"shown": shown})

    assert (again.status_code, RateRise.objects.count()) == (422, 0)
    browser.post(url, typed | {"shown": again.context["shown"]})
    assert Rate.objects.filter(effective_from=JULY).count() == 3
    assert "already changes on Jul 1, 2026" in browser.post(url, typed).text


def test_more_rates_take_no_more_queries_to_list(as_, firm, admin, customer, rates):
    browser, urls = as_(admin), [firm.url("rises:create"), firm.url("rises:list")]
    five_percent(admin, rates)
    few = [count_queries(browser, url) for url in urls]
    projects = ProjectFactory.create_batch(3, firm=firm, client=customer)
    five_percent(admin, [RateFactory(firm=firm, project=each, bill_rate=100) for each in projects])

    assert [count_queries(browser, url) for url in urls] == few


@pytest.mark.django_db(transaction=True)
def test_a_rise_is_made_once_and_never_taken_from_under_an_invoice(
    firm, admin, staff, customer, project, rates
):
    EntryFactory(member=staff, project=project, minutes=60, date=JULY)
    results = race(firm, [lambda: five_percent(admin, rates)] * 2)
    [rise] = [each for each in results if isinstance(each, RateRise)]

    refusal, draft = race(
        firm,
        [
            lambda: take_back_rise(actor=admin, rise_id=rise.pk),
            lambda: InvoiceFactory(actor=admin, client=customer),
        ],
    )

    assert draft.total == (195 if refusal else 185)


@pytest.mark.django_db(transaction=True)
def test_rates_are_chosen_raised_and_taken_back_in_the_browser(firm, admin, staff, project, rates, visit):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, minutes=120, date=JULY)
    page = visit(admin, firm.url("rates:list"))

    page.get_by_role("link", name="Raise rates").click()
    page.get_by_label("First day").fill("2026-07-01")
    page.get_by_label("By a percentage").fill("5")
    page.get_by_label("Round to the nearest").fill("5")
    expect(page.get_by_role("cell", name="250.00 USD")).to_be_visible()
    page.get_by_label("Raise the firm rate").uncheck()
    expect(page.get_by_text("from 370.00 to 390.00 USD")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("button", name="Change 2 rates from Jul 1, 2026").click()
    expect(page.get_by_text("Raised rates by 5%")).to_be_visible()
    assert sorted(rate for rate, *_ in stored(effective_from=JULY)) == [195, 250]

    page.get_by_role("link", name="Take back").click()
    expect(page.get_by_text("from 390.00 to 370.00 USD")).to_be_visible()
    page.get_by_role("button", name="Take back").click()
    expect(page.get_by_text("No rises yet")).to_be_visible()
