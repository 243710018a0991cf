import base64
import hmac
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Barrier

import pytest
from allauth.mfa.totp.internal.auth import TOTP
from django.core.management import call_command
from django.db import DatabaseError, connection, connections, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse
from django.utils import timezone

from invoicing.documents.models import Document
from invoicing.sending.delivery import deliver
from invoicing.verify.queries import verify_books
from invup.models import AuditEvent, Firm, Member
from invup.refusals import Refusal
from invup.runtime import bootstrap, versions
from invup.runtime.backups import archive, catalogue, taking
from invup.runtime.backups.archive import Archive, Manifest
from invup.runtime.backups.catalogue import run
from invup.runtime.console import StartupError
from invup.runtime.models import Installation
from invup.runtime.restoring import restore
from invup.tenancy.context import inside_firm
from tests.clients import SignedIn, set_session_firm
from tests.expenses.support import attach, spend
from tests.factories import (
    ClientFactory,
    EntryFactory,
    FirmFactory,
    InvoiceFactory,
    PaymentFactory,
    RateFactory,
    UserFactory,
)
from tests.tenancy.test_catalogue import SHARED, UNPROTECTED, names

AWKWARD = "Tab\there\nnew line \\. \\N \\ \r Ünï 🙂"
PASSWORD, SEED = "a long enough password", b"twenty bytes of seed"
GUARDS = """
    SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE contype = 'f' AND connamespace = current_schema()::regnamespace
    UNION SELECT concat(tgrelid::regclass, tgname, tgenabled) FROM pg_trigger WHERE NOT tgisinternal
"""


def everything():
    """Every table's rows as text, as each firm sees them, read without the code under test."""
    found = {}
    for firm_id in [0, *Firm.objects.values_list("id", flat=True)]:
        with inside_firm(firm_id):
            for table in connection.introspection.table_names():
                found[firm_id, table] = sorted(names(f"SELECT t::text FROM {table} t"))
    return found


@contextmanager
def new_database():
    original = connection.settings_dict["NAME"]

    def use(name):
        connection.close()
        connection.settings_dict["NAME"] = name

    run(f"CREATE DATABASE {original}_restored TEMPLATE template0")
    use(f"{original}_restored")
    try:
        yield
    finally:
        use(original)
        run(f"DROP DATABASE {original}_restored")


def in_threads(*actions):
    def act(action):
        try:
            return action()
        finally:
            connections.close_all()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(act, actions))


def sign_in_with_a_code(user, page):
    browser = SignedIn(None)
    asked = browser.post(reverse("account_login"), {"login": user.email, "password": PASSWORD})
    assert (asked.url, browser.get(page).status_code) == (reverse("mfa_authenticate"), 302)
    digest = hmac.digest(SEED, int(time.time() // 30).to_bytes(8), "sha1")  # RFC 6238
    code = int.from_bytes(digest[digest[-1] & 15 :][:4]) % 2**31 % 10**6
    browser.post(asked.url, {"code": f"{code:06}"})
    return browser.get(page)


def made_up(path, migrations, **tables):
    with archive.writing(path, Manifest("9.0", "2026-04-01T00:00:00+00:00", migrations)) as backup:
        for name, (columns, rows) in tables.items():
            backup.add(name, columns, [rows])
    return path


@pytest.mark.django_db(transaction=True)
def test_every_table_comes_back_as_it_was_when_the_backup_began(
    owner, outsider, project, tmp_path, monkeypatch, capsys
):
    firm, path = owner.firm, tmp_path / "invup.zip"
    RateFactory(firm=firm, bill_rate=100, project=project)
    EntryFactory(member=owner, project=project, description=AWKWARD)
    invoice = InvoiceFactory(actor=owner, client=project.client, issued=True)
    PaymentFactory(actor=owner, invoice=invoice, amount="40")
    attach(owner, spend(owner, project))
    deliver.queue(firm, delivery_id=1, attempts=0)
    Installation.objects.create(secret_key="the key")
    owner.user.set_password(PASSWORD)
    owner.user.save()
    TOTP.activate(owner.user, base64.b32encode(SEED).decode())
    deleted_id = (spare := ClientFactory(firm=firm, name="Spare")).pk
    spare.delete()
    set_session_firm(None)
    before, guards = everything(), names(GUARDS)
    assert all(
        before[firm.pk, table]
        for table in (Document._meta.db_table, "timeentries_receipt", "procrastinate_jobs")
    )

    add = Archive.add

    def add_while_others_write(self, name, *rest):
        if not self.manifest.tables:
            in_threads(lambda: FirmFactory(slug="latecomer"))
        return add(self, name, *rest)

    monkeypatch.setattr(Archive, "add", add_while_others_write)
    call_command("backup", path)
    assert "Backed up 2 firms and 2 accounts" in capsys.readouterr().out
    assert Firm.objects.count() == 3
    monkeypatch.undo()

    monkeypatch.setattr(taking, "FIRM_SETTING", "invup.wrong")
    with pytest.raises(Refusal, match="hid the firms' rows"):
        taking.back_up(path)

    with new_database():
        with pytest.raises(Refusal, match="nothing to back up"):
            taking.back_up(path)
        call_command("restore", path)
        assert everything() == before
        assert (names(UNPROTECTED), names(GUARDS)) == (SHARED, guards)
        with inside_firm(firm.pk):
            assert sum(verdict.found for verdict in verify_books(firm)) == 0
            assert ClientFactory(firm=firm, name="Next").pk == deleted_id + 1
            with pytest.raises(DatabaseError, match="Cannot update or delete"), transaction.atomic():
                AuditEvent.objects.update(summary="")
        assert invoice.number in sign_in_with_a_code(owner.user, firm.url("invoices:show", invoice.pk)).text


@pytest.mark.django_db(transaction=True)
def test_two_starts_back_up_and_migrate_once_and_that_backup_is_upgraded_when_restored(
    owner, tmp_path, capsys, monkeypatch
):
    for age in (1, 2, 3):
        (old := tmp_path / f"before-upgrade-000{age}.zip").touch()
        os.utime(old, (age, age))
    call_command("migrate", "sessions", "zero", verbosity=0)
    backup = tmp_path / f"before-upgrade-{len(versions.applied()):04}.zip"
    try:
        with pytest.raises(Refusal, match="Cannot keep backups"):
            bootstrap.migrate_if_needed(old)
        assert versions.is_behind()
        capsys.readouterr()

        lock, both_found_it_behind = bootstrap.migration_lock, Barrier(2, timeout=60)
        with monkeypatch.context() as patch:
            patch.setattr(bootstrap, "migration_lock", lambda: (both_found_it_behind.wait(), lock())[1])
            in_threads(*[lambda: bootstrap.migrate_if_needed(tmp_path)] * 2)
        said = capsys.readouterr().err.splitlines()
        assert said == ["Backing up before the upgrade", f"The backup is {backup}", "Migrating the database"]
        kept = {"before-upgrade-0002.zip", "before-upgrade-0003.zip", backup.name}
        assert {path.name for path in tmp_path.iterdir()} == kept

        run("TRUNCATE invup_user, invup_firm CASCADE")
        with pytest.raises(Refusal, match="tables of a later Invup"):
            restore(backup)
        call_command("migrate", "sessions", "zero", verbosity=0)
        restore(backup)
        assert Member.objects.get().user.email == owner.user.email
        assert "django_session" in connection.introspection.table_names()
    finally:
        bootstrap.migrate_if_needed()


def test_a_database_or_a_backup_from_a_newer_invup_is_refused(db, tmp_path):
    bootstrap.refuse_newer_database()
    with pytest.raises(Refusal, match=r"newer Invup \(9.0, with the migration invup.9999_future"):
        restore(made_up(tmp_path / "new.zip", [*versions.applied(), "invup.9999_future"]))
    MigrationRecorder(connection).record_applied("invup", "9999_future")
    with pytest.raises(StartupError, match=r"newer Invup .* invup\.9999_future"):
        bootstrap.refuse_newer_database()


def test_a_database_in_use_is_left_alone(db, tmp_path):
    path = made_up(tmp_path / "invup.zip", versions.applied())
    run("INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now())")
    with pytest.raises(Refusal, match="Invup is running"):
        restore(path)
    UserFactory(email="first@example.com")
    with pytest.raises(Refusal, match="already holds accounts or firms"):
        restore(path)


def test_a_restore_that_fails_at_its_last_step_leaves_nothing(db, tmp_path):
    Installation.objects.create(secret_key="before")
    tables = {name: (table.columns, b"") for name, table in catalogue.tables().items()}
    tables["runtime_installation"] = (["id", "secret_key"], b"1\tafter\n")
    tables["procrastinate_events"] = (
        ["id", "job_id", "type", "at"],
        f"1\t404\tdeferred\t{timezone.now()}\n".encode(),
    )
    guards = names(GUARDS)
    with pytest.raises(Refusal, match=r"none was restored: .* violates foreign key"):
        restore(made_up(tmp_path / "invup.zip", versions.applied(), **tables))
    assert Installation.objects.get().secret_key == "before"
    assert (names(UNPROTECTED), names(GUARDS)) == (SHARED, guards)
