"""A password link is mailed by a job, as the time that mailing takes would show who has an account."""

import logging

from django.core.mail import send_mail
from django.template.loader import render_to_string
from procrastinate import JobContext, RetryStrategy
from procrastinate.contrib.django import app

from invup.accounts.links import password_link
from invup.accounts.models import User
from invup.jobs.firm_jobs import QUEUE
from invup.smtp import OutcomeUnknown

logger = logging.getLogger(__name__)


@app.task(
    name="invup.accounts.mail.mail_password_link",
    pass_context=True,
    priority=1,
    retry=RetryStrategy(max_attempts=3, exponential_wait=5),
)
def mail_password_link(context: JobContext, user_id: int) -> None:
    user = User.objects.get(pk=user_id)
    subject = render_to_string("account/email/password_reset_key_subject.txt").strip()
    values = {"email": user.email, "password_reset_url": password_link(user)}
    body = render_to_string("account/email/password_reset_key_message.txt", values)
    try:
        send_mail(subject, body, None, [user.email])
    except OutcomeUnknown as error:
        # Not tried again: whoever gets no link asks for another.
        logger.warning("The password link of user %s may not have been mailed: %s", user_id, error)


def queue_password_link(user: User) -> None:
    QUEUE.defer_job(mail_password_link.configure().make_new_job(user_id=user.pk))
