"""Pickers for long lists. Django's own select renders a template for each option, which is slow."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.forms.utils import flatatt
from django.utils.safestring import SafeString

from invup.web.fields import PICKER


class Option(NamedTuple):
    id: int | str
    label: str
    # Options of one group must be next to each other.
    group: str | None = None
    # Given to scripts as `data-detail`.
    detail: str = ""


class LongSelect(forms.Select):
    """Lists what `list_options` returns, and calls it only when drawn. The field still validates."""

    list_options: Callable[[], Iterable[Option]]

    def __init__(self, placeholder: str) -> None:
        super().__init__({**PICKER, "data-placeholder": placeholder})

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = set(self.format_value(value))
        attrs = {**self.attrs, **(attrs or {}), "name": name, "multiple": self.allow_multiple_selected}
        html = [f"<select{flatatt(attrs)}>"]
        if not self.allow_multiple_selected:
            html.append(f'<option value="">{escape(attrs["data-placeholder"])}</option>')
        for group, options in groupby(self.list_options(), key=lambda option: option.group):
            drawn = "".join([_draw(option, str(option.id) in chosen) for option in options])
            html.append(f'<optgroup label="{escape(group)}">{drawn}</optgroup>' if group else drawn)
        return SafeString("".join([*html, "</select>"]))


class LongSelectMultiple(LongSelect, forms.SelectMultiple):
    pass


# Most options are the same from one page to the next.
@lru_cache(maxsize=10_000)
def _draw(option: Option, selected: bool) -> str:
    detail = f' data-detail="{escape(option.detail)}"' if option.detail else ""
    return f'<option value="{option.id}"{detail}{" selected" * selected}>{escape(option.label)}</option>'


def list_in(form: forms.BaseForm, **lists: Callable[[], Iterable[Option]]) -> None:
    """Tell a form's long pickers what to list."""
    for name, list_options in lists.items():
        form.fields[name].widget.list_options = list_options
