"""What every API request goes through."""

import logging
from datetime import date
from typing import Any

from django.db import InterfaceError, OperationalError, transaction
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from invup.api import errors, throttle
from invup.api.fields import MAX_ID
from invup.firms.entering import conventions_of
from invup.firms.models import Member
from invup.firms.second_factors import is_held_back
from invup.tenancy.context import inside_firm
from invup.tokens.queries import firm_id_in, holder_of, is_of_closed_firm
from invup.web.views import View

logger = logging.getLogger(__name__)


class ApiRequest(HttpRequest):
    member: Member
    today: date
    payload: dict[str, Any]
    etag: str | None


def behind_token(view: View) -> View:
    """Run a view in one transaction inside the token's firm. Any failure rolls all of it back."""

    # The transaction is its own, so that a failure at the commit is answered in JSON too.
    @transaction.non_atomic_requests
    @csrf_exempt
    @never_cache
    def enter_firm(request: ApiRequest, **ids: int) -> HttpResponseBase:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        secret = secret.strip()
        if scheme.lower() != "bearer" or (firm_id := firm_id_in(secret)) is None:
            return _unauthorized("Send a token, as “Authorization: Bearer TOKEN”.")
        try:
            if too_many := throttle.count_request(secret):
                return too_many
            with inside_firm(firm_id):
                if member := holder_of(firm_id, secret):
                    return _as_member(member, view, request, ids)
                if is_of_closed_firm(firm_id, secret):
                    return _unauthorized(
                        "This token's firm is closed. Whoever runs this server can reopen it."
                    )
            too_many = throttle.count_bad_token(request, secret)
            return too_many or _unauthorized(
                "This token does not work. It may have been revoked, or its member deactivated."
            )
        except (OperationalError, InterfaceError):
            raise  # For DatabaseFaults, which may run the request again.
        except Exception as error:
            if answer := errors.answer_to(error):
                return answer
            logger.exception("%s %s failed.", request.method, request.path)
            return errors.failure(500, "Invup has a fault, which it has logged.")

    return enter_firm


def _as_member(member: Member, view: View, request: ApiRequest, ids: dict[str, int]) -> HttpResponseBase:
    if is_held_back(member, member.firm):
        return errors.failure(
            403,
            "The firm requires two-factor sign-in. Set it up, and this token works again.",
            code="two_factor_required",
        )
    if any(pk > MAX_ID for pk in ids.values()):
        return errors.failure(404, errors.MEANINGS[404])
    with conventions_of(member):
        request.member, request.today = member, timezone.localdate()
        response = view(request, **ids)
    if response.status_code == 405:
        allowed = ", ".join(sorted(response["Allow"].split(", ")))
        response = errors.failure(405, f"This path takes {allowed}.")
        response["Allow"] = allowed
    return response


def _unauthorized(detail: str) -> HttpResponseBase:
    response = errors.failure(401, detail)
    response["WWW-Authenticate"] = "Bearer"
    return response
