"""Management commands under their hyphenated names."""

from difflib import get_close_matches

from django.core.management import BaseCommand, CommandError, get_commands, load_command_class

from invup.runtime.console import StartupError

OWN_PACKAGES = {"invup", "rates", "timeentries", "invoicing", "reports"}


def checked_name(typed: str, arguments: list[str]) -> str:
    """Django's name for a command. A mistake, or `--help`, is answered before any database starts."""
    name = typed.replace("-", "_")
    if name not in get_commands():
        guesses = get_close_matches(name, get_commands(), n=1)
        hint = f"Did you mean {_hyphenated(guesses[0])}?" if guesses else "`invup help` lists them."
        raise StartupError(f"There is no command {typed!r}. {hint}")
    parser = _load(name).create_parser("invup", typed)
    try:
        parser.parse_args(arguments)
    except CommandError as error:
        raise StartupError(f"{error}. See `invup {typed} --help`.") from None
    return name


def overview() -> str:
    own = sorted(name for name, app in get_commands().items() if app.split(".")[0] in OWN_PACKAGES)
    others = sorted(get_commands().keys() - own)
    return "\n".join(
        [
            "Usage: invup COMMAND [--help]",
            "",
            *(f"  {_hyphenated(name):<21}{_load(name).help}" for name in own),
            "",
            "Django's commands work too: " + ", ".join(map(_hyphenated, others)),
        ]
    )


def _load(name: str) -> BaseCommand:
    return load_command_class(get_commands()[name], name)


def _hyphenated(name: str) -> str:
    return name.replace("_", "-")
