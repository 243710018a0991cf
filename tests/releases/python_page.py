"""Writes the list in docs/python.md: `python -m tests.releases.python_page`."""

import os
import re
from itertools import groupby
from pathlib import Path

import django

from tests.releases.python_names import PACKAGES, public_names

PAGE = Path(__file__).resolve().parents[2] / "docs/python.md"
START = f"## {PACKAGES[0]}\n"


def listed_names():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", PAGE.read_text(), re.MULTILINE)
    return [f"{module}:{name}" for module, names in rows for name in re.findall(r"`(\w+)`", names)]


def write():
    paths, sections = sorted(path.split(":") for path in public_names()), []
    for package in PACKAGES:
        lines = [f"## {package}", "", "| Module | Names |", "|---|---|"]
        for module, found in groupby(paths, key=lambda path: path[0]):
            if module.partition(".")[0] == package:
                lines.append(f"| `{module}` | {', '.join(f'`{name}`' for _, name in found)} |")
        sections.append("\n".join(lines) + "\n")
    PAGE.write_text(PAGE.read_text().partition(START)[0] + "\n".join(sections))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    write()
