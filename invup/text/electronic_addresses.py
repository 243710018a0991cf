"""Where a party receives e-invoices: a scheme from the EAS code list, and an identifier in it."""

import re
from collections.abc import Mapping
from typing import Any

from invup.refusals import Invalid

HELP = "For e-invoices: a scheme and an ID, such as 0208:0123456749, or an email address."
# Peppol's directory writes this before each participant.
_PEPPOL_PREFIX = "iso6523-actorid-upis::"
_ADDRESS = re.compile(r"(?P<scheme>[0-9]{4}|EM|AN|AQ|AS|AU) *: *(?P<id>\S+)", re.IGNORECASE | re.ASCII)
_EMAIL = re.compile(r"[^\s:@]+@[^\s:@]+")


def with_tidy_address(values: Mapping[str, Any]) -> dict[str, Any]:
    """A party's values, with any electronic address among them written as `SCHEME:ID`."""
    if not (typed := values.get("electronic_address", "").strip()):
        return dict(values)
    found = _ADDRESS.fullmatch(
        f"EM:{typed}" if _EMAIL.fullmatch(typed) else typed.removeprefix(_PEPPOL_PREFIX)
    )
    if not (found and found["id"].isprintable()):
        raise Invalid(
            "Write the scheme, a colon and the ID without spaces, as in 0208:0123456749.",
            field="electronic_address",
        )
    return {**values, "electronic_address": f"{found['scheme'].upper()}:{found['id']}"}
