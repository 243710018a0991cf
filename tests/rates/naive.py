"""The rate rules read literally, sharing no code with the resolver. Rows and entries are plain dicts."""

from datetime import date

KEYS = ("member", "client", "project", "service", "grade")


def grade(gradings, entry):
    """`gradings` has a grade for each member and first day."""
    days = [first for member, first in gradings if member == entry["member"]]
    days = [first for first in days if first is None or first <= entry["date"]]
    return gradings[entry["member"], max(days, key=lambda first: first or date.min)] if days else None


def _with_grades(levels):
    """Each level for a member is followed by the same level for their grade, but not on a service."""
    for level in levels:
        yield level
        if "member" in level and "service" not in level:
            yield level.replace("member", "grade")


def _at(rows, entry, level, kind, currency):
    wanted = {key: entry.get(key) if key in level.split("-") else None for key in KEYS}
    if any(entry.get(key) is None for key in KEYS if key in level.split("-")):
        return None
    best = None
    for row in rows:
        first, last = row["first"] or date.min, row["last"] or date.max
        if (
            all(row.get(key) == wanted[key] for key in KEYS)
            and row["currency"] == currency
            and row[kind] is not None
            and first <= entry["date"] <= last
            and (best is None or first > best[0])
        ):
            best = (first, row[kind])
    return best and best[1]


def bill_rate(rows, entry, *, uses_services, service_is_billable, precedence):
    if entry["service"] is not None and not service_is_billable:
        return 0, "non-billable"
    if uses_services and entry["service"] is not None:
        levels = ["project-service-member", "member-service", "project-service", "service"]
    else:
        levels = ["project-member"]
    if precedence == "project_first":
        levels += ["project", "client-member", "client", "member", "firm"]
    else:
        levels += ["client-member", "member", "project", "client", "firm"]
    for level in _with_grades(levels):
        if (rate := _at(rows, entry, level, "bill", entry["currency"])) is not None:
            return rate, f"{level}-rate"
    return None, "no-rate"


def cost_rate(rows, entry, home_currency):
    for level in _with_grades(["project-member", "member", "project"]):
        if (rate := _at(rows, entry, level, "cost", home_currency)) is not None:
            return rate
    return None
