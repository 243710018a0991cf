"""What each way of billing a project would do to its client's next drafts."""

from datetime import date
from typing import NamedTuple

from invoicing.billing.expected import DraftTotals
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invoicing.unbilled.supposing import Supposed
from invup.models import Member
from invup.money import Money
from rates.models import Billing, Project


class Outlook(NamedTuple):
    """The client's unbilled work, as if all of it were approved."""

    seconds: int
    amounts: list[Money]


def outlooks(actor: Member, project: Project, today: date) -> dict[Billing, Outlook]:
    found = {}
    for billing in Billing:
        supposed, totals = Supposed(billings={project.pk: billing}), DraftTotals()
        question = Question(
            actor, today, client_ids=[project.client_id], with_waiting=True, supposed=supposed
        )
        for draft in expected_drafts(question):
            totals.add_draft(draft)
        found[billing] = Outlook(totals.billable_seconds, totals.money)
    return found
