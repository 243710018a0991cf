"""Checks for values that reach a service without passing through a form."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db.models import Field, Model

from invup.refusals import Invalid


def cleaned(model: type[Model], values: Mapping[str, Any], **known: Collection[str]) -> dict[str, Any]:
    """Trim the values and check each against its column. `known` lists what a field may hold, if filled."""
    result = {}
    for name, value in values.items():
        field = model._meta.get_field(name)
        assert isinstance(field, Field)
        try:
            ProhibitNullCharactersValidator()(value)
            result[name] = field.clean(value.strip() if isinstance(value, str) else value, None)
        except ValidationError as error:
            label = str(field.verbose_name)
            raise Invalid(f"{label[0].upper()}{label[1:]}: {error.messages[0]}", field=name) from None
        if name in known and result[name] and result[name] not in known[name]:
            raise Invalid(f"{value!r} is not a known {field.verbose_name}.", field=name)
    return result
