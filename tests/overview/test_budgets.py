from datetime import timedelta

from invup.models import Notification
from rates.directory.projects.services import update_project
from reports.planning.budgets.models import Budget
from reports.planning.budgets.services import set_budget
from tests.api.calling import Api
from tests.clients import HTMX
from tests.factories import EntryFactory, ProjectFactory, RateFactory
from tests.jobs.running import run_daily_jobs
from tests.overview.days import HOUR
from timeentries.writedowns.services import set_billed_time


def test_hours_count_all_work_and_money_counts_what_is_billed(as_, firm, admin, project):
    RateFactory(firm=firm, bill_rate=120)
    set_billed_time(
        actor=admin,
        entry_id=EntryFactory(member=admin, project=project, minutes=300).pk,
        billed_seconds=3 * HOUR,
    )
    EntryFactory(member=admin, project=project, minutes=60, billable=False)
    EntryFactory(member=admin, project=ProjectFactory(firm=firm))
    browser = as_(admin)

    def burn(**typed):
        browser.post(firm.url("budgets:edit", project.pk), {"threshold": 80, **typed})
        shown = browser.get(firm.url("budgets:show", project.pk), headers=HTMX).context["burn"]
        return shown.summary, shown.rest, shown.percent

    assert burn(seconds="1,200") == ("6 h of 1,200 h", "1,194 h left", 0)
    assert burn(amount="361") == ("360.00 USD of 361.00 USD", "1.00 USD left", 99)
    assert burn(amount="300") == ("360.00 USD of 300.00 USD", "60.00 USD over", 120)
    browser.post(firm.url("budgets:remove", project.pk))
    assert not Budget.objects.exists()


def test_a_budget_in_money_says_what_it_cannot_count(as_, firm, admin, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project)
    project = update_project(actor=admin, project_id=project.pk, currency="EUR")
    EntryFactory(member=admin, project=project)

    made = Api(admin).post(f"projects/{project.pk}/budget", 200, amount="500")

    assert (made["currency"], made["used_amount"], made["used_seconds"]) == ("EUR", "0.00", None)
    card = " ".join(as_(admin).get(firm.url("budgets:list"), headers=HTMX).text.split())
    assert "Not counted: 1 entry with no rate, 100.00 USD" in card


def test_bad_budgets_are_refused_beside_their_field(as_, firm, admin, project):
    browser = as_(admin)
    for typed, field in [
        ({}, "amount"),
        ({"seconds": "5", "amount": "5"}, "amount"),
        ({"seconds": "0"}, "seconds"),
        ({"seconds": "9" * 20}, "seconds"),
        ({"amount": "-5"}, "amount"),
        ({"amount": "5", "threshold": "101"}, "threshold"),
    ]:
        response = browser.post(firm.url("budgets:edit", project.pk), {"threshold": 80, **typed})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field]), typed


def test_admins_are_told_once_at_the_threshold_and_once_at_the_end(admin, accountant, project, time_machine):
    def told_after(minutes):
        EntryFactory(member=admin, project=project, minutes=minutes)
        Notification.objects.update(read=True)
        time_machine.shift(timedelta(days=1))
        run_daily_jobs()
        return list(Notification.objects.filter(read=False).values_list("member", "title"))

    set_budget(actor=admin, project_id=project.pk, seconds=10 * HOUR)
    assert told_after(479) == []
    assert told_after(1) == [(admin.pk, "Audit has used 80% of its budget")]
    assert told_after(60) == []
    assert told_after(60) == [(admin.pk, "Audit has used 100% of its budget")]
    set_budget(actor=admin, project_id=project.pk, seconds=12 * HOUR)
    assert told_after(1) == [(admin.pk, "Audit has used 83% of its budget")]
