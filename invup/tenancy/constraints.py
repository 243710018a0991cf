"""Row-level security and composite keys, as constraints that migrations can carry."""

from typing import Any

from django.db.models import BaseConstraint

from invup.tenancy.context import FIRM_SETTING, USER_SETTING


def _current(setting: str) -> str:
    # After a commit the setting is '' rather than missing. In a subquery it would be hidden from the
    # planner, which would then plan a large firm's joins for one of average size.
    return f"nullif(current_setting('{setting}', true), '')::bigint"


class _DeferredConstraint(BaseConstraint):
    """Is created at the end of its migration, when every table and column exists."""

    def statements(self, model: Any, schema_editor: Any) -> list[str]:
        raise NotImplementedError

    def create_sql(self, model: Any, schema_editor: Any) -> Any:
        schema_editor.deferred_sql.extend(self.statements(model, schema_editor))
        # Not None: for a table with database defaults, Django runs whatever this returns.
        return ""

    def constraint_sql(self, model: Any, schema_editor: Any) -> Any:
        self.create_sql(model, schema_editor)

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """Only the database can check these."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BaseConstraint) and self.deconstruct() == other.deconstruct()


class FirmIsolation(_DeferredConstraint):
    """Hides other firms' rows, from the table's owner too."""

    def statements(self, model: Any, schema_editor: Any) -> list[str]:
        table = model._meta.db_table
        return [
            f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY",
            f"CREATE POLICY {self.name} ON {table} USING (firm_id = {_current(FIRM_SETTING)})",
        ]

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        return f"DROP POLICY {self.name} ON {model._meta.db_table}"


class ReadableByUser(FirmIsolation):
    """Also lets an account read its own rows across firms."""

    def statements(self, model: Any, schema_editor: Any) -> list[str]:
        table = model._meta.db_table
        return [f"CREATE POLICY {self.name} ON {table} FOR SELECT USING (user_id = {_current(USER_SETTING)})"]


class SameFirm(_DeferredConstraint):
    """A foreign key on (firm, id). A plain one ignores row-level security and takes any firm's row."""

    def __init__(self, *, name: str, field: str) -> None:
        super().__init__(name=name)
        self.field = field

    def deconstruct(self) -> Any:
        path, args, kwargs = super().deconstruct()
        return path, args, {**kwargs, "field": self.field}

    def statements(self, model: Any, schema_editor: Any) -> list[str]:
        field = model._meta.get_field(self.field)
        table, target = model._meta.db_table, field.related_model._meta.db_table
        # While security is forced, the new key would be validated against no rows.
        return [
            *(f"ALTER TABLE {name} NO FORCE ROW LEVEL SECURITY" for name in (table, target)),
            f"ALTER TABLE {table} ADD CONSTRAINT {self.name} FOREIGN KEY (firm_id, {field.column}) "
            f"REFERENCES {target} (firm_id, id) DEFERRABLE INITIALLY DEFERRED",
            *(f"ALTER TABLE {name} FORCE ROW LEVEL SECURITY" for name in (table, target)),
        ]

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        return f"ALTER TABLE {model._meta.db_table} DROP CONSTRAINT {self.name}"
