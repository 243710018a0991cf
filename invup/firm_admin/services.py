from collections.abc import Iterator
from functools import cache
from secrets import token_hex
from typing import Any
from zoneinfo import available_timezones

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils.module_loading import import_string
from django.utils.text import slugify

from invup.accounts.models import User
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.columns import PARTY_FIELDS
from invup.db.validation import cleaned
from invup.firms.day_length import check_day_seconds, keep_invoiced_time
from invup.firms.models import Firm, Member
from invup.firms.second_factors import has_second_factor
from invup.money import known_currencies
from invup.refusals import Invalid, Refusal
from invup.roles import Permission, Role
from invup.tenancy.context import inside_firm
from invup.text.electronic_addresses import with_tidy_address
from invup.text.formats import DEFAULT_LOCALE, LOCALES
from invup.text.strings import sort_key
from invup.web.fields import country_choices

# What `update_firm` may change, and where the audit log files it.
SETTINGS = {
    (Area.SETTINGS, "Changed the firm's settings"): [
        *("name", "currency", "time_zone", "locale", "approvals_required", "week_starts_on"),
        *PARTY_FIELDS,
        *("contact_name", "phone", "legal_footer", "language"),
    ],
    (Area.TIME, "Changed the firm's lock date"): ["locked_until"],
    (Area.ROLE, "Changed who manages products"): ["admins_manage_products"],
    (Area.ROLE, "Changed the firm's security settings"): ["two_factor_required"],
    (Area.LOCK, "Changed when rates are locked"): ["rate_lock_policy"],
    (Area.RATE, "Changed the firm's rate settings"): ["rate_precedence", "staff_see_rates", "day_seconds"],
}

known_time_zones = cache(available_timezones)


@transaction.atomic
def create_firm(
    *,
    owner: User,
    name: str,
    slug: str | None = None,
    currency: str = "USD",
    time_zone: str = "UTC",
    locale: str = DEFAULT_LOCALE,
) -> Member:
    """Returns the owner's membership. Without a slug, the firm gets a free one made from its name."""
    values = _checked({"name": name, "currency": currency, "time_zone": time_zone, "locale": locale})
    firm = _insert(values, slug)
    with inside_firm(firm.pk):
        member = Member.objects.create(
            firm=firm,
            user=owner,
            name=owner.name or owner.email.partition("@")[0][:64],
            email=owner.email,
            role=Role.OWNER,
        )
        record(member, Area.SETTINGS, f"Created the firm {firm.name}", firm)
    return member


@transaction.atomic
def update_firm(*, actor: Member, **values: Any) -> Firm:
    """`actor.firm` is brought up to date, and returned."""
    actor.require(Permission.MANAGE_OWNERS if "admins_manage_products" in values else Permission.MANAGE_FIRM)
    if unknown := values.keys() - {name for names in SETTINGS.values() for name in names}:
        raise TypeError(f"Not among a firm's settings: {sorted(unknown)}")
    values = _checked(values)
    firm = lock_firm(actor.firm_id)
    if firm.currency_is_fixed and values.get("currency", firm.currency) != firm.currency:
        raise Refusal(
            f"Time has been logged with its cost in {firm.currency}, so the home currency is fixed. "
            "Clients and projects can still be billed in any currency.",
            field="currency",
        )
    if values.get("two_factor_required") and not has_second_factor(actor.user_id):
        raise Refusal("Set up two-factor sign-in for your own account first.", field="two_factor_required")
    if values.get("day_seconds", firm.day_seconds) != firm.day_seconds:
        check_day_seconds(values["day_seconds"])
        actor.firm.refresh_from_db()
        keep_invoiced_time(actor)
    language = firm.language
    for (area, summary), names in SETTINGS.items():
        if changes := assign(firm, {name: values[name] for name in names if name in values}):
            record(actor, area, summary, firm, changes)
    firm.save()
    if firm.language != language:
        import_string(settings.ON_LANGUAGE_CHANGE)(firm, None, was=language)
    actor.firm.refresh_from_db()
    return actor.firm


def lock_firm(firm_id: int) -> Firm:
    """Makes changes to the firm, or to its members, take turns. Other writes go on."""
    return Firm.objects.select_for_update(no_key=True).get(pk=firm_id)


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    return cleaned(
        Firm,
        with_tidy_address(values),
        currency=known_currencies(),
        time_zone=known_time_zones(),
        locale=LOCALES,
        country=dict(country_choices()),
    )


def _insert(values: dict[str, Any], slug: str | None) -> Firm:
    if slug is not None and (slug != slugify(slug) or not 0 < len(slug) <= 50):
        raise Invalid("A slug is up to 50 lower-case letters, digits and hyphens.", field="slug")
    for candidate in [slug] if slug else _slugs_for(values["name"]):
        try:
            with transaction.atomic():
                return Firm.objects.create(slug=candidate, **values)
        except IntegrityError:
            continue
    raise Refusal(f"There is already a firm at /f/{candidate}/. Choose another slug.", field="slug")


def _slugs_for(name: str) -> Iterator[str]:
    stem = slugify(sort_key(name))[:40].strip("-") or "firm"
    yield stem
    yield from (f"{stem}-{token_hex(length)}" for length in (2, 3, 4))
