from django.db.models import QuerySet

from invup.models import Member
from invup.roles import Permission
from timeentries.models import Entry


def entries_for(actor: Member) -> QuerySet[Entry]:
    """Newest first."""
    entries = Entry.objects.filter(firm=actor.firm).order_by("-date", "-id")
    return entries if actor.can(Permission.SEE_ALL_TIME) else entries.filter(member=actor)
