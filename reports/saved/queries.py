from django.db.models import QuerySet

from invup.models import Member
from reports.saved.models import SavedReport


def saved_by(actor: Member) -> QuerySet[SavedReport]:
    return SavedReport.objects.filter(firm=actor.firm, member=actor).order_by("sort_name", "id")
