"""The firms that the benchmark measures. Django must be set up first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from invup.models import Firm, Member, User
from invup.tenancy.context import inside_firm
from rates.models import Client, Project, ProjectService, Rate, Service

TODAY = timezone.localdate()
DAYS = 1826
FIRST_DAY = TODAY - timedelta(DAYS - 1)
UNBILLED_SHARE = 0.12

# Entry i of n. Each member has ten projects at a time, and the first client has a twelfth of all time.
_ENTRIES = """
    INSERT INTO timeentries_entry (firm_id, member_id, project_id, service_id, date, seconds, description,
        billable, currency, locked_rate, locked_source, cost_rate, approved, invoiced, invoiced_elsewhere)
    SELECT %(firm)s, (%(members)s::bigint[])[m + 1], (%(projects)s::bigint[])[p + 1],
           CASE WHEN p %% 3 = 1
                THEN (%(services)s::bigint[])[(p + i %% 3) %% %(service_count)s + 1] END,
           %(first)s::date + day, 900 * (1 + i * 7 %% 13), 'Work on item ' || i, true, 'USD',
           CASE WHEN i < %(locked)s THEN 100 + p %% 20 * 10 + m %% 7 + day / 365 * 5 END,
           CASE WHEN i < %(locked)s THEN 'project-rate' ELSE '' END,
           40 + m %% 30, true, false, i < %(billed)s
    FROM generate_series(0::bigint, %(count)s - 1) AS i,
         LATERAL (SELECT (i * %(days)s / %(count)s)::integer AS day,
                         i * 31 %% 1009 %% %(member_count)s AS m) AS who,
         LATERAL (SELECT (m * 5 + i / 7 %% 10 + day / 365 * 37) %% %(project_count)s AS own) AS usual,
         LATERAL (SELECT CASE WHEN i %% 12 = 0 THEN i / 12 %% 3 * %(clients)s
                              WHEN own %% %(clients)s = 0 THEN own - 1 + 2 * (own = 0)::integer
                              ELSE own END AS p) AS placed
"""


@dataclass(frozen=True)
class Seeded:
    firm: Firm
    members: list[Member]
    clients: list[Client]
    projects: list[Project]
    services: list[Service]

    def add_entries(self, count: int, *, locked: bool = True) -> None:
        """Over five years, oldest first. All but the newest are billed, and, unless told not to, locked."""
        billed = round(count * (1 - UNBILLED_SHARE))
        ids = {name: _array(getattr(self, name)) for name in ("members", "projects", "services")}
        sizes = {"count": count, "billed": billed, "locked": billed * locked, "clients": len(self.clients)}
        sizes |= {f"{name[:-1]}_count": len(getattr(self, name)) for name in ids}
        with inside_firm(self.firm.pk), connection.cursor() as cursor:
            cursor.execute(_ENTRIES, {"firm": self.firm.pk, "first": FIRST_DAY, "days": DAYS, **ids, **sizes})


def make_firm(slug: str, *, members: int, clients: int, projects: int, services: int) -> Seeded:
    firm = Firm.objects.create(slug=slug, name=slug.title(), currency_is_fixed=True)
    users = User.objects.bulk_create(
        User(email=f"{slug}-{n}@example.com", password="!") for n in range(members)
    )
    with inside_firm(firm.pk):
        people = Member.objects.bulk_create(
            Member(firm=firm, user=user, name=f"Member {n}", email=user.email, role="staff" if n else "owner")
            for n, user in enumerate(users)
        )
        customers = Client.objects.bulk_create(
            Client(firm=firm, name=f"Client {n}", currency="USD") for n in range(clients)
        )
        kinds = Service.objects.bulk_create(Service(firm=firm, name=f"Service {n}") for n in range(services))
        jobs = Project.objects.bulk_create(
            Project(
                firm=firm,
                name=f"Project {n}",
                client=customers[n % clients],
                currency="USD",
                uses_services=n % 3 == 1,
            )
            for n in range(projects)
        )
        ProjectService.objects.bulk_create(
            ProjectService(firm=firm, project=job, service=kinds[(n + step) % services])
            for n, job in enumerate(jobs)
            for step in range(3 * job.uses_services)
        )
        seeded = Seeded(firm, people, customers, jobs, kinds)
        Rate.objects.bulk_create(Rate(firm=firm, currency="USD", **values) for values in _rates(seeded))
    return seeded


def _rates(seeded: Seeded) -> Iterator[dict[str, Any]]:
    """Five yearly rows for each of 800 scopes, in a firm of the full size."""
    members, projects = seeded.members, seeded.projects
    scopes: list[dict[str, Any]] = [
        *({"member": member, "cost_rate": Decimal(40 + n % 30)} for n, member in enumerate(members)),
        *({"project": project} for n, project in enumerate(projects) if n % 5 < 2),
        *(
            {"project": projects[n * 5 % len(projects)], "member": each}
            for n, each in enumerate(members)
            if n % 10 < 7
        ),
        *({"service": service} for service in seeded.services),
        *({"client": client} for client in seeded.clients[::10]),
    ]
    for number, scope in enumerate(scopes):
        for year in range(5):
            # Most prices change on one day of the year, and some on the first of another month.
            starts = [
                date(FIRST_DAY.year + year + step, 1 if number % 4 else 1 + number % 12, 1) for step in (0, 1)
            ]
            days = {
                "effective_from": starts[0],
                "effective_to": starts[1] - timedelta(1) if year < 4 else None,
            }
            yield scope | days | {"bill_rate": Decimal(90 + number % 25 * 10 + year * 5)}


def refill(sizes: list[tuple[Seeded, int]], *, locked: bool = True) -> None:
    """Replaces all entries. Their keys are off meanwhile, as checking them takes longer than the rest."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("TRUNCATE timeentries_entry CASCADE")
        cursor.execute(
            "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint "
            "WHERE conrelid = 'timeentries_entry'::regclass AND contype = 'f'"
        )
        keys = cursor.fetchall()
        for name, _ in keys:
            cursor.execute(f"ALTER TABLE timeentries_entry DROP CONSTRAINT {name}")
        for seeded, count in sizes:
            seeded.add_entries(count, locked=locked)
        for name, definition in keys:
            cursor.execute(f"ALTER TABLE timeentries_entry ADD CONSTRAINT {name} {definition}")
    tidy()


def tidy() -> None:
    """What autovacuum would do in a while."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def _array(rows: list[Any]) -> str:
    return "{" + ",".join(str(row.pk) for row in rows) + "}"
