from typing import Any

from django.db import transaction

from invoicing.defaults.look import InvoiceLook, stored_look_of
from invoicing.setup.services import update_settings
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.validation import cleaned
from invup.firm_admin.services import lock_firm
from invup.models import Member
from invup.roles import Permission


@transaction.atomic
def update_look(*, actor: Member, paper: str | None = None, **values: Any) -> InvoiceLook:
    """Changes only the values given. Drafts follow, and issued invoices do not."""
    actor.require(Permission.MANAGE_FIRM)
    # There may be no row to lock yet.
    lock_firm(actor.firm_id)
    values = cleaned(InvoiceLook, values)
    if "accent" in values:
        values["accent"] = values["accent"].lower()
    if paper is not None:
        update_settings(actor=actor, paper=paper)
    stored = stored_look_of(actor.firm)
    if changes := assign(stored, values):
        stored.save()
        record(actor, Area.SETTINGS, "Changed the look of invoices", stored, changes)
    return stored
