"""Times real requests to `invup serve` for a large firm, against plain SQL. Prints a Markdown table."""

import argparse
import os
import tempfile
from pathlib import Path

import django

from benchmarks.server import environment_for, serving
from invup.runtime.console import progress
from invup.runtime.embedded import EmbeddedDatabase

SMALL_FIRMS, SMALL_FIRM_ENTRIES = 50, 1000


def measure(
    entries: int, times: int, home: Path, environment: dict[str, str], only_roll_forward: bool
) -> None:
    from benchmarks.cases import Bench, note, small_firm_pages
    from benchmarks.firms import make_firm, refill
    from benchmarks.ledger import roll_forward
    from invup.runtime.bootstrap import load_secret_key, migrate_if_needed

    migrate_if_needed()
    load_secret_key()
    progress("Making the firms")
    sizes = {"members": 5, "clients": 5, "projects": 16, "services": 3}
    small = [(make_firm(f"small-{number}", **sizes), SMALL_FIRM_ENTRIES) for number in range(SMALL_FIRMS)]
    refill(small)
    with serving(environment) as server:
        small_firm_pages(server, small[0][0], times)  # Warms the new server up.
        alone = small_firm_pages(server, small[0][0], times)
        big = make_firm("big", members=200, clients=300, projects=1000, services=30)
        bench = Bench(server, big, times)
        print(f"| At {entries:,} entries | Invup | Plain SQL | Ratio | Target |\n|---|--:|--:|--:|---|")
        if only_roll_forward:
            refill([*small, (big, entries)])
            roll_forward(bench)
            return
        refill([*small, (big, entries)], locked=False)
        bench.profitability(locked=False)
        refill([*small, (big, entries)])
        beside = small_firm_pages(server, small[0][0], times)
        note("Three pages of a small firm, alone and beside it", f"{alone:.0f} ms and {beside:.0f} ms")
        for case in (bench.preview, bench.dashboard, bench.month, bench.week, bench.create_invoice):
            case()
        bench.save_entry()
        bench.crowd()
        bench.export()
        bench.huge_invoice()
        bench.profitability(locked=True)
        bench.import_rows(entries // 10, home, environment)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=1_000_000)
    parser.add_argument("--times", type=int, default=9, help="how many timings each median is of")
    parser.add_argument("--roll-forward", action="store_true", help="time that report instead of the rest")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory(prefix="invup-speed-") as folder,
        EmbeddedDatabase(Path(folder)) as database,
    ):
        environment = environment_for(Path(folder))
        os.environ.clear()
        os.environ.update(
            environment, DATABASE_URL=database.cluster.url(), DJANGO_SETTINGS_MODULE="invup.settings"
        )
        django.setup()
        measure(options.entries, options.times, Path(folder), environment, options.roll_forward)


if __name__ == "__main__":
    main()
