"""The data that a release stored opens whole under today's code."""

import time
from base64 import b32decode
from datetime import date
from decimal import Decimal
from hashlib import sha256
from io import StringIO
from pkgutil import resolve_name

import pytest
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection
from django.db.models.signals import post_migrate
from django.test import Client

from invoicing.payments.ageing import open_invoices
from invup.models import Firm, Member, User
from invup.tenancy.context import inside_firm
from tests.database import empty_the_job_queue
from tests.jobs.running import waiting_jobs
from tests.releases import answers, records
from tests.releases.visiting import Visitor, as_when_recorded
from timeentries.expenses.models import Expense

pytestmark = pytest.mark.django_db


def use_database(name):
    connection.close()
    connection.settings_dict["NAME"] = name
    ContentType.objects.clear_cache()


@pytest.fixture(scope="module", params=records.RELEASES, ids=lambda release: release.name)
def release(request, django_db_setup, django_db_blocker):
    """The release's backup, restored into a database of its own. Each test's changes are rolled back."""
    usual = connection.settings_dict["NAME"]
    with django_db_blocker.unblock():
        connection.cursor().execute(f"CREATE DATABASE {usual}_release TEMPLATE template0")
        use_database(f"{usual}_release")
    # It would take the upgrade's migrations for the end of a test, and throw the restored jobs away.
    post_migrate.disconnect(empty_the_job_queue)
    try:
        with django_db_blocker.unblock():
            call_command("restore", request.param / "backup.zip", stdout=StringIO())
        yield request.param
    finally:
        post_migrate.connect(empty_the_job_queue)
        with django_db_blocker.unblock():
            use_database(usual)
            connection.cursor().execute(f"DROP DATABASE {usual}_release")


@pytest.fixture
def keys(release):
    keys = records.read(release, "keys")
    with as_when_recorded(keys["now"]):
        yield keys


def check_books():
    output = StringIO()
    call_command("verify", stdout=output)
    assert output.getvalue() == "The books of 2 firms are sound.\n"


def test_the_books_are_sound(keys):
    check_books()


def test_invoices_documents_balances_and_reports_are_as_they_were(release, keys):
    """Asked with the release's API token and browser session."""
    visitor = Visitor(keys)
    found = [
        difference
        for request, answer in records.read(release, "answers").items()
        for difference in answers.differences(answer, answers.ask(visitor, request), f"{request} ")
    ]
    assert not found, "\n".join(found)


def test_models_still_give_their_amounts_as_decimals(release, keys):
    amounts = [
        (resolve_name(key.split()[1]), name)
        for key, entry in records.read(release, "surface").items()
        if key.startswith("python ")
        for name, details in entry.get("has", {}).items()
        if details == {"decimal": True}
    ]
    with inside_firm(Firm.objects.get(slug=keys["firm"]).pk):
        values = [
            (f"{cls.__name__}.{name}", getattr(row, name))
            for cls, name in amounts
            if hasattr(cls, "objects") and not cls._meta.abstract
            for row in cls.objects.all()[:2]
        ]
    assert ("Expense.amount", Decimal("412.60")) in values
    assert [name for name, value in values if not isinstance(value, Decimal | None)] == []


def test_expenses_are_given_their_firms_currency(keys):
    firm = Firm.objects.get(slug=keys["firm"])
    with inside_firm(firm.pk):
        assert {expense.money.code for expense in Expense.objects.all()} == {firm.currency}


def test_stored_voids_and_reversals_still_count_on_no_day(keys):
    visitor, firm = Visitor(keys), Firm.objects.get(slug=keys["firm"])
    payments = visitor.listed("payments")
    assert [(each["amount"], each["reversed_on"]) for each in visitor.listed("remittances")] == [
        (each["amount"], each["reversed_on"]) for each in payments
    ]
    [void] = [each for each in visitor.listed("invoices") if each["status"] == "void"]
    [bounced] = [each for each in payments if each["reversed_on"]]
    assert void["voided_on"] > void["issued_on"]
    assert bounced["reversed_on"] > bounced["paid_on"] == "2026-02-11"
    with inside_firm(firm.pk):
        owner = Member.objects.filter(firm=firm, role="owner").first()
        assert not open_invoices(owner, date.fromisoformat(void["issued_on"])).filter(pk=void["id"]).exists()
        january = open_invoices(owner, date(2026, 2, 11)).get(pk=bounced["invoice_id"])
        assert january.outstanding == january.total - 100


def test_the_audit_log_shows_every_event(release, keys):
    recorded = records.read(release, "audit")["summaries"]
    shown = answers.audit_log(Visitor(keys))
    assert [summary for summary in recorded if summary not in shown] == []


def test_queued_jobs_do_what_they_would_have_done(release, keys):
    assert waiting_jobs().exists()
    assert answers.after_jobs(Visitor(keys)) == records.read(release, "jobs")
    assert not waiting_jobs().exists()
    check_books()


def test_a_repeated_request_gets_its_first_answer(keys):
    visitor, sent = Visitor(keys), keys["repeatable"]
    before = visitor.listed(sent["path"])
    assert visitor.call("POST", sent["path"], headers=sent["headers"], **sent["body"]) == sent["answer"]
    assert visitor.listed(sent["path"]) == before


def test_the_firm_can_go_on_billing(keys):
    visitor = Visitor(keys)
    invoices = visitor.listed("invoices")
    [draft] = [invoice for invoice in invoices if invoice["status"] == "draft"]
    issued = visitor.call("POST", f"invoices/{draft['id']}/issue")
    assert issued["total"] == draft["total"]
    assert issued["number"] not in [invoice["number"] for invoice in invoices]
    paid = visitor.create(f"invoices/{draft['id']}/payments", amount=draft["total"])
    assert paid == max(payment["id"] for payment in visitor.listed("payments"))
    assert visitor.call("GET", f"invoices/{draft['id']}")["balance"] == "0.00"
    check_books()


def test_the_firm_goes_on_billing_in_whole_forints(keys):
    visitor = Visitor(keys)
    [stored] = [invoice for invoice in visitor.listed("invoices") if invoice["currency"] == "HUF"]
    note = visitor.call("POST", f"invoices/{stored['id']}/credit-notes", amount="1000")
    # 1,000 with 19% in it is 840.34 and 159.66.
    assert (note["subtotal"], note["total"]) == ("840", "1000")
    balance = visitor.call("GET", f"invoices/{stored['id']}")["balance"]
    visitor.create(f"invoices/{stored['id']}/payments", amount=balance)
    assert visitor.call("GET", f"invoices/{stored['id']}")["balance"] == "0"
    check_books()


def test_a_clients_link_opens_the_same_pdf(release, keys):
    link = keys["client_link"]
    recorded = records.read(release, "answers")[f"GET /api/v1/invoices/{link['invoice_id']}/pdf"]
    assert Client().get(link["path"]).status_code == 200
    assert sha256(Client().get(f"{link['path']}pdf/").getvalue()).hexdigest() == recorded["sha256"]


def test_an_open_invitation_can_be_accepted(keys):
    browser = Client()
    browser.force_login(User.objects.create(email="ines@example.com", name="Ines Invited"))
    invoices = f"/f/{keys['firm']}/invoices/"
    assert browser.get(invoices).status_code == 404
    assert browser.post(keys["invitation"]).status_code == 302
    assert browser.get(invoices).status_code == 200


@pytest.mark.parametrize("second_factor", ["app", "recovery code"])
def test_a_password_and_its_second_factor_sign_in(keys, second_factor):
    app = TOTP(b32decode(keys["totp_secret"]), 6, SHA1(), 30)
    code = app.generate(time.time()).decode() if second_factor == "app" else keys["recovery_code"]
    browser, page = Client(), f"/f/{keys['firm']}/time/"
    browser.post("/account/login/", keys["account"])
    assert browser.get(page).status_code == 302
    browser.post("/account/two-factor/code/", {"code": code})
    assert browser.get(page).status_code == 200
