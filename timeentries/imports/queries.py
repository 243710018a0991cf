from collections.abc import Collection, Iterable
from datetime import date

from django.db import connection
from django.db.models import QuerySet

from invup.db.lookups import as_array
from invup.models import Firm, Member
from invup.roles import Permission
from timeentries.models import Entry, Import


def imports_for(actor: Member) -> QuerySet[Import]:
    actor.require(Permission.MANAGE_FIRM)
    return Import.objects.filter(firm=actor.firm).defer("content").order_by("-id")


def invoiced_elsewhere_by_key(firm: Firm, keys: Iterable[str]) -> dict[str, bool]:
    """Has those of the keys that were imported before."""
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT replace(import_key::text, '-', ''), invoiced_elsewhere FROM timeentries_entry
            WHERE firm_id = %s AND import_key IS NOT NULL AND import_key = ANY(%s::uuid[])
            """,
            [firm.pk, as_array(keys)],
        )
        return dict(cursor.fetchall())


def days_with_time(
    firm: Firm, member_ids: Collection[int], project_ids: Collection[int], days: tuple[date, date]
) -> set[tuple[int, int, date]]:
    entries = Entry.objects.filter(
        firm=firm, member__in=member_ids, project__in=project_ids, date__range=days
    )
    return set(entries.values_list("member", "project", "date").distinct())
