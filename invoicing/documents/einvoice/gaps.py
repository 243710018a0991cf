from typing import NamedTuple


class Gap(NamedTuple):
    message: str
    # What to edit, if anything would help: "seller", "buyer", "settings", "draft" or "taxes".
    fix: str = ""
    # The field of that form.
    field: str = ""
