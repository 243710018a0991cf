import logging

from django.core.mail import send_mail
from django.template.loader import render_to_string

from invup.accounts.address_proof import with_proof
from invup.firms.models import Member
from invup.members.invitations import LIFETIME

logger = logging.getLogger(__name__)


def mail_invitation(*, sender: Member, member: Member, link: str) -> bool:
    """Whether the mail server took it."""
    subject = " ".join(f"{sender.name} invites you to {sender.firm.name} on Invup".split())
    # The mailed link alone proves the address. The sender sees the plain one.
    link = with_proof(link, member.email)
    context = {"sender": sender, "member": member, "link": link, "days": LIFETIME.days}
    try:
        send_mail(subject, render_to_string("members/invitation.txt", context), None, [member.email])
    except (OSError, ValueError):
        logger.exception("An invitation could not be mailed.")
        return False
    return True
