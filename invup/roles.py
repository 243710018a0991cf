"""The role table."""

from enum import Enum

from django.db import models


class Role(models.TextChoices):
    OWNER = "owner"
    ADMIN = "admin"
    ACCOUNTANT = "accountant"
    STAFF = "staff"


class Permission(Enum):
    """Each value completes the sentence "Your role does not let you ..."."""

    LOG_TIME = "log time"
    SEE_OWN_RATES = "see bill rates"
    SEE_ALL_TIME = "see other people's time and rates"
    INVOICE = "work with invoices and clients"
    SET_RATES = "set rates"
    MANAGE_FIRM = "manage the firm's members, projects, services and settings"
    LOG_FOR_OTHERS = "log or change other people's time"
    SEE_COSTS = "see cost rates and margins"
    MANAGE_PRODUCTS = "manage products"
    MANAGE_OWNERS = "manage owners"
    OWN_FIRM = "export or close the whole firm"
    REOPEN_MONTHS = "reopen a closed month"


_STAFF = frozenset({Permission.LOG_TIME, Permission.SEE_OWN_RATES})
_ACCOUNTANT = _STAFF | {Permission.SEE_ALL_TIME, Permission.INVOICE}
_ADMIN = _ACCOUNTANT | {
    Permission.SET_RATES,
    Permission.MANAGE_FIRM,
    Permission.LOG_FOR_OTHERS,
    Permission.SEE_COSTS,
    Permission.MANAGE_PRODUCTS,
}

GRANTS: dict[str, frozenset[Permission]] = {
    Role.OWNER: _ADMIN | {Permission.MANAGE_OWNERS, Permission.OWN_FIRM, Permission.REOPEN_MONTHS},
    Role.ADMIN: _ADMIN,
    Role.ACCOUNTANT: _ACCOUNTANT,
    Role.STAFF: _STAFF,
}


def permission_to_manage(role: str) -> Permission:
    """What it takes to give this role, or to change a member who has it."""
    return Permission.MANAGE_OWNERS if role == Role.OWNER else Permission.MANAGE_FIRM
