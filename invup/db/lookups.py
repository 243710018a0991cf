from collections.abc import Iterable
from typing import Any

from django.db.models import BigIntegerField, ForeignKey, Lookup


@BigIntegerField.register_lookup
@ForeignKey.register_lookup
class AnyOf(Lookup):
    """`id__any=ids` sends one array. `__in` prepares a parameter per id, which is slow for thousands."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, params = self.process_lhs(compiler, connection)
        return f"{column} = ANY(%s::bigint[])", (*params, as_array(map(int, self.rhs)))


def as_array(values: Iterable[object]) -> str:
    """One parameter, made far quicker than the driver would. It quotes nothing, so never pass users' text."""
    return "{" + ",".join(["NULL" if value is None else str(value) for value in values]) + "}"
