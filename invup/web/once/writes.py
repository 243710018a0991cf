"""Tells a post that saved something from a preview or a refusal, with no help from its view."""

from collections.abc import Callable
from typing import Any

from invup.limits.tallies import COUNT


class WriteWatch:
    """An execute wrapper. A write that is rolled back, as some previews make, does not count."""

    def __init__(self) -> None:
        self.wrote = False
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
                self.wrote = True
        return result
