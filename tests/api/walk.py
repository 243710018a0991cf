"""What the API's walk knows.

Each `calls_*.py` module here has a `CALLS` list that names its operations and the lowest role that may use
each. The rows come from the `World` of the pages' walk.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path


@dataclass(frozen=True)
class Call:
    # The operation's id, which is the name of its view.
    name: str
    lowest: str
    # The name of a row for each id in the path.
    args: tuple[str, ...] = ()
    # A query and a body that succeed. The walk repeats them with another firm's row for each row.
    query: Callable = lambda world: {}
    body: Callable = lambda world: {}
    # Roles that may use the operation, but not on this row, and so get a 403 or a 404.
    not_for: tuple[str, ...] = ()
    # The manager of the row's project may use it, though a colleague on the staff may not.
    for_manager: bool = False


def known_calls():
    modules = sorted(Path(__file__).parent.glob("calls_*.py"))
    return [call for module in modules for call in import_module(f"{__package__}.{module.stem}").CALLS]


def resource(one, many, row, *, read, write, body, query=lambda world: {}, delete=None):
    """The five usual operations."""
    return [
        Call(f"list_{many}", read, query=query),
        Call(f"create_{one}", write, body=body),
        Call(f"get_{one}", read, (row,)),
        Call(f"change_{one}", write, (row,), body=body),
        Call(f"delete_{one}", delete or write, (row,)),
    ]
