"""Carries out a plan. The caller holds the firm's lock."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db import connection

from invup.db.lookups import as_array
from invup.firms.models import LockPolicy
from invup.members.services import add_member
from invup.models import Firm, Member
from invup.money import day_seconds_of
from rates.book import Work
from rates.chain import Source
from rates.directory.clients.services import create_client
from rates.directory.projects.services import add_project_services, create_project
from rates.directory.service_types.services import create_service
from rates.directory.tasks.services import create_task, create_topic
from rates.models import Project, Service, Task
from rates.queries import load_rate_book
from timeentries.imports.matching import Matches, names_in, project_of
from timeentries.imports.planning import Plan
from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.words import name_key
from timeentries.models import MAX_SECONDS, Import
from timeentries.rules.rate_locks import lock_at_creation

BATCH = 10_000


class _Incoming(NamedTuple):
    """A row of the temporary table. Each field but the last is the entry's column of that name."""

    import_key: str
    member_id: int
    project_id: int
    service_id: int | None
    task_id: int | None
    date: date
    currency: str
    seconds: int
    billed_seconds: int | None
    started_at: datetime | None
    ended_at: datetime | None
    description: str
    billable: bool
    approved: bool
    invoiced_elsewhere: bool
    locked_rate: Decimal | None
    locked_source: str
    locked_day_seconds: int | None
    cost_rate: Decimal | None
    topic_ids: str | None


class _Place(NamedTuple):
    """What rows that name the same member, project, service and task have in common."""

    member_id: int
    project_id: int
    service_id: int | None
    task_id: int | None
    currency: str
    zone: ZoneInfo


_COLUMNS = ", ".join(name for name in _Incoming._fields if name != "topic_ids")
_INSERT = f"""
    INSERT INTO timeentries_entry (firm_id, imported_by_id, invoiced, {_COLUMNS})
    SELECT %(firm)s, %(upload)s, false, {_COLUMNS} FROM incoming
"""
_INSERT_WITH_TOPICS = f"""
    WITH added AS ({_INSERT} RETURNING id, import_key)
    INSERT INTO timeentries_entrytopic (firm_id, entry_id, topic_id)
    SELECT %(firm)s, added.id, unnest(topic_ids) FROM added JOIN incoming USING (import_key)
    WHERE topic_ids IS NOT NULL
"""


def create_missing(actor: Member, plan: Plan) -> Matches:
    """The plan's matches, all saved."""
    planned, saved = plan.matches, Matches()
    # Two of the file's people can be one new member, and unsaved rows cannot be keys.
    added = {id(member): member for member in planned.members.values() if member.pk is None}
    added = {key: add_member(actor=actor, name=new.name, email=new.email) for key, new in added.items()}
    saved.members = {person: added.get(id(member), member) for person, member in planned.members.items()}
    for key, client in planned.clients.items():
        saved.clients[key] = (
            client if client.pk else create_client(actor=actor, name=client.name, currency=client.currency)
        )
    for key, service in planned.services.items():
        saved.services[key] = service if service.pk else create_service(actor=actor, name=service.name)
    for key, topic in planned.topics.items():
        saved.topics[key] = topic if topic.pk else create_topic(actor=actor, name=topic.name)
    used: dict[tuple[str, str], set[Service]] = defaultdict(set)
    for row in {names_in(row): row for row in plan.new_rows.values()}.values():
        if row_service := saved.service(row):
            used[project_of(row)].add(row_service)
    for names, project in planned.projects.items():
        if project.pk is None:
            project = create_project(
                actor=actor,
                name=project.name,
                client=saved.clients.get(names[0]),
                currency=project.currency,
                services=used[names],
            )
        elif project.uses_services and used[names]:
            add_project_services(actor=actor, project_id=project.pk, services=used[names])
        saved.projects[names] = project
    # Two of the file's projects can be one in Invup, and then share their tasks.
    made: dict[tuple[Project, str], Task] = {}
    for (names, key), task in planned.tasks.items():
        project = saved.projects[names]
        if task.pk is None and (project, key) not in made:
            made[project, key] = create_task(actor=actor, project=project, name=task.name)
        saved.tasks[names, key] = made.get((project, key), task)
    return saved


def insert_entries(
    firm: Firm, upload: Import, plan: Plan, matches: Matches, report: Callable[[float], None]
) -> None:
    """Row-level security refuses COPY, so the rows pass through a temporary table."""
    entries, count = _EntryValues(firm, plan, matches).all(), len(plan.new_rows)
    with connection.cursor() as cursor:
        cursor.execute(
            f"CREATE TEMPORARY TABLE incoming AS SELECT {_COLUMNS}, NULL::bigint[] AS topic_ids "
            "FROM timeentries_entry LIMIT 0"
        )
        for done in range(0, count, BATCH):
            report(done / count)
            with cursor.copy("COPY incoming FROM STDIN") as copy:
                for entry in islice(entries, BATCH):
                    copy.write_row(entry)
            insert = _INSERT_WITH_TOPICS if matches.topics else _INSERT
            cursor.execute(insert, {"firm": firm.pk, "upload": upload.pk})
            cursor.execute("TRUNCATE incoming")
        cursor.execute("DROP TABLE incoming")


def mark_invoiced_elsewhere(firm: Firm, keys: list[str]) -> None:
    with connection.cursor() as cursor:
        # Locked in the order that invoicing locks them, so that the two cannot deadlock.
        cursor.execute(
            """
            UPDATE timeentries_entry SET invoiced_elsewhere = true WHERE id IN (
                SELECT id FROM timeentries_entry
                WHERE firm_id = %s AND import_key IS NOT NULL AND import_key = ANY(%s::uuid[])
                ORDER BY id FOR NO KEY UPDATE
            )
            """,
            [firm.pk, as_array(keys)],
        )


class _EntryValues:
    """Where the file has no rate or cost, the entry gets what a newly logged one would."""

    def __init__(self, firm: Firm, plan: Plan, matches: Matches) -> None:
        self.firm, self.plan, self.matches, self.book = firm, plan, matches, load_rate_book(firm)
        for member in matches.members.values():
            member.firm = firm

    def all(self) -> Iterator[_Incoming]:
        firm, book, keeps_costs = self.firm, self.book, self.plan.keeps_costs
        places: dict[tuple[str, ...], _Place] = {}
        topic_ids, imported = cache(self._topic_ids), Source.IMPORTED.value
        locks = firm.rate_lock_policy == LockPolicy.AT_CREATION
        has_costs = any(rate.cost_rate is not None for rate in book.rows)
        for key, row in self.plan.new_rows.items():
            if (names := names_in(row)) not in places:
                places[names] = self._place(row)
            place = places[names]
            rate, source, cost = row.rate, "", row.cost_rate if keeps_costs else None
            currency = place.currency if rate is None else row.currency or place.currency
            work = (place.member_id, place.project_id, place.service_id, row.date, currency)
            if rate is not None:
                source = imported
            elif locks:
                rate, source = lock_at_creation(firm, book, Work._make(work))
            if cost is None and has_costs:
                cost = book.cost_rate(work)
            started_at, ended_at = _clock_times(row.date, row.start, row.end, row.seconds, place.zone)
            yield _Incoming(
                import_key=key,
                member_id=place.member_id,
                project_id=place.project_id,
                service_id=place.service_id,
                task_id=place.task_id,
                date=row.date,
                currency=currency,
                seconds=row.seconds,
                billed_seconds=row.billed_seconds,
                started_at=started_at,
                ended_at=ended_at,
                description=row.description,
                billable=row.billable,
                approved=row.approved,
                invoiced_elsewhere=row.invoiced,
                locked_rate=rate,
                locked_source=source,
                locked_day_seconds=day_seconds_of(rate),
                cost_rate=cost,
                topic_ids=topic_ids(row.topics),
            )

    def _place(self, row: Row) -> _Place:
        member, project = self.matches.member(row), self.matches.project(row)
        service, task = self.matches.service(row), self.matches.task(row)
        return _Place(
            member_id=member.pk,
            project_id=project.pk,
            service_id=service.pk if service else None,
            task_id=task.pk if task else None,
            currency=project.currency,
            zone=member.zone,
        )

    def _topic_ids(self, names: tuple[str, ...]) -> str | None:
        return as_array(str(self.matches.topics[name_key(name)].pk) for name in names) if names else None


def _clock_times(
    day: date, start: time | None, end: time | None, seconds: int, zone: ZoneInfo
) -> tuple[datetime | None, datetime | None]:
    # Two times of day cannot describe more than a day.
    if start is None or end is None or seconds > MAX_SECONDS:
        return None, None
    last_day = day + timedelta(days=1) if end < start else day
    return datetime.combine(day, start, zone), datetime.combine(last_day, end, zone)
