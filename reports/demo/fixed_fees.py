"""A fixed-fee project that is under way, and a project that is not billed."""

from datetime import date, timedelta
from decimal import Decimal

from invup.money import SECONDS_PER_HOUR
from rates.directory.milestones.services import create_milestone
from rates.directory.projects.services import create_project
from rates.models import Billing
from reports.demo.setup import Demo
from timeentries.services import log_time

# Each with its percentage, and the days from today to when it is due. A past one was completed then.
MILESTONES = [
    ("Review of the current books", 30, -9),
    ("Migration", 50, 20),
    ("Training and handover", 20, 45),
]
# Each with how many days ago it was logged.
WORK = [("Mapped the chart of accounts", 16), ("Checked the opening balances", 14), ("Wrote the plan", 11)]


def add_fixed_fees(demo: Demo, today: date) -> None:
    owner, client = demo.owner, demo.clients["Acme Example Corp"]
    project = create_project(
        actor=owner,
        name="New accounting system",
        client=client,
        billing=Billing.FIXED_FEE,
        fee=Decimal(12_000),
    )
    for name, percent, days in MILESTONES:
        due_on = today + timedelta(days)
        create_milestone(
            actor=owner,
            project_id=project.pk,
            today=today,
            name=name,
            percent=Decimal(percent),
            due_on=due_on,
            completed_on=due_on if days < 0 else None,
        )
    pitch = create_project(actor=owner, name="Proposals", client=client, billing=Billing.NON_BILLABLE)
    for place, text, days_ago in [
        *((project, *each) for each in WORK),
        (pitch, "Outlined next year's audit", 12),
    ]:
        log_time(
            actor=owner,
            member=owner,
            project=place,
            date=today - timedelta(days_ago),
            seconds=3 * SECONDS_PER_HOUR,
            description=text,
        )
