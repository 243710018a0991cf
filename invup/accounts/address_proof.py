"""A form that makes an account must say when an address is taken.

So where there is a mail server, it is reached only by a link that was mailed to that address.
"""

import logging
from datetime import timedelta
from urllib.parse import urlencode

from django.conf import settings
from django.core import signing
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from invup.accounts.links import absolute
from invup.accounts.services import count_sign_up_mail
from invup.limits.tallies import network_of
from invup.refusals import Refusal
from invup.smtp import OutcomeUnknown, connection_for_page

logger = logging.getLogger(__name__)

PARAMETER = "proof"
REMEMBERED = "proven_address"
LIFETIME = timedelta(days=7)


class NotMailed(Refusal):
    """The mail server did not take the link."""


def with_proof(url: str, email: str) -> str:
    query = urlencode({PARAMETER: signing.dumps(email, salt=__name__)})
    return f"{url}{'&' if '?' in url else '?'}{query}"


def proven_address(request: HttpRequest) -> str:
    """Empty unless the page was opened by a link that still works."""
    try:
        return signing.loads(request.GET.get(PARAMETER, ""), salt=__name__, max_age=LIFETIME)
    except signing.BadSignature:
        return ""


def remember_proof(request: HttpRequest) -> None:
    """For single sign-on, which comes back from the provider without the link."""
    if address := proven_address(request):
        request.session[REMEMBERED] = address


def was_proven(request: HttpRequest, email: str) -> bool:
    return request.session.get(REMEMBERED) == email.lower()


def lacks_proof(request: HttpRequest) -> bool:
    return settings.MAIL_CONFIGURED and not proven_address(request)


def mail_proof(request: HttpRequest, email: str, path: str) -> HttpResponse:
    """Nothing here looks for an account, so neither the answer nor its timing can tell of one."""
    count_sign_up_mail(network=network_of(request), email=email, now=timezone.now())
    context = {
        "email": email,
        "link": with_proof(absolute(path), email),
        "sign_in": absolute(reverse("account_login")),
        "days": LIFETIME.days,
    }
    try:
        body = render_to_string("account/email/sign_up.txt", context)
        send_mail("Create your Invup account", body, None, [email], connection=connection_for_page())
    except OutcomeUnknown as error:
        # It has probably gone, and the next page leads back here if it has not.
        logger.warning("A sign-up link may not have been mailed: %s", error)
    except (OSError, ValueError):
        logger.exception("A sign-up link could not be mailed.")
        raise NotMailed("The mail could not be sent. Check the address, or try again later.") from None
    # Not the link: this page is for whoever typed the address.
    return render(request, "account/sign_up_mailed.html", {"email": email, "back": path})
