"""A closed firm keeps all its rows, but nobody can reach them and nothing is done in its name."""

from datetime import datetime

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.firm_admin.services import lock_firm
from invup.firms.models import Firm, Member
from invup.jobs.firm_jobs import release_jobs
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.tenancy.context import inside_firm


@transaction.atomic
def close_firm(*, actor: Member, confirmation: str, now: datetime) -> None:
    actor.require(Permission.OWN_FIRM)
    firm = lock_firm(actor.firm_id)
    if confirmation != firm.slug:
        raise Invalid(f"Type {firm.slug} to close the firm.", field="confirmation")
    if firm.closed_at is None:
        firm.closed_at = now
        firm.save(update_fields=["closed_at"])
        record(actor, Area.SETTINGS, "Closed the firm", firm)


@transaction.atomic
def reopen_firm(*, slug: str) -> Firm:
    """For the operator, as no member of a closed firm can act."""
    firm = Firm.objects.select_for_update(no_key=True).filter(slug=slug).first()
    if firm is None or firm.closed_at is None:
        closed = Firm.objects.exclude(closed_at=None).order_by("slug").values_list("slug", flat=True)
        raise Refusal(f"There is no closed firm {slug!r}. Closed firms: {', '.join(closed) or 'none'}.")
    firm.closed_at = None
    firm.save(update_fields=["closed_at"])
    with inside_firm(firm.pk):
        record(firm, Area.SETTINGS, "Reopened the firm", firm)
    release_jobs(firm)
    return firm


def require_open(firm: Firm) -> None:
    """For the operator's commands."""
    if firm.closed_at:
        raise Refusal(f"{firm.name} is closed. `invup reopen-firm {firm.slug}` opens it.")
