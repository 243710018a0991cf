from collections.abc import Iterable

from django.conf import settings
from django.db import transaction

from invup.db import advisory_locks
from invup.db.finding import find
from invup.firms.models import Firm, Member
from invup.notifications.mail import mail_notifications
from invup.notifications.models import Notification
from invup.notifications.queries import notifications_of


@transaction.atomic
def notify(
    firm: Firm, members: Iterable[Member], *, title: str, path: str, detail: str = "", key: str = ""
) -> int:
    """Tell those of the members who can sign in, in the app and by mail. Returns how many were told.

    The caller vouches that each may see the text. Whoever already had this `key` is left out.
    """
    ids = {member.pk for member in members if member.is_active and member.user_id}
    if key:
        advisory_locks.acquire("a member's notifications", ids)
        had = Notification.objects.filter(firm=firm, member__any=ids, key=key)
        ids -= set(had.values_list("member", flat=True))
    values = {"title": title, "detail": detail, "path": path, "key": key, "to_mail": settings.MAIL_CONFIGURED}
    Notification.objects.bulk_create(Notification(firm=firm, member_id=pk, **values) for pk in sorted(ids))
    if settings.MAIL_CONFIGURED:
        for member_id in sorted(ids):
            mail_notifications.queue(firm, member_id=member_id)
    return len(ids)


def settle(firm: Firm, members: Iterable[Member], *, path: str) -> None:
    """What these members were told about a page no longer needs their attention."""
    unread = Notification.objects.filter(firm=firm, member__in=list(members), path=path, read=False)
    unread.update(read=True)


def open_notification(*, actor: Member, notification_id: int) -> Notification:
    notification = find(notifications_of(actor), pk=notification_id)
    notification.read = True
    notification.save(update_fields=["read"])
    return notification


def mark_all_read(*, actor: Member, up_to_id: int) -> None:
    """Those that came after the page was shown stay unread."""
    notifications_of(actor).filter(read=False, pk__lte=up_to_id).update(read=True)
