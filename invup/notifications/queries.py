from django.db.models import Func, OuterRef, QuerySet, Subquery

from invup.firms.models import Member
from invup.notifications.models import Notification


def notifications_of(actor: Member) -> QuerySet[Notification]:
    """Newest first."""
    return Notification.objects.filter(firm=actor.firm, member=actor).order_by("-id")


def unread_count() -> Subquery:
    """An annotation for members, so that the sidebar's count costs no query of its own."""
    unread = Notification.objects.filter(firm=OuterRef("firm"), member=OuterRef("pk"), read=False)
    return Subquery(unread.values(count=Func("id", function="count")))
