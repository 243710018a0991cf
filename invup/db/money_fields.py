"""django-money's column, for a row that holds one amount and its currency."""

from typing import Any

from django.core.validators import DecimalValidator
from django.db import models
from django.db.models.query_utils import DeferredAttribute
from django.db.models.signals import pre_init
from djmoney.models.fields import MoneyField
from djmoney.utils import MONEY_CLASSES


class _DecimalAttribute(DeferredAttribute):
    """django-money's own gives `Money`, and fails when either column is deferred."""

    field: Any

    def __set__(self, row: models.Model, value: Any) -> None:
        if isinstance(value, MONEY_CLASSES):
            setattr(row, self.field.currency_field_name, value.currency.code)
            value = value.amount
        row.__dict__[self.field.attname] = value


class AmountColumn(MoneyField):
    """Takes `Money`, which also sets or filters the currency, or a `Decimal`. It reads as a `Decimal`, which
    is what programs rely on, so a model offers the `Money` under another name, with `MoneyOf`.

    The model declares the currency's column itself.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.money_descriptor_class = _DecimalAttribute

    def add_currency_field(self, cls: type[models.Model], name: str) -> None:
        pre_init.connect(self._name_currency, sender=cls)

    def _name_currency(self, kwargs: dict[str, Any], **signal: Any) -> None:
        """Otherwise the default of a currency column that comes later would replace the amount's own."""
        if isinstance(amount := kwargs.get(self.name), MONEY_CLASSES):
            kwargs[self.currency_field_name] = amount.currency.code

    def run_validators(self, value: Any) -> None:
        """The inherited ones take only `Money`."""
        if value is not None:
            DecimalValidator(self.max_digits, self.decimal_places)(self.to_python(value))


class HomeCurrencyColumn(models.CharField):
    """Left empty, it is saved as the firm's home currency."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        code = getattr(model_instance, self.attname) or model_instance.firm.currency
        setattr(model_instance, self.attname, code)
        return code
