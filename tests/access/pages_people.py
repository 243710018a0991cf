from allauth.account.utils import user_pk_to_url_str
from django.utils import timezone

from invup.members.invitations import invite_member
from invup.roles import Role
from tests.access.walk import ACCOUNT, VISITOR, Page, row
from tests.factories import MemberFactory


@row
def newcomer(world):
    """Has no login yet."""
    return MemberFactory(firm=world.firm, name="Nina Newcomer", user=None)


@row
def former_member(world):
    return MemberFactory(firm=world.firm, name="Fred Former", is_active=False)


def invitation_token(world):
    return invite_member(actor=world.owner, member_id=world.newcomer.pk, now=timezone.now())


def region(world):
    return {"name": "Walk & Co", "currency": world.firm.currency, "time_zone": "UTC", "locale": "en_US"}


def person(world):
    return {"name": "Pat Example", "role": "staff"}


PAGES = [
    Page("healthz", VISITOR),
    Page("session", VISITOR),
    Page("start", ACCOUNT),
    Page("account_login", VISITOR),
    Page("account_logout", VISITOR),
    Page("account_signup", VISITOR),
    Page("account_inactive", VISITOR),
    Page("account_change_password", ACCOUNT),
    Page("account_reset_password", VISITOR),
    Page("account_reset_password_done", VISITOR),
    Page(
        "account_reset_password_from_key",
        VISITOR,
        (lambda world: user_pk_to_url_str(world.owner.user), lambda world: "set-password"),
    ),
    Page("join", VISITOR, (lambda world: world.firm.slug, invitation_token)),
    Page("firms:list", ACCOUNT),
    Page("firms:switcher", ACCOUNT),
    Page("firms:create", ACCOUNT, data=region),
    Page("home", Role.STAFF),
    Page("settings:firm", Role.ADMIN, data=region),
    Page(
        "settings:rates",
        Role.ADMIN,
        data=lambda world: {"rate_lock_policy": "none", "rate_precedence": "member_first"},
    ),
    Page("members:list", Role.ADMIN),
    Page("members:add", Role.ADMIN, data=person),
    Page("members:show", Role.ADMIN, ("newcomer",)),
    Page("members:edit", Role.ADMIN, ("newcomer",), data=person),
    Page("members:deactivate", Role.ADMIN, ("newcomer",), data=lambda world: {}),
    Page("members:reactivate", Role.ADMIN, ("former_member",), "post", data=lambda world: {}),
    Page("members:invite", Role.ADMIN, ("newcomer",), "post", data=lambda world: {}),
    Page("members:withdraw", Role.ADMIN, ("newcomer",), "post", data=lambda world: {}),
    Page(
        "members:unlink",
        Role.ADMIN,
        ("former_member",),
        data=lambda world: {"account": world.former_member.user.email},
    ),
    Page("audit:list", Role.ADMIN),
]
