from allauth.mfa.models import Authenticator
from django.db import transaction

from invup.accounts.models import User
from invup.accounts.services import end_sessions
from invup.audit.models import Area
from invup.audit.services import record
from invup.firms.queries import memberships_of
from invup.refusals import Refusal
from invup.tenancy.context import inside_firm


@transaction.atomic
def reset_second_factor(*, user: User) -> None:
    """For the operator only: an account can be in several firms, so none of them may weaken it."""
    deleted, _ = Authenticator.objects.filter(user=user).delete()
    if not deleted:
        raise Refusal(f"{user.email} does not use two-factor sign-in.")
    end_sessions(user=user)
    for member in memberships_of(user):
        with inside_firm(member.firm_id):
            record(member.firm, Area.ROLE, f"The operator reset two-factor sign-in for {member.name}", member)


@transaction.atomic
def record_change(*, user: User, is_on: bool) -> None:
    for member in memberships_of(user):
        with inside_firm(member.firm_id):
            summary = f"{member.name} turned two-factor sign-in {'on' if is_on else 'off'}"
            record(member, Area.ROLE, summary, member)
