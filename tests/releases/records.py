"""The files that are kept for each release."""

import json
from pathlib import Path

RELEASES = sorted(path for path in (Path(__file__).parent / "recorded").glob("*") if path.is_dir())


def read(release, name):
    return json.loads((release / f"{name}.json").read_text())


def write(release, name, entries):
    """One entry on each line, so that a search finds it whole."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'), ensure_ascii=False)}"
        for key, value in entries.items()
    )
    (release / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
