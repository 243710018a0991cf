import logging

from django.core.mail import send_mail
from django.template.loader import render_to_string

from invup.accounts.address_proof import with_proof
from invup.firms.models import Member
from invup.members.invitations import LIFETIME
from invup.smtp import OutcomeUnknown, connection_for_page

logger = logging.getLogger(__name__)


def mail_invitation(*, sender: Member, member: Member, link: str) -> str:
    """What went wrong, or nothing if the mail server took it."""
    subject = " ".join(f"{sender.name} invites you to {sender.firm.name} on Invup".split())
    # The mailed link alone proves the address. The sender sees the plain one.
    link = with_proof(link, member.email)
    context = {"sender": sender, "member": member, "link": link, "days": LIFETIME.days}
    try:
        body = render_to_string("members/invitation.txt", context)
        send_mail(subject, body, None, [member.email], connection=connection_for_page())
    except OutcomeUnknown:
        return "The mail server did not confirm the mail, so it may not arrive."
    except (OSError, ValueError):
        logger.exception("An invitation could not be mailed.")
        return "The mail could not be sent."
    return ""
