"""Operations for migrations."""

from collections.abc import Sequence
from typing import Any

from django.db.migrations import AddConstraint, AddField, AddIndex, CreateModel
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


class ChangeTogether(CreateTogether):
    """Also takes new fields, constraints and indexes. It must not both add and change or remove one thing."""

    def database_forwards(self, app_label: str, *editor_and_states: Any) -> None:
        CreateTogether(self._needing_sql()).database_forwards(app_label, *editor_and_states)

    def database_backwards(self, app_label: str, *editor_and_states: Any) -> None:
        CreateTogether(self._needing_sql()).database_backwards(app_label, *editor_and_states)

    def _needing_sql(self) -> list[Operation]:
        """A new table is made as it is at the end, so it already has what is added to it here."""
        created = {each.name_lower for each in self.operations if isinstance(each, CreateModel)}
        added = (each for each in self.operations if isinstance(each, AddField | AddConstraint | AddIndex))
        included = [each for each in added if each.model_name_lower in created]
        return [each for each in self.operations if each not in included]

    def describe(self) -> str:
        return "Change the app's tables"
