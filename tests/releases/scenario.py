"""A small fictional firm with a row in every table. It is made through the API wherever that reaches."""

from datetime import date, timedelta
from io import BytesIO

from allauth.account.models import EmailAddress
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.db import connection
from django.test import Client as Browser
from django.utils import timezone
from PIL import Image

from invoicing.contracts.billing import bill_contract
from invoicing.sending.reminders import set_reminders
from invoicing.setup.services import set_logo, update_client_terms, update_settings
from invup.accounts.services import ensure_account
from invup.firm_admin.services import create_firm, update_firm
from invup.jobs.daily import queue_daily_jobs
from invup.members.invitations import accept_invitation, invite_member
from invup.members.services import add_member
from invup.notifications.services import notify
from invup.sign_in.mail import queue_password_link
from invup.tenancy.context import inside_firm
from invup.tokens.services import create_token
from rates.models import Project
from reports.saved.services import save_report
from tests.jobs.running import run_jobs
from tests.releases.visiting import Visitor
from timeentries.approvals.services import approve_weeks, submit_week
from timeentries.approvals.setup import Approvers, save_team, set_approvals_required, set_chain
from timeentries.calendars.models import Meeting
from timeentries.calendars.queries import Placement
from timeentries.calendars.services import convert_meetings, upload_calendar
from timeentries.grid.services import add_row
from timeentries.grid.week import Place
from timeentries.imports.jobs import run_import
from timeentries.imports.services import import_time, upload_file
from timeentries.weeks.models import Step

SLUG = "specimen"
PASSWORD = "a fictional password"
TOTP_SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
ADDRESS = {"address_line1": "1 Sample Street", "city": "Exampleton", "postal_code": "12345", "country": "DE"}
CALENDAR = """BEGIN:VCALENDAR
VERSION:2.0
BEGIN:VEVENT
UID:review@example.com
DTSTART:20260406T090000Z
DTEND:20260406T094500Z
RRULE:FREQ=DAILY;COUNT=2
SUMMARY:Review meeting
END:VEVENT
END:VCALENDAR
"""


def build_firm():
    """Returns the secrets that were given out."""
    story = Scenario()
    story.add_people()
    story.add_directory()
    story.bill_time()
    story.bill_in_other_currencies()
    story.bill_contracts()
    story.add_plans()
    story.add_time_in_other_ways()
    story.require_approval()
    story.send_mail()
    story.leave_jobs_queued()
    return story.keys


class Scenario:
    def __init__(self):
        self.now = timezone.now()
        user = self.account("Olive Example")
        self.owner = create_firm(owner=user, name="Specimen & Co", slug=SLUG, currency="EUR")
        self.firm = self.owner.firm
        browser = Browser()
        browser.force_login(user)
        self.keys = {"firm": SLUG, "session": browser.cookies[settings.SESSION_COOKIE_NAME].value}
        with inside_firm(self.firm.pk):
            self.keys["token"] = create_token(actor=self.owner, name="Bookkeeping sync", now=self.now)
        self.api = Visitor(self.keys)

    def account(self, name):
        email = f"{name.split()[0].lower()}@example.com"
        return ensure_account(email=email, name=name, password=PASSWORD)[0]

    def act(self, service, **arguments):
        with inside_firm(self.firm.pk):
            return service(**{"actor": self.owner} | arguments)

    def submit(self, path, **form):
        response = self.api.post(f"/f/{SLUG}/{path}", form)
        assert response.status_code < 400, (path, response.content)

    def log(self, project, day, minutes, **details):
        details = {"date": f"2026-{day}", "seconds": minutes * 60, "description": "Prüfung"} | details
        return self.api.create("time/entries", project_id=project, confirm_overage=True, **details)

    def draft(self, client, **selection):
        return self.api.create("invoices", client_id=client, **{"grouping": "project"} | selection)

    def issue(self, invoice, day):
        self.api.call("POST", f"invoices/{invoice}/issue", issued_on=f"2026-{day}")
        return invoice

    def client_with_project(self, name, currency, bill_rate):
        email = f"accounts@{name.split()[0].lower()}.example.com"
        client = self.api.create(
            "clients", name=name, currency=currency, email=email, tax_id="DE123456789", **ADDRESS
        )
        project = self.api.create("projects", name=f"Books of {name}", client_id=client)
        self.api.create("time/rates", project_id=project, bill_rate=bill_rate)
        return client, project

    def add_people(self):
        self.act(update_firm, email="billing@example.com", tax_id="DE987654321", **ADDRESS)
        user = self.account("Sam Specimen")
        sam = self.act(add_member, name=user.name, email=user.email)
        token = self.act(invite_member, member_id=sam.pk, now=self.now)
        with inside_firm(self.firm.pk):
            self.sam = accept_invitation(firm=self.firm, token=token, user=user, now=self.now)
        TOTP.activate(user, TOTP_SECRET)
        code = RecoveryCodes.activate(user).get_unused_codes()[0]
        EmailAddress.objects.get_or_create(user=user, email=user.email, defaults={"primary": True})
        SocialAccount.objects.create(user=user, provider="oidc", uid="fictional-subject")
        self.keys["account"] = {"login": user.email, "password": PASSWORD}
        self.keys |= {"totp_secret": TOTP_SECRET, "recovery_code": code}
        # Leaves a count of failed sign-ins in the cache.
        Browser().post("/account/login/", {"login": "nobody@example.com", "password": "wrong"})

        invited = self.act(add_member, name="Ines Invited", email="ines@example.com", role="accountant")
        token = self.act(invite_member, member_id=invited.pk, now=self.now)
        self.keys["invitation"] = f"/join/{SLUG}/{token}/"
        # Ids and invoice numbers of another firm must stay apart from this one's.
        create_firm(owner=user, name="Elsewhere Ltd", slug="elsewhere")

    def add_directory(self):
        create = self.api.create
        self.acme, self.books = self.client_with_project("Acme Example GmbH", "EUR", "133.33")
        self.service = create("services", name="Fieldwork")
        self.audit = create(
            "projects",
            name="Audit",
            client_id=self.acme,
            service_ids=[self.service],
            member_ids=[self.owner.pk, self.sam.pk],
        )
        self.topic = create("topics", name="Year end")
        self.task = create("tasks", project_id=self.audit, name="Stock count", topic_ids=[self.topic])
        create("time/rates", member_id=self.owner.pk, bill_rate="200", cost_rate="90")
        sam = {"member_id": self.sam.pk}
        create("time/rates", **sam, bill_rate="110", cost_rate="47.50", effective_to="2026-01-31")
        create("time/rates", **sam, bill_rate="120", cost_rate="51.25", effective_from="2026-02-01")
        create("exchange-rates", date="2026-01-02", currency="USD", units="1.0837")
        for day in ("02-02", "03-02"):
            create("exchange-rates", date=f"2026-{day}", currency="USD", units="1.0912")
            create("exchange-rates", date=f"2026-{day}", currency="HUF", units="391.45")

        self.vat = create("taxes", name="VAT", percent="19")
        self.act(update_settings, tax_ids=[self.vat], iban="DE89370400440532013000", with_appendix=True)
        self.act(update_client_terms, client_id=self.acme, reference="PO-4471", locale="de_DE")

    def bill_time(self):
        call, create = self.api.call, self.api.create
        place = {"service_id": self.service, "task_id": self.task, "member_id": self.sam.pk}
        first = self.log(self.audit, "01-12", 100, topic_ids=[self.topic], **place)
        self.log(self.books, "01-13", 125, billed_seconds=5400)
        self.log(self.books, "01-14", 30, billable=False)
        january = self.draft(self.acme, date_to="2026-01-31")
        create(f"invoices/{january}/lines", name="Printing", quantity="3", unit_price="12.35")
        call("PATCH", f"invoices/{january}", discount_percent="5")
        self.overdue = self.issue(january, "02-02")
        create(f"invoices/{january}/payments", amount="100.00", paid_on="2026-02-10", note="On account")
        bounced = create(f"invoices/{january}/payments", amount="50.00", paid_on="2026-02-11")
        call("POST", f"invoices/{january}/payments/{bounced}/reverse")
        create(f"invoices/{january}/credit-notes", amount="23.80", issued_on="2026-02-12", reason="Goodwill")

        again = {"entry_ids": [first], "exclude_invoiced": False, "confirm_rebill": True}
        rebill = self.issue(self.draft(self.acme, **again), "02-13")
        create(f"invoices/{rebill}/payments", amount="218.16", paid_on="2026-02-20")
        create(f"invoices/{rebill}/credit-notes", issued_on="2026-02-21", reason="Billed twice")
        create(f"invoices/{rebill}/payments", amount="200.00", paid_on="2026-02-23", refund=True)

        self.log(self.audit, "02-16", 200, **place)
        void = self.issue(self.draft(self.acme, grouping="entry"), "03-02")
        call("POST", f"invoices/{void}/void", reason="Sent to the wrong branch")
        self.draft(self.acme, grouping="task")
        self.log(self.audit, "04-08", 50, **place)

    def bill_in_other_currencies(self):
        client, project = self.client_with_project("Minta Kft.", "HUF", "41999")
        self.log(project, "02-03", 70)
        self.issue(self.draft(client), "03-03")
        client, project = self.client_with_project("Placeholder Inc", "USD", "187.50")
        self.log(project, "02-04", 95)
        self.issue(self.draft(client, convert_to="EUR", exchange_date="2026-03-02"), "03-04")
        self.log(project, "03-05", 40)

    def bill_contracts(self):
        """January leaves an hour over, February uses it and more, and March is left to a queued job."""
        client, project = self.client_with_project("Lorem Bakery", "EUR", "95")
        hours = {"included_seconds": 3 * 3600, "carry_over": True, "overage_rate": "150"}
        retainer = self.api.create("products", name="Retainer", calculation="retainer", price="400", **hours)
        payslips = {"name": "Payslips", "calculation": "fixed", "price": "6.50", "quantity": "7"}
        self.contract = self.api.create(
            "contracts",
            client_id=client,
            name="Books and payroll",
            frequency="monthly",
            starts_on="2026-01-01",
            rows=[{"product_id": retainer}, payslips],
        )
        for day, minutes in (("01-20", 120), ("02-17", 320), ("03-17", 200)):
            self.log(project, day, minutes)
        for day in ("03-05", "03-06"):
            self.issue(self.api.call("POST", f"contracts/{self.contract}/bill-now")["invoice_id"], day)

    def add_plans(self):
        call, create = self.api.call, self.api.create
        body = {"project_id": self.audit, "date": "2026-02-05", "category": "Travel", "amount": "412.60"}
        headers = {"Idempotency-Key": "train-tickets"}
        answer = call("POST", "expenses", headers=headers, **body)
        self.keys["repeatable"] = {"path": "expenses", "headers": headers, "body": body, "answer": answer}
        hotel = create("expenses", project_id=self.books, date="2026-03-09", amount="80", note="Hotel")
        call("PATCH", f"expenses/{hotel}", amount="88.40")
        call("DELETE", f"expenses/{create('expenses', **body)}")
        call("POST", f"projects/{self.audit}/budget", seconds=6 * 3600)
        call("POST", f"projects/{self.books}/budget", amount="2500.50")
        plan = [{"member_id": self.sam.pk, "seconds": 40 * 3600}]
        create("deals", client_id=self.acme, name="Next year's audit", value="9500.25", plan=plan)
        won = create("deals", client_id=self.acme, name="Cost review", value="6000", plan=plan)
        call("POST", f"deals/{won}/win")
        self.act(save_report, name="By person", tab="summary", query="period=last-month&by=member")

    def upload(self, day):
        rows = f"Date,Email,Client,Project,Hours\n2026-{day},olive@example.com,Ipsum Ltd,Advice,1.25\n"
        return self.act(upload_file, file_name=f"{day}.csv", content=rows.encode(), now=self.now)

    def add_time_in_other_ways(self):
        self.act(import_time, import_id=self.upload("03-23").pk, answers={}, now=self.now)
        self.act(upload_calendar, file_name="work.ics", content=CALENDAR.encode(), now=self.now)
        with inside_firm(self.firm.pk):
            project, meeting = Project.objects.get(pk=self.books), Meeting.objects.earliest("started_at")
        self.act(convert_meetings, placements={meeting.pk: Placement(project)}, now=self.now)
        self.act(add_row, member=self.owner, place=Place(project, None), day=self.now.date())
        self.api.create("time/timers", project_id=self.books, description="Still running")

    def require_approval(self):
        self.act(set_approvals_required, required=True)
        team = self.act(save_team, name="Associates", members=[self.sam])
        self.act(set_chain, subject=team, levels=[Approvers(self.owner)])
        for day in (date(2026, 3, 30), date(2026, 4, 13)):
            self.log(self.books, f"{day:%m-%d}", 45, member_id=self.sam.pk)
            self.act(submit_week, member_id=self.sam.pk, day=day)
        with inside_firm(self.firm.pk):
            self.act(approve_weeks, step_ids=[Step.objects.earliest("id").pk])

    def send_mail(self):
        logo = BytesIO()
        Image.new("RGB", (64, 32), "teal").save(logo, "PNG")
        self.act(set_logo, content=logo.getvalue())
        self.api.call("POST", f"invoices/{self.overdue}/send")
        run_jobs()
        link = self.api.call("POST", f"invoices/{self.overdue}/link")["url"]
        self.keys["client_link"] = {"path": link.removeprefix(settings.BASE_URL), "invoice_id": self.overdue}
        self.submit("invoices/export/download/?layout=lines&date_from=2026-01-01&date_to=2026-12-31")
        with inside_firm(self.firm.pk):
            exempt = [Project.objects.get(pk=self.books).client]
        schedule = {"is_on": True, "days": [7], "message": "Please pay.", "exempt": exempt}
        self.act(set_reminders, today=self.now.date(), **schedule)

    def leave_jobs_queued(self):
        self.api.call("POST", f"invoices/{self.overdue}/send", recipients=["copy@acme.example.com"])
        upload = self.upload("03-24")
        with inside_firm(self.firm.pk):
            # As a file that is too large to import at once is left.
            upload.queued_by = self.owner
            upload.save(update_fields=["queued_by"])
            run_import.queue(self.firm, import_id=upload.pk)
            bill_contract.queue(self.firm, contract_id=self.contract)
            notify(self.firm, [self.sam], title="A note for Sam", path=self.firm.url("home"))
        queue_password_link(self.sam.user)
        queue_daily_jobs(timestamp=int(self.now.timestamp()))
        with connection.cursor() as cursor:
            stopped = self.now - timedelta(hours=1)
            cursor.execute("INSERT INTO procrastinate_workers (last_heartbeat) VALUES (%s)", [stopped])
