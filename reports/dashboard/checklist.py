"""A new firm's way to its first invoice."""

from typing import NamedTuple

from invoicing.invoices.models import Invoice, Status
from invup.models import Member
from invup.roles import Permission
from rates.models import Client, Project, Rate
from timeentries.models import Entry


class Step(NamedTuple):
    title: str
    reason: str
    action: str
    url: str
    done: bool


def checklist_for(actor: Member) -> list[Step]:
    """Empty once the firm has issued an invoice, and for those who cannot take the steps."""
    firm = actor.firm
    issued = Invoice.objects.filter(firm=firm).exclude(status=Status.DRAFT)
    if not actor.can(Permission.MANAGE_FIRM) or issued.exists():
        return []
    has_rate = (
        Rate.objects.filter(firm=firm, bill_rate__isnull=False).exists()
        or Entry.objects.filter(firm=firm, locked_rate__isnull=False).exists()
    )
    return [
        Step(
            "Add a client",
            "Who receives your invoices.",
            "Add client",
            firm.url("clients:create"),
            Client.objects.filter(firm=firm).exists(),
        ),
        Step(
            "Add a project",
            "What your time is logged on.",
            "Add project",
            firm.url("projects:create"),
            Project.objects.filter(firm=firm).exists(),
        ),
        Step(
            "Set a rate",
            "One rate for the whole firm is enough to begin with.",
            "Set a rate",
            firm.url("rates:firm"),
            has_rate,
        ),
        Step(
            "Log time",
            "Each entry shows its rate, and where that came from.",
            "Log time",
            firm.url("time:list"),
            Entry.objects.filter(firm=firm).exists(),
        ),
        Step(
            "Issue your first invoice",
            "You see every line before anything is created.",
            "Bill time",
            firm.url("wizard:clients"),
            done=False,
        ),
    ]
