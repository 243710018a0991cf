from invup.roles import Role
from tests.access.walk import Page


def scope(world):
    return {"member": world.staff, "project": world.project, "service": world.service}


def project_details(world):
    details = {"name": "Site", "currency": "USD", "uses_services": "on"}
    return {**details, "client": world.client, "services": [world.service]}


def overrides(world):
    return {
        "name": "Design",
        "when": "always",
        "overrides": [world.staff],
        f"overrides-rate-{world.staff.pk}": "90",
    }


PAGES = [
    Page("clients:list", Role.ACCOUNTANT),
    Page("clients:create", Role.ACCOUNTANT, data=lambda world: {"name": "New", "currency": "USD"}),
    Page("clients:show", Role.ACCOUNTANT, ("client",), data=overrides),
    Page("clients:edit", Role.ACCOUNTANT, ("client",), data=lambda world: {"name": "New", "currency": "EUR"}),
    Page("projects:list", Role.ADMIN),
    Page("projects:create", Role.ADMIN, query=project_details, data=project_details),
    Page("projects:show", Role.ADMIN, ("project",), data=lambda world: {"members": [world.staff]}),
    Page(
        "projects:days",
        Role.ADMIN,
        ("project",),
        data=lambda world: {"rate_unit": "day", "day_rounding": "half"},
    ),
    Page("projects:edit", Role.ADMIN, ("project",), data=project_details),
    Page("services:list", Role.ADMIN),
    Page("services:create", Role.ADMIN, data=lambda world: {"name": "New"}),
    Page("services:show", Role.ADMIN, ("service",), data=overrides),
    *(
        Page(f"{kind}s:{action}", Role.ADMIN, (kind,), method=method)
        for kind in ("client", "project", "service")
        for action, method in (("archive", "get"), ("restore", "post"), ("delete", "get"))
    ),
    Page("member_rates:panel", Role.ADMIN, ("staff",), data=lambda world: {"when": "always", "cost": "40"}),
    Page("rates:list", Role.ACCOUNTANT, query=scope),
    Page("rates:explain", Role.ACCOUNTANT, query=lambda world: {**scope(world), "date": "2026-03-15"}),
    Page("rates:firm", Role.ADMIN, data=lambda world: {"when": "always", "rate-USD": "80"}),
    Page("rates:create", Role.ADMIN, query=scope, data=lambda world: {**scope(world), "bill_rate": "90"}),
    Page("rates:edit", Role.ADMIN, ("rate",), data=lambda world: {"bill_rate": "90"}),
    Page("rates:delete", Role.ADMIN, ("rate",)),
]
