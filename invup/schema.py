"""Operations for migrations."""

from collections.abc import Sequence
from typing import Any

from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


class CreateTogether(Operation):
    """Creates models and their triggers, in order, from one rendering of the models.

    One by one, each would render all that are related to a firm again, which slows a first start by seconds.
    """

    def __init__(self, operations: Sequence[Operation]) -> None:
        self.operations = operations

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)
        for operation in self.operations:
            operation.state_forwards(app_label, state)

    def database_forwards(self, app_label: str, *editor_and_states: Any) -> None:
        for operation in self.operations:
            operation.database_forwards(app_label, *editor_and_states)

    def database_backwards(self, app_label: str, *editor_and_states: Any) -> None:
        for operation in reversed(self.operations):
            operation.database_backwards(app_label, *editor_and_states)

    def describe(self) -> str:
        return "Create the app's tables"
