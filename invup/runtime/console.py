"""What the command line tells its operator."""

import sys


class StartupError(Exception):
    """Invup cannot start. The message says what to do about it."""


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
