"""Carries out a plan. The caller holds the firm's lock."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db import connection

from invup.members.services import add_member
from invup.models import Firm, Member
from rates.book import Work
from rates.catalog.services import create_service
from rates.chain import Source
from rates.clients.services import create_client
from rates.models import Service
from rates.projects.services import add_project_services, create_project
from rates.queries import load_rate_book
from timeentries.imports.matching import Matches, project_of
from timeentries.imports.planning import Plan
from timeentries.imports.queries import key_array
from timeentries.imports.reader.rows import Row
from timeentries.locks import lock_at_creation
from timeentries.models import MAX_SECONDS, Import

_COLUMNS = """
    import_key, member_id, project_id, service_id, date, currency, seconds, billed_seconds, started_at,
    ended_at, description, billable, approved, invoiced_elsewhere, locked_rate, locked_source, cost_rate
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
    used: dict[tuple[str, str], set[Service]] = defaultdict(set)
    for row in plan.new_rows.values():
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
        elif project.uses_services:
            add_project_services(actor=actor, project_id=project.pk, services=used[names])
        saved.projects[names] = project
    return saved


def insert_entries(firm: Firm, upload: Import, plan: Plan, matches: Matches) -> None:
    """Row-level security refuses COPY, so the rows pass through a temporary table."""
    values = list(_entry_values(firm, plan, matches))
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE incoming AS SELECT {_COLUMNS} FROM timeentries_entry LIMIT 0")
        with cursor.copy(f"COPY incoming ({_COLUMNS}) FROM STDIN") as copy:
            for entry in values:
                copy.write_row(entry)
        cursor.execute(
            f"""
            INSERT INTO timeentries_entry (firm_id, imported_by_id, invoiced, {_COLUMNS})
            SELECT %s, %s, false, {_COLUMNS} FROM incoming
            """,
            [firm.pk, upload.pk],
        )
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
            [firm.pk, key_array(keys)],
        )


def _entry_values(firm: Firm, plan: Plan, matches: Matches) -> Iterator[tuple[Any, ...]]:
    """Where the file has no rate or cost, the entry gets what a newly logged one would."""
    book = load_rate_book(firm)
    for member in matches.members.values():
        member.firm = firm
    for key, row in plan.new_rows.items():
        member, service = matches.member(row), matches.service(row)
        work = Work(
            member.pk,
            matches.project(row).pk,
            service.pk if service else None,
            row.date,
            matches.currency(row),
        )
        lock = lock_at_creation(firm, book, work) if row.rate is None else (row.rate, Source.IMPORTED.value)
        cost = row.cost_rate if plan.keeps_costs and row.cost_rate is not None else book.cost_rate(work)
        time = (row.seconds, row.billed_seconds, *_clock_times(row, member))
        yield key, *work, *time, row.description, row.billable, row.approved, row.invoiced, *lock, cost


def _clock_times(row: Row, member: Member) -> tuple[datetime | None, datetime | None]:
    # Two times of day cannot describe more than a day.
    if row.start is None or row.end is None or row.seconds > MAX_SECONDS:
        return None, None
    start, end = (datetime.combine(row.date, time, member.zone) for time in (row.start, row.end))
    return start, end + timedelta(days=end < start)
