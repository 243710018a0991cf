"""Runs inside the release that is being recorded, on an empty database."""

import json
from pathlib import Path
from zipfile import ZipFile

from django.core.management import call_command

from invup.models import AuditEvent, Firm
from invup.tenancy.context import inside_firm
from tests.releases import answers, records, surface
from tests.releases.scenario import build_firm
from tests.releases.visiting import Visitor, as_when_recorded

# Tables that libraries make and Invup never writes to.
UNUSED_TABLES = {
    "account_emailconfirmation",
    "auth_group",
    "auth_group_permissions",
    "socialaccount_socialapp",
    "socialaccount_socialtoken",
}
NOW = "2026-04-15T12:00:00+00:00"


def record(folder):
    folder = Path(folder)
    with as_when_recorded(NOW):
        keys = build_firm() | {"now": NOW}
        call_command("verify")
        call_command("backup", folder / "backup.zip")
        _check_every_table_has_rows(folder / "backup.zip")
        records.write(folder, "audit", {"summaries": _audit_summaries(keys["firm"])})
        visitor = Visitor(keys)
        records.write(folder, "keys", keys)
        records.write(folder, "answers", answers.collect(visitor))
        records.write(folder, "jobs", answers.after_jobs(visitor))
    records.write(folder, "surface", surface.describe())


def _check_every_table_has_rows(backup):
    with ZipFile(backup) as files:
        tables = json.loads(files.read("manifest.json"))["tables"]
    empty = {name for name, table in tables.items() if not table["rows"]} - UNUSED_TABLES
    assert not empty, f"Add rows to these tables in tests/releases/scenario.py: {', '.join(sorted(empty))}"


def _audit_summaries(slug):
    with inside_firm(Firm.objects.get(slug=slug).pk):
        return list(AuditEvent.objects.order_by("id").values_list("summary", flat=True))
