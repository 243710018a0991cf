"""Reads a calendar in a process of its own.

That way a file that would take hours can be stopped. And icalendar keeps the time zones that a file
defines for as long as its process lives, so one firm's definition would decide another firm's times.
"""

import json
import subprocess
import sys
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

from invup.refusals import Invalid

MAX_MEGABYTES = 5
TIMEOUT_SECONDS = 20


class Found(NamedTuple):
    uid: str
    # Which of a repeating event's occurrences this is, wherever it was moved to. Empty for a single event.
    occurrence: str
    title: str
    # In seconds since 1970.
    start: int
    end: int
    declined: bool = False


def check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise Invalid(f"This file is over {MAX_MEGABYTES} MB. Export a shorter period.", field="file")


def read_meetings(
    content: bytes, zone: ZoneInfo, first: date, last: date, address: str = ""
) -> tuple[list[Found], list[str]]:
    check_size(len(content))
    command = [sys.executable, "-P", "-m", f"{__package__}.expansion", zone.key, str(first), str(last)]
    try:
        child = subprocess.run(
            [*command, address], input=content, stdout=subprocess.PIPE, timeout=TIMEOUT_SECONDS, check=True
        )
    except subprocess.TimeoutExpired:
        raise Invalid(
            "This calendar takes too long to read. Export a shorter period.", field="file"
        ) from None
    answer = json.loads(child.stdout)
    if "refusal" in answer:
        raise Invalid(answer["refusal"], field="file")
    return [Found(*values) for values in answer["meetings"]], answer["problems"]
