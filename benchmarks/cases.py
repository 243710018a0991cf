"""What the benchmark times. Each case checks that Invup and the plain SQL give the same answer."""

import csv
import json
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from statistics import median, quantiles
from typing import Any, TypeVar

from django.db import connection, transaction

from benchmarks import baselines
from benchmarks.browser import Browser, hidden_fields
from benchmarks.firms import FIRST_DAY, TODAY, Seeded, tidy
from benchmarks.server import Server, invup
from invoicing.invoices.models import Invoice
from invup.tenancy.context import inside_firm
from invup.text.durations import format_duration
from invup.web.once.keys import FIELD as KEY_FIELD
from rates.models import Project
from timeentries.filtering.periods import month_of, week_of

Answer = TypeVar("Answer")
HTMX = {"HX-Request": "true"}


def timed(
    work: Callable[[], Answer], times: int, after: Callable[[Answer], object] = str
) -> tuple[float, Answer]:
    """The median in milliseconds. A case that is repeated has a first run that is not counted."""
    taken = []
    for _ in range(times + (times > 1)):
        start = time.perf_counter()
        answer = work()
        taken.append((time.perf_counter() - start) * 1000)
        after(answer)
    return median(taken[-times:]), answer


def in_turns(works: list[Callable[[], Any]], times: int) -> list[tuple[float, Any]]:
    """Like `timed`, but taking turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[timed(work, 1) for work in works] for _ in range(times + 1)][1:]
    return [(median(taken for taken, _ in runs), runs[-1][1]) for runs in zip(*rounds, strict=True)]


def report(case: str, ours: float, plain: float, factor: float = 0, allowance: float = 0) -> None:
    limit = factor * plain + allowance
    target = " + ".join(filter(None, [f"{factor:g}x" * bool(factor), f"{allowance:g} ms" * bool(allowance)]))
    verdict = f"{target}: {'met' if ours <= limit else 'missed'}" if target else ""
    print(f"| {case} | {ours:,.0f} ms | {plain:,.0f} ms | {ours / plain:.1f} | {verdict} |", flush=True)


def note(case: str, result: str) -> None:
    print(f"| {case} | {result} | | | |", flush=True)


def same(figure: str, page: str) -> None:
    if figure not in page:
        sys.exit(f"The plain SQL gives {figure}, which Invup's answer lacks.")


@dataclass
class Bench:
    server: Server
    big: Seeded
    times: int

    def __post_init__(self) -> None:
        self.firm, self.owner = self.big.firm, Browser(self.server.port, self.big.members[0])
        self.wizard = self.firm.url("wizard:review", self.big.clients[0].pk, grouping="project")

    def sql(
        self, statement: str, *, keep: bool = True, before: Callable[[Any], Any] = str, **values: Any
    ) -> Any:
        given: dict[str, Any] = {
            "firm": self.firm.pk,
            "client": self.big.clients[0].pk,
            "first": FIRST_DAY,
            "last": TODAY,
        }
        with inside_firm(self.firm.pk), connection.cursor() as cursor:
            before(cursor)
            cursor.execute(statement, given | values)
            answer = cursor.fetchone()[0] if cursor.description else None
            if not keep:
                # The keys are checked as a commit would check them.
                cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
                transaction.set_rollback(True)
        return answer

    def compare(self, case: str, path: str, statement: str, *target: float, **values: Any) -> None:
        (ours, page), (plain, figure) = in_turns(
            [lambda: self.owner.whole_page(path), lambda: self.sql(statement, **values)], self.times
        )
        same(f"{figure:,.2f}", page)
        report(case, ours, plain, *target)

    def preview(self) -> None:
        self.compare("Wizard preview of 1% of the entries, unlocked", self.wizard, baselines.PREVIEW, 2, 50)

    def create_invoice(self) -> None:
        taken = []
        for _ in range(self.times):
            form = hidden_fields(self.owner.get(self.wizard), "fingerprint", KEY_FIELD)
            ours, address = timed(lambda: self.owner.post(self.wizard, form), 1)  # noqa: B023
            taken.append(ours)
            page = self.owner.get(address)
            self.owner.post(f"{address}delete/", {"unlock": "on"})
            tidy()
        with inside_firm(self.firm.pk):
            draft = Invoice.objects.create(firm=self.firm, client=self.big.clients[0], currency="USD")
        plain, total = timed(
            lambda: self.sql(baselines.CREATE_INVOICE, keep=False, invoice=draft.pk),
            self.times,
            lambda _: tidy(),
        )
        same(f"{total:,.2f}", page)
        report("Create that invoice", median(taken), plain, 1.5)

    def dashboard(self) -> None:
        path = self.firm.url("dashboard:show")
        case, first = "Dashboard and its cards, with 12% unbilled and unlocked", TODAY - timedelta(27)
        self.compare(case, path, baselines.DASHBOARD, 1.5, first=first)

    def profitability(self, *, locked: bool) -> None:
        path = self.firm.url("reports:profitability", date_from=FIRST_DAY, date_to=TODAY)
        if locked:
            self.sql(baselines.LOCK_THE_REST)
            tidy()
            self.compare("Profitability over five years, rates locked", path, baselines.PROFITABILITY, 2)
        else:
            self.compare(
                "Profitability over five years, no rate locked (`none` policy)",
                path,
                baselines.PROFITABILITY_UNLOCKED,
            )

    def month(self) -> None:
        _, first, last = month_of(TODAY - timedelta(31))
        path = self.firm.url("time:list", date_from=first, date_to=last)
        self.compare("A month's entry list with totals", path, baselines.MONTH, 1, 50, first=first, last=last)

    def week(self) -> None:
        _, first, last = week_of(TODAY - timedelta(7), 0)
        path, member = self.firm.url("grid:show", week=first), self.big.members[0].pk
        (ours, page), (plain, seconds) = in_turns(
            [
                lambda: self.owner.get(path),
                lambda: self.sql(baselines.WEEK, member=member, first=first, last=last),
            ],
            self.times,
        )
        same(format_duration(int(seconds or 0)), page)
        report("The week grid", ours, plain, 1, 50)

    def log_time(self, browser: Browser) -> str:
        place = {"project": self.big.projects[2].pk, "listed_for": browser.member.pk}
        entry = {**place, "date": TODAY, "seconds": "0:15", "billable": "on"}
        return browser.post(self.firm.url("time:log"), entry, **HTMX)

    def save_entry(self) -> None:
        values: dict[str, Any] = {"member": self.big.members[0].pk, "project": self.big.projects[2].pk}
        count = "SELECT count(*) FROM timeentries_entry WHERE firm_id = %(firm)s AND date = %(last)s"
        before = self.sql(count)
        ours, _ = timed(lambda: self.log_time(self.owner), self.times)
        by_invup = self.sql(count) - before
        plain, _ = timed(lambda: self.sql(baselines.SAVE_ENTRY, **values), self.times)
        same(f"[{self.sql(count) - before - by_invup}]", f"[{by_invup}]")
        report("Saving an entry", ours, plain, 1, 50)

    def crowd(self, people: int = 50, entries_each: int = 10) -> None:
        browsers = [Browser(self.server.port, member) for member in self.big.members[1 : people + 1]]

        def work(browser: Browser) -> list[float]:
            return [timed(lambda: self.log_time(browser), 1)[0] for _ in range(entries_each)]

        with ThreadPoolExecutor(people) as pool:
            elapsed, each = timed(lambda: [taken for own in pool.map(work, browsers) for taken in own], 1)
        rate, p95 = len(each) / elapsed * 1000, quantiles(each, n=20)[-1]
        note(f"{people} people logging time without pause", f"{rate:.0f} a second, p95 {p95:,.0f} ms")

    def export(self) -> None:
        self.server.reset_peaks()
        path = self.firm.url("reports:export", "detailed", "csv", date_from=FIRST_DAY, date_to=TODAY)
        taken, lines = timed(lambda: self.owner.count_lines(path), 1)
        same(f"[{self.sql('SELECT count(*) FROM timeentries_entry')}]", f"[{lines - 1}]")
        note(f"Export {lines - 1:,} rows as CSV", f"{taken / 1000:.0f} s, {self.server.peak_megabytes()} MB")

    def huge_invoice(self) -> None:
        """Gives most projects to one client, and bills it."""
        with inside_firm(self.firm.pk):
            Project.objects.filter(pk__in=[each.pk for each in self.big.projects[:830]]).update(
                client=self.big.clients[0]
            )
        self.server.reset_peaks()
        form = hidden_fields(self.owner.get(self.wizard), "fingerprint", KEY_FIELD)
        total = self.sql(baselines.PREVIEW)
        taken, address = timed(lambda: self.owner.post(self.wizard, form), 1)
        issuing, _ = timed(
            lambda: self.owner.post(f"{address}issue/", {"issued_on": TODAY, "expected_total": total}), 1
        )
        count, peak = self.sql("SELECT count(*) FROM invoicing_link"), self.server.peak_megabytes()
        note(
            f"Invoice {count:,} entries, and issue it",
            f"{taken / 1000:.0f} s and {issuing / 1000:.0f} s, {peak} MB",
        )

    def import_rows(self, count: int, folder: Path, environment: dict[str, str]) -> None:
        file = folder / "time.csv"
        with file.open("w", newline="") as output:
            csv.writer(output).writerows(self._rows(count))

        def copy(cursor: Any) -> None:
            cursor.execute(baselines.UPLOAD_TABLE)
            with cursor.copy("COPY upload FROM STDIN (FORMAT csv, HEADER)") as stream:
                stream.write(file.read_bytes())

        plain, seconds = timed(lambda: self.sql(baselines.IMPORT, keep=False, before=copy), 1)
        tidy()
        ours, printed = timed(
            lambda: invup(environment, "import-time", self.firm.slug, str(file), "--json"), 1
        )
        same(f"[{seconds}]", f"[{json.loads(printed)['seconds']}]")
        report(f"Import {count:,} rows (`invup import-time`)", ours, plain, 2.5)

    def _rows(self, count: int) -> Iterator[list[object]]:
        yield ["Date", "Client", "Project", "Notes", "Hours", "User", "Billable Rate"]
        for number in range(count):
            project, member = self.big.projects[number * 7 % 1000], self.big.members[number % 200]
            day, hours = FIRST_DAY - timedelta(1 + number % 300), (1 + number % 13) / 4
            yield [day, project.client, project, f"Imported work {number}", hours, member, 150]


def small_firm_pages(server: Server, small: Seeded, times: int) -> float:
    browser, firm = Browser(server.port, small.members[0]), small.firm
    paths = [
        firm.url("time:list"),
        firm.url("dashboard:show"),
        firm.url("reports:profitability", date_from=FIRST_DAY),
    ]
    return timed(lambda: [browser.whole_page(path) for path in paths], times)[0]
