"""What each way of billing a project would do to its client's next drafts."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from invoicing.billing.expected import DraftTotals
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.models import Member
from invup.money import Money
from rates.models import Billing, Project


class Outlook(NamedTuple):
    """The client's unbilled work, as if all of it were approved."""

    seconds: int
    amounts: list[Money]


def outlooks(actor: Member, project: Project, today: date) -> dict[Billing, Outlook]:
    """Each change is made and rolled back, since the database decides what contracts and retainers take."""
    found = {}
    for billing in Billing:
        with transaction.atomic():
            if billing != project.billing:
                # Milestones keep their own amounts, so any fee will do.
                fee = Decimal(1) if billing == Billing.FIXED_FEE else None
                Project.objects.filter(firm=actor.firm, pk=project.pk).update(billing=billing, fee=fee)
            totals = DraftTotals()
            for draft in expected_drafts(
                Question(actor, today, client_ids=[project.client_id], with_waiting=True)
            ):
                totals.add_draft(draft)
            found[billing] = Outlook(totals.billable_seconds, totals.money)
            transaction.set_rollback(True)
    return found
