"""Eight people log, edit and bill one client while the server's processes are killed under them."""

import argparse
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from random import Random
from threading import Event
from typing import Any
from uuid import uuid4

from benchmarks.server import LOST, Connection, Server, environment_for, invup, serving

USERS = 8
RATE = 120


@dataclass
class User:
    """Remembers what the server acknowledged."""

    connection: Connection
    dice: Random
    entries: dict[int, int] = field(default_factory=dict)
    drafts: set[int] = field(default_factory=set)
    numbers: dict[int, str] = field(default_factory=dict)
    answers: Counter[int | str] = field(default_factory=Counter)

    def insist(self, method: str, path: str, body: Any = None) -> tuple[int, Any, bool]:
        """Repeats a request until it is answered. Also returns whether an earlier try may have been saved."""
        key, deadline, repeated = {"Idempotency-Key": str(uuid4())}, time.monotonic() + 180, False
        while time.monotonic() < deadline:
            try:
                status, answer = self.connection.api(method, path, body, **key)
            except LOST:
                self.answers["lost"] += 1
            else:
                self.answers[status] += 1
                if status not in (429, 503):
                    return status, answer, repeated
            repeated = True
            time.sleep(0.25)
        raise RuntimeError("The server did not recover.")

    def work(self, client_id: int, project_id: int, stop: Event) -> None:
        while not stop.is_set():
            roll, seconds = self.dice.random(), self.dice.randint(1, 200) * 60
            if roll < 0.6 or not self.entries:
                body = {"project_id": project_id, "date": "2026-03-16", "seconds": seconds}
                self.entries[self.insist("POST", "time/entries", body)[1]["id"]] = seconds
            elif roll < 0.9:
                self.edit(self.dice.choice(list(self.entries)[-3:]), seconds)
            else:
                self.bill(client_id)

    def edit(self, pk: int, seconds: int) -> None:
        status, _, repeated = self.insist("PATCH", f"time/entries/{pk}", {"seconds": seconds})
        # A try whose answer was lost may have been saved just before the entry was invoiced.
        if status == 200 or (repeated and self.insist("GET", f"time/entries/{pk}")[1]["seconds"] == seconds):
            self.entries[pk] = seconds

    def bill(self, client_id: int) -> None:
        status, draft, _ = self.insist("POST", "invoices", {"client_id": client_id, "grouping": "member"})
        if status == 201:
            self.drafts.add(draft["id"])
            status, invoice, _ = self.insist("POST", f"invoices/{draft['id']}/issue")
            if status == 200:
                self.numbers[invoice["id"]] = invoice["number"]

    def everything(self, path: str) -> dict[int, Any]:
        found: dict[int, Any] = {}
        while items := self.insist("GET", f"{path}?limit=1000&offset={len(found)}")[1]["items"]:
            found |= {item["id"]: item for item in items}
        return found


def faults_in(users: list[User]) -> list[str]:
    entries, invoices = users[0].everything("time/entries"), users[0].everything("invoices")
    acknowledged = {pk: seconds for user in users for pk, seconds in user.entries.items()}
    billed = sum(entry["seconds"] for entry in entries.values() if entry["invoice_ids"])
    claims = {
        "The entries are exactly those acknowledged": acknowledged
        == {pk: e["seconds"] for pk, e in entries.items()},
        "The invoices are exactly those acknowledged": set(invoices)
        == {pk for u in users for pk in u.drafts},
        "Each acknowledged number stands": all(
            invoices[pk]["number"] == n for u in users for pk, n in u.numbers.items()
        ),
        "No entry is on two invoices": all(len(entry["invoice_ids"]) <= 1 for entry in entries.values()),
        "The invoices add up to their time": sum(Decimal(i["total"]) for i in invoices.values()) * 3600
        == billed * RATE,
        "No request met a server error": not any(user.answers[500] for user in users),
        "Time was logged and billed": bool(entries and invoices),
    }
    answers: Counter[int | str] = sum((user.answers for user in users), Counter())
    print(f"{len(entries):,} entries on {len(invoices):,} invoices. Answers: {dict(answers)}")
    return [claim for claim, holds in claims.items() if not holds]


def kill_a_round(server: Server, home: Path | None, dice: Random) -> None:
    time.sleep(dice.uniform(1, 2))
    with suppress(ProcessLookupError, IndexError):
        os.kill(dice.choice(server.web_processes()), signal.SIGKILL)
    if home:
        time.sleep(dice.uniform(0.5, 1.5))
        os.kill(int((home / "postgres" / "postmaster.pid").read_text().split()[0]), signal.SIGKILL)
        time.sleep(0.5)
    server.wait_until_healthy()


def hire(environment: dict[str, str], servers: list[Server]) -> tuple[list[User], int, int]:
    slug = f"soak-{uuid4().hex[:8]}"

    def user(number: int) -> User:
        token = invup(environment, "create-token", slug, f"{slug}-{number}@example.com").split()[-1]
        return User(
            Connection(servers[number % len(servers)].port, {"Authorization": f"Bearer {token}"}),
            Random(number),
        )

    invup(environment, "create-firm", slug, "--owner", f"{slug}-0@example.com")
    owner = user(0)
    client = owner.insist("POST", "clients", {"name": "Example Client"})[1]["id"]
    project = owner.insist("POST", "projects", {"name": "Audit", "client_id": client})[1]["id"]
    owner.insist("POST", "time/rates", {"bill_rate": str(RATE)})
    for number in range(1, USERS):
        member = {"name": f"User {number}", "email": f"{slug}-{number}@example.com", "role": "accountant"}
        owner.insist("POST", "members", member)
    return [owner, *map(user, range(1, USERS))], client, project


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument(
        "--database-url",
        default="",
        help="a spare external database: two servers share it, and it is not killed",
    )
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="invup-soak-")))
        homes = [folder / name for name in (["one", "two"] if options.database_url else ["one"])]
        environments = [environment_for(home, options.database_url) for home in homes]
        log = stack.enter_context(
            tempfile.NamedTemporaryFile(prefix="invup-soak-", suffix=".log", delete=False)
        )
        servers = [stack.enter_context(serving(environment, log)) for environment in environments]
        users, client, project = hire(environments[0], servers)
        stop, dice = Event(), Random(0)
        with ThreadPoolExecutor(USERS) as pool:
            working = [pool.submit(user.work, client, project, stop) for user in users]
            try:
                for number in range(options.rounds):
                    kill_a_round(
                        servers[number % len(servers)], None if options.database_url else homes[0], dice
                    )
                    print(f"Recovered from round {number + 1}.", file=sys.stderr)
            finally:
                stop.set()
        for each in working:
            each.result()
        faults = faults_in(users)
        if options.database_url and any(home.exists() for home in homes):
            faults.append("Nothing is kept on the local disk")
        print(invup(environments[0], "verify"), end="")
    if faults:
        sys.exit("\n".join([*(f"Not so: {fault}." for fault in faults), f"The servers' log is {log.name}."]))
    Path(log.name).unlink()
    print("Every acknowledged write is there.")


if __name__ == "__main__":
    main()
