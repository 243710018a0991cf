"""The sidebar. Pages of the apps above are named by string only."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from django.http import HttpRequest

from invup.firms.models import Member
from invup.roles import Permission


class Section(NamedTuple):
    label: str
    url_name: str
    icon: str
    permission: Permission
    # Further URL namespaces whose pages belong to this section.
    includes: tuple[str, ...] = ()
    # A setting of the firm that must be on.
    needs: str = ""
    for_managers: bool = False


MAIN = [
    Section("Overview", "dashboard:show", "layout-dashboard", Permission.LOG_TIME, ("budgets",)),
    Section("Time", "time:list", "clock", Permission.LOG_TIME, ("calendars",)),
    Section("Week", "grid:show", "table-2", Permission.LOG_TIME),
    Section("Expenses", "expenses:all", "receipt", Permission.LOG_TIME),
    Section("Approvals", "approvals:queue", "check-check", Permission.LOG_TIME, needs="approvals_required"),
    Section("My projects", "managed:list", "folder", Permission.LOG_TIME, for_managers=True),
    Section("Bill time", "wizard:clients", "wand-sparkles", Permission.INVOICE, ("month_end",)),
    Section(
        "Invoices",
        "invoices:list",
        "file-text",
        Permission.INVOICE,
        ("bank", "closing", "credits", "deposits", "taxes", "payments", "remittances", "exports", "reviews"),
    ),
    Section("Contracts", "contracts:list", "repeat", Permission.INVOICE),
    Section("Reports", "reports:summary", "chart-column", Permission.LOG_TIME, ("tax",)),
    Section("Leakage", "leakage:show", "droplets", Permission.INVOICE),
    Section("Clients", "clients:list", "building-2", Permission.INVOICE),
    Section("Projects", "projects:list", "folder", Permission.MANAGE_FIRM, ("tasks",)),
    Section(
        "Rates", "rates:list", "coins", Permission.SEE_ALL_TIME, ("rerating", "exchange", "grades", "rises")
    ),
]
SETTINGS = [
    Section(
        "Firm",
        "settings:firm",
        "settings",
        Permission.MANAGE_FIRM,
        ("time_settings", "invoice_settings", "products", "reminders", "wording", "firm_data"),
    ),
    Section("Members", "members:list", "users", Permission.MANAGE_FIRM, ("member_rates",)),
    Section("Services", "services:list", "briefcase", Permission.MANAGE_FIRM),
    Section("Topics", "topics:list", "tag", Permission.MANAGE_FIRM),
    Section("Import", "imports:list", "upload", Permission.MANAGE_FIRM),
    Section("Audit log", "audit:list", "scroll-text", Permission.MANAGE_FIRM, ("books",)),
]


@dataclass(frozen=True)
class Link:
    label: str
    url: str
    icon: str
    current: bool


def firm_context(request: HttpRequest) -> dict[str, Any]:
    member: Member | None = getattr(request, "member", None)
    if member is None or request.resolver_match is None:
        return {}
    namespace = request.resolver_match.namespace
    return {
        "firm": member.firm,
        "me": member,
        "can": {permission.name.lower(): True for permission in member.permissions},
        # Callables, so that a fragment does not pay for a sidebar that it does not show.
        "nav": lambda: _links(member, MAIN, namespace),
        "settings_nav": lambda: _links(member, SETTINGS, namespace),
    }


def _links(member: Member, sections: list[Section], namespace: str) -> list[Link]:
    return [
        Link(
            section.label,
            member.firm.url(section.url_name),
            section.icon,
            current=namespace in (section.url_name.partition(":")[0], *section.includes),
        )
        for section in sections
        if member.can(section.permission) and (not section.needs or getattr(member.firm, section.needs))
        if not section.for_managers or member.manages_projects
    ]
