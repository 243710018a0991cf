import logging

from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.utils import timezone

from invup.accounts.links import absolute
from invup.db import advisory_locks
from invup.firms.mail_limit import count_mail
from invup.firms.models import Firm, Member
from invup.firms.second_factors import is_held_back
from invup.jobs.firm_jobs import firm_job
from invup.notifications.models import Notification
from invup.smtp import OutcomeUnknown

logger = logging.getLogger(__name__)


@firm_job(name="invup.notifications.mail.mail_notifications", retry_on=(OSError,))
def mail_notifications(firm: Firm, *, member_id: int) -> None:
    """One mail for all that has come up, so that approving fifty weeks does not send fifty."""
    # Not a lock on the rows, which would hold up pages for as long as the mail server takes.
    advisory_locks.acquire("a member's mail", [member_id])
    waiting = Notification.objects.filter(firm=firm, member=member_id, to_mail=True).order_by("id")
    due = list(waiting)
    news = [notification for notification in due if not notification.read]
    member = Member.objects.select_related("user").get(firm=firm, pk=member_id)
    if news and member.is_active and member.user and not is_held_back(member, firm):
        # Counted apart, so that a busy day of approvals holds up no invoice.
        if until := count_mail(firm, timezone.now(), kind="notifications"):
            mail_notifications.queue(firm, not_before=until, member_id=member_id)
            return
        subject = news[0].title if len(news) == 1 else f"{len(news)} notifications from {firm}"
        context = {"firm": firm, "member": member, "news": [(each, absolute(each.path)) for each in news]}
        body = render_to_string("notifications/mail.txt", context)
        try:
            send_mail(" ".join(subject.split()), body, None, [member.email or member.user.email])
        except OutcomeUnknown as error:
            # Not tried again: the news is in the member's inbox in any case.
            logger.warning("The notifications of member %s may not have been mailed: %s", member_id, error)
    waiting.filter(pk__any=[notification.pk for notification in due]).update(to_mail=False)
