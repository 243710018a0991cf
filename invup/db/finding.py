"""Looks up a row that the user named. Only its absence is a 404: any other missing row is a fault."""

from functools import cache
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Manager, Model, QuerySet

_Row = TypeVar("_Row", bound=Model)


class NotFound(ObjectDoesNotExist):
    """The user asked for something that does not exist, or that they may not see."""


def find(rows: QuerySet[_Row] | Manager[_Row], **lookup: Any) -> _Row:
    """Like `rows.get`, for an id from a URL, a query string or a body."""
    try:
        return rows.get(**lookup)
    except rows.model.DoesNotExist:  # type: ignore[attr-defined]
        raise not_found(rows.model) from None


def not_found(model: type[Model]) -> NotFound:
    """It is also the model's own `DoesNotExist`, which is what callers of a service catch."""
    return _not_found_class(model)(f"{model._meta.object_name} matching query does not exist.")


@cache
def _not_found_class(model: Any) -> type[NotFound]:
    return type(f"{model.__name__}NotFound", (NotFound, model.DoesNotExist), {})
