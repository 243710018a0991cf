"""The base of every table that belongs to a firm."""

from typing import Any, TypeVar

from django.db import models
from django.db.models.signals import class_prepared
from django.dispatch import receiver

from invup.tenancy.constraints import FirmIsolation, SameFirm

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class FirmKey(models.ForeignKey[_Set, _Get]):
    """Points at a row of the same firm. It has no index of its own: add one that leads with the firm."""

    def __init__(self, to: Any, on_delete: Any = models.PROTECT, **options: Any) -> None:
        super().__init__(to, on_delete, **{"db_constraint": False, "db_index": False, **options})


class FirmModel(models.Model):
    firm = models.ForeignKey("invup.Firm", models.PROTECT, related_name="+", db_index=False)

    class Meta:
        abstract = True


@receiver(class_prepared)
def _add_tenancy_constraints(sender: type[models.Model], **kwargs: Any) -> None:
    """Done here, not in each Meta, so that no table or key can be left out."""
    if not issubclass(sender, FirmModel):
        return
    meta = sender._meta
    meta.constraints = meta.original_attrs["constraints"] = [
        models.UniqueConstraint(fields=["firm", "id"], name=f"{meta.db_table}_in_firm"),
        FirmIsolation(name=f"{meta.db_table}_isolation"),
        *(
            SameFirm(name=f"{meta.db_table}_{field.name}_same_firm", field=field.name)
            for field in meta.local_fields
            if isinstance(field, FirmKey)
        ),
        *meta.constraints,
    ]
