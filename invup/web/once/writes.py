"""Tells a post that saved something from a preview or a refusal, with no help from its view."""

from collections.abc import Callable
from typing import Any

from invup.limits.tallies import COUNT


class WouldSave(Exception):
    pass


class WriteWatch:
    """An execute wrapper. A write that a refusal rolls back does not count.

    With `stop`, the first write raises `WouldSave`, before the view can mail anyone about it.
    """

    def __init__(self, *, stop: bool = False) -> None:
        self.wrote, self._stop = False, stop
        self._at_savepoint: dict[str, bool] = {}

    def __call__(self, execute: Callable[..., Any], sql: Any, params: Any, many: bool, context: Any) -> Any:
        result = execute(sql, params, many, context)
        cursor = context["cursor"]
        match (cursor.statusmessage or "").partition(" ")[0]:
            case "SAVEPOINT":
                self._at_savepoint[sql.split()[-1]] = self.wrote
            case "ROLLBACK":
                self.wrote = self._at_savepoint.get(sql.split()[-1], False)
            # A refused attempt is counted against its limit too.
            case "INSERT" | "UPDATE" | "DELETE" | "MERGE" if cursor.rowcount and sql != COUNT:
                if self._stop:
                    raise WouldSave
                self.wrote = True
        return result
