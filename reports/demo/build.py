"""A firm with six months of history, made through the same services as the pages."""

from datetime import date, datetime, timedelta

from django.db import transaction

from invup.accounts.services import ensure_account
from invup.firm_admin.services import create_firm
from invup.models import Firm
from invup.refusals import Refusal
from invup.tenancy.context import inside_firm
from reports.demo import cast
from reports.demo.account import keep_accounts
from reports.demo.approvals import require_approval
from reports.demo.bank import upload_a_statement
from reports.demo.billing import bill_month, set_terms
from reports.demo.bookkeeping import export_the_journal
from reports.demo.closing import close_months
from reports.demo.contacts import add_contacts
from reports.demo.contracts import add_contracts
from reports.demo.days import add_day_rate_project, log_visits
from reports.demo.deposits import invoice_a_deposit
from reports.demo.einvoices import choose_a_profile
from reports.demo.exchange import add_exchange_rates
from reports.demo.expenses import add_categories, log_a_trip
from reports.demo.fixed_fees import add_fixed_fees
from reports.demo.grades import add_grades
from reports.demo.languages import bill_in_german
from reports.demo.look import choose_a_look
from reports.demo.managers import name_a_manager
from reports.demo.particulars import invoice_an_opinion
from reports.demo.plans import add_plans
from reports.demo.reviews import review_a_draft
from reports.demo.saved_reports import save_reports
from reports.demo.setup import set_rates, set_up
from reports.demo.tasks import add_tasks
from reports.demo.timer import start_a_timer
from reports.demo.tokens import add_a_token
from reports.demo.work import log_days

MONTHS = 6


@transaction.atomic
def build_demo(*, now: datetime, password: str) -> Firm:
    accounts = {}
    for person in cast.PEOPLE:
        accounts[person], is_new = ensure_account(email=person.email, name=person.name, password=password)
        if not is_new:
            raise Refusal(f"The demo needs {person.email}, which already has an account.")
    owner = create_firm(owner=accounts[cast.PEOPLE[0]], name="Quill & Abacus (demo)", slug=cast.SLUG)
    today = now.date()
    with inside_firm(owner.firm_id):
        demo = set_up(owner, accounts, now)
        set_rates(demo, rise_on=_month_start(today, months_ago=3))
        add_grades(demo, promotion_on=_month_start(today, 1) + timedelta(14), rise_on=_month_start(today, -2))
        set_terms(demo)
        choose_a_profile(demo)
        bill_in_german(demo)
        choose_a_look(demo)
        add_exchange_rates(demo, _month_start(today, MONTHS), today)
        add_contacts(demo)
        add_tasks(demo)
        add_categories(demo)
        log_a_trip(demo, _month_start(today, 2) + timedelta(9), is_paid_back=True)
        by_the_day = add_day_rate_project(demo)
        log_visits(demo, by_the_day, before=_month_start(today, 2) + timedelta(20))
        add_contracts(demo, retainer_from=_month_start(today, 3), payroll_from=_month_start(today, 0))
        for months_ago in range(MONTHS, 0, -1):
            last_day = _month_start(today, months_ago - 1) - timedelta(1)
            log_days(demo, _month_start(today, months_ago), last_day)
            bill_month(demo, last_day, months_ago=months_ago)
        log_days(demo, _month_start(today, 0), today)
        log_a_trip(demo, today - timedelta(8), is_paid_back=False)
        log_visits(demo, by_the_day, before=today - timedelta(14))
        export_the_journal(demo, _month_start(today, MONTHS), _month_start(today, 3) - timedelta(1))
        start_a_timer(demo, now)
        add_a_token(demo, now)
        save_reports(demo)
        add_plans(demo, today)
        add_fixed_fees(demo, today)
        invoice_a_deposit(demo, today)
        keep_accounts(demo, today)
        require_approval(demo, today)
        name_a_manager(demo)
        review_a_draft(demo, _month_start(today, 0) - timedelta(1))
        close_months(demo, _month_start(today, 5), _month_start(today, 4), today=today)
        upload_a_statement(demo, now)
        invoice_an_opinion(demo, today)
    return owner.firm


def _month_start(today: date, months_ago: int) -> date:
    year, month = divmod(today.year * 12 + today.month - 1 - months_ago, 12)
    return date(year, month + 1, 1)
