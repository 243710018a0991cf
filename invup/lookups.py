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
        return f"{column} = ANY(%s::bigint[])", (
            *params,
            "{" + ",".join(str(int(pk)) for pk in self.rhs) + "}",
        )
