"""What day rates are worth outside an invoice, and how they are set and changed."""

from decimal import Decimal as D

import pytest

from invup.audit.models import AuditEvent
from invup.firm_admin.services import update_firm
from rates.directory.projects.services import update_project
from rates.models import Rate
from reports.leakage.costs import below_cost
from reports.profitability.queries import profitability
from tests.api.calling import Api
from tests.days.working import TODAY, log, log_two_and_a_half_days, unbilled
from tests.factories import InvoiceFactory, RateFactory
from tests.imports.files import bring_in
from tests.reports.reading import csv_rows, download
from tests.rows import configure
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.pricing import price_entries, priced_groups, total_of
from timeentries.rerating.preview import Rerating
from timeentries.rerating.services import rerate_entries

MARCH = {"date_from": "2026-03-01", "date_to": "2026-03-31"}


def worth(firm):
    return [each.amount for each in price_entries(firm, list(Entry.objects.order_by("id")))]


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice"])
def test_reports_value_days_exactly_and_costs_by_the_hour(firm, admin, staff, project, exact, policy):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, member=staff, bill_rate=100, cost_rate=140)
    log(staff, exact, 20, 1, 1, 1)
    log(staff, project, 20, 2)
    assert worth(firm) == [D("133.33")] * 3 + [200]
    assert total_of(priced_groups(firm, Entry.objects.all())).amounts == [(600, "USD")]
    total = profitability(admin, EntryFilter()).total
    assert (total.revenue, total.cost) == (600, 700)
    losses = {leak.name: leak.amounts[0].amount for leak in below_cost(admin, TODAY).section.leaks}
    assert losses == {"Review": 20, "Audit": 80}


def test_only_rates_of_the_project_s_unit_count(as_, firm, admin, staff, project, exact):
    Rate.objects.all().delete()
    RateFactory(firm=firm, project=exact, bill_rate=150)
    RateFactory(firm=firm, project=project, unit="day", bill_rate=2000)
    RateFactory(firm=firm, bill_rate=90)
    RateFactory(firm=firm, unit="day", bill_rate=750)
    log(staff, exact, 2, 1)
    log(staff, project, 2, 1)
    assert worth(firm) == [100, 90]
    asked = {"member": staff.pk, "project": exact.pk, "date": "2026-03-02"}
    page = as_(admin).get(firm.url("rates:explain", **asked))
    assert [step.outcome for step in page.context["bill_steps"] if step.row] == ["other-unit", "used"]
    assert "Bills at 750.00 USD/day" in page.text
    assert "The project counts in days." in as_(admin).get(firm.url("rates:list")).text


@pytest.mark.parametrize("policy", ["at_invoice", "none"])
@pytest.mark.parametrize(
    ("change", "after"),
    [({"day_seconds": "10:00"}, 300), ({"rate_unit": "hour"}, 270), ({"day_rounding": "half"}, 500)],
)
def test_a_change_shows_its_effect_and_leaves_invoiced_time(
    as_, firm, admin, staff, customer, exact, policy, change, after
):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=90)
    log(staff, exact, 2, 7.5)
    InvoiceFactory(actor=admin, client=customer)
    log(staff, exact, 3, 1, 2)
    typed, browser = {"rate_unit": "day", "day_seconds": "7:30", "day_rounding": "exact"} | change, as_(admin)
    effect = browser.get(firm.url("rerating:effect", project=exact.pk, **typed)).context["effect"]
    assert effect.repriced.shifts == [("USD", 400, after)]
    assert effect.invoiced.entries == 0
    assert browser.post(firm.url("projects:days", exact.pk), typed).status_code == 302
    assert (worth(firm)[0], unbilled(admin)) == (1000, after)
    assert AuditEvent.objects.filter(summary="Changed the project Review", area="rate").count() == 1


def test_the_firm_s_day_reaches_only_projects_without_their_own(
    as_, firm, admin, staff, customer, halves, exact
):
    configure(firm, rate_lock_policy="none")
    configure(halves, day_rounding="exact")
    log(staff, halves, 2, 8)
    InvoiceFactory(actor=admin, client=customer)
    log(staff, halves, 3, 8)
    log(staff, exact, 3, 7.5)
    effect = as_(admin).get(firm.url("rerating:effect", day_seconds="10")).context["effect"]
    assert effect.repriced.shifts == [("USD", 2250, 2000)]
    assert worth(update_firm(actor=admin, day_seconds=36000)) == [1250, 1000, 1000]


def test_a_lock_keeps_its_day_until_it_is_rerated(firm, admin, staff, exact):
    configure(firm, rate_lock_policy="at_creation")
    log(staff, exact, 2, 7.5)
    update_project(actor=admin, project_id=exact.pk, day_seconds=36000)
    assert worth(firm) == [1000]
    assert rerate_entries(actor=admin, rerating=Rerating()).total.shifts == [("USD", 1000, 750)]
    RateFactory(firm=firm, bill_rate=1000)
    update_project(actor=admin, project_id=exact.pk, rate_unit="hour")
    assert (worth(firm), unbilled(admin)) == ([750], 750)
    rerate_entries(actor=admin, rerating=Rerating())
    assert worth(firm) == [7500]


@pytest.mark.parametrize(("typed", "own", "usual"), [("1d", 27000, 28800), ("0,5 days", 13500, 14400)])
def test_days_can_be_typed(as_, firm, admin, project, exact, typed, own, usual):
    browser = as_(admin)
    for each in (exact, project):
        browser.post(firm.url("time:log"), {"project": each.pk, "date": "2026-03-02", "seconds": typed})
    browser.post(
        firm.url("grid:save", week="2026-03-03"),
        {"project": exact.pk, "day": "2026-03-03", "seconds": typed, "seen": 0},
    )
    assert [each.seconds for each in Entry.objects.order_by("id")] == [own, usual, own]
    [entry] = log(admin, exact, 4, 9)
    browser.post(firm.url("writedowns:edit", entry.pk), {"billed_seconds": typed})
    assert Entry.objects.get(pk=entry.pk).billed_seconds == own


def test_sheets_keep_the_units_apart(as_, firm, admin, staff, customer, project):
    browser, member_url = as_(admin), firm.url("member_rates:panel", staff.pk)
    assert "/day" not in browser.get(member_url).text
    assert "unit" not in browser.get(firm.url("rates:create")).context["form"].fields
    RateFactory(firm=firm, project=project, bill_rate=150)
    configure(project, rate_unit="day")
    for url, typed in {
        member_url: {"rate-USD": "100", "day-USD": "700", "cost": "50"},
        firm.url("clients:show", customer.pk): {"day": "800"},
        firm.url("projects:show", project.pk): {"rate": "900", "cost": "60"},
        firm.url("rates:create"): {"project": project.pk, "member": staff.pk, "bill_rate": "950"},
    }.items():
        assert browser.post(url, typed | {"when": "always"}).status_code == 302
    assert set(Rate.objects.values_list("unit", "bill_rate", "cost_rate")) == {
        *(("hour", 100, 50), ("hour", 150, 60)),
        *(("day", rate, None) for rate in (700, 800, 900, 950)),
    }


def test_the_export_keeps_a_day_rate_out_of_the_hourly_column(as_, firm, admin, staff, exact):
    log(staff, exact, 2, 1)
    [row] = csv_rows(as_(admin), firm, "detailed", **MARCH)
    assert [row[name] for name in ("Rate", "Amount", "Per day", "Day length")] == [
        "",
        "133.33",
        "1000.00",
        "7.50",
    ]


def test_the_export_is_imported_at_its_amounts(as_, firm, admin, staff, exact):
    log(staff, exact, 2, 1, 7.5, 3)
    content = download(as_(admin), firm, "detailed", "csv", **MARCH).decode("utf-8-sig")
    Entry.objects.all().delete()
    bring_in(admin, content)
    assert sorted(worth(firm)) == [D("133.33"), 400, 1000]


def test_the_api(admin, staff, customer):
    api = Api(admin)
    terms = {"rate_unit": "day", "day_seconds": 28800, "day_rounding": "half"}
    made = api.post("projects", name="Interim", client_id=customer.pk, **terms)
    assert terms.items() <= made.items()
    rate = {"project_id": made["id"], "unit": "day", "bill_rate": "1250"}
    api.post("time/rates", 422, cost_rate="50", **rate)
    assert api.post("time/rates", **rate)["unit"] == "day"
    for wrong in ({"day_seconds": 0}, {"day_seconds": 27001}, {"day_seconds": 90000}, {"rate_unit": "week"}):
        api.patch(f"projects/{made['id']}", 422, **wrong)
    api.patch("firm", 422, day_seconds=0)
    entry, *_ = log_two_and_a_half_days(staff, customer.projects.get())
    shown = {"rate": "1250.00", "rate_unit": "day", "day_seconds": 28800}.items()
    assert shown <= api.get(f"time/entries/{entry.pk}").items()
    assert shown <= api.get(f"time/entries/{entry.pk}/explanation").items()
    invoice = api.post("invoices", client_id=customer.pk, grouping="project")
    [line] = invoice["lines"]
    assert (line["quantity"], line["unit"], line["amount"]) == ("2.5", "day", "3125.00")
    assert shown <= api.get(f"invoices/{invoice['id']}/entries")["items"][0].items()
