"""The demo firm's expenses, budgets, deals and a write-down."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Sum

from invup.members.services import update_member
from invup.money import SECONDS_PER_HOUR
from reports.demo.setup import Demo
from reports.planning.budgets.services import set_budget
from reports.planning.deals.services import create_deal, lose_deal
from timeentries.expenses.services import add_expense
from timeentries.models import UNBILLED, Entry
from timeentries.writedowns.services import set_billed_time

# Each with its project, how many days ago, its category, amount and note.
EXPENSES = [
    ("Annual audit", 75, "Travel", "412.60", "Flights for the stock count"),
    ("Annual audit", 20, "Subcontractors", "1800", "Valuation of the warehouse"),
    ("Annual audit", 6, "Travel", "238.40", "Hotel, two nights"),
    ("Due diligence", 12, "Software", "349", "Data room licence"),
    ("Payroll", 9, "Software", "620", "Payroll software, one quarter"),
]
# Each with its client, its value, and the planned hours.
DEALS = {
    "Next year's audit": ("Acme Example Corp", 42_000, {"Olive Example": 40, "Sam Specimen": 180}),
    "Cost accounting review": ("Acme Example Corp", 9_500, {"Inès Fictive": 30, "Max Mustermann": 25}),
    "Transfer pricing study": ("Beispiel Maschinenbau GmbH", 18_000, {"Inès Fictive": 90}),
    "Fractional CFO": ("Placeholder Robotics", 12_000, {"Olive Example": 110}),
}
LOST = "Fractional CFO"
PART_TIME = {"Olive Example": 24, "Abe Sample": 24, "Max Mustermann": 20}


def add_plans(demo: Demo, today: date) -> None:
    owner = demo.owner
    for name, hours in PART_TIME.items():
        update_member(actor=owner, member_id=demo.members[name].pk, capacity_seconds=hours * SECONDS_PER_HOUR)
    for project, days_ago, category, amount, note in EXPENSES:
        add_expense(
            actor=owner,
            project=demo.projects[project],
            date=today - timedelta(days_ago),
            category=category,
            amount=Decimal(amount),
            note=note,
        )
    for name, (client, value, planned) in DEALS.items():
        plan = {demo.members[who]: hours * SECONDS_PER_HOUR for who, hours in planned.items()}
        deal = create_deal(
            actor=owner, client=demo.clients[client], name=name, value=Decimal(value), plan=plan
        )
        if name == LOST:
            lose_deal(actor=owner, deal_id=deal.pk, today=today - timedelta(30))
    _set_budgets(demo)
    _write_down(demo)


def _set_budgets(demo: Demo) -> None:
    audit = demo.projects["Annual audit"]
    worked = Entry.objects.filter(firm=audit.firm_id, project=audit).aggregate(all=Sum("seconds"))["all"]
    # A round figure that leaves about a tenth, whichever day the demo is built on.
    hours = (worked // SECONDS_PER_HOUR // 9 + 1) * 10
    set_budget(actor=demo.owner, project_id=audit.pk, seconds=hours * SECONDS_PER_HOUR)
    set_budget(actor=demo.owner, project_id=demo.projects["Due diligence"].pk, amount=Decimal(150_000))


def _write_down(demo: Demo) -> None:
    unbilled = Entry.objects.filter(UNBILLED, firm=demo.owner.firm, project=demo.projects["Due diligence"])
    if longest := unbilled.filter(billable=True).order_by("-seconds", "id").first():
        reason = "Part of it was learning the client's system."
        set_billed_time(
            actor=demo.owner, entry_id=longest.pk, billed_seconds=longest.seconds // 2, reason=reason
        )
