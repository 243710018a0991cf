"""A form that edits knows what it showed, so that saving it never undoes someone else's change."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django import forms
from django.http import HttpRequest
from django.utils.text import Truncator

from invup.db import advisory_locks
from invup.text.hashes import hash_of

RECORD = "as_shown"
# Buttons that post a form only to see what saving it would do.
_PREVIEWS = ("effect", "refresh")
_LONGEST_QUOTE = 500


def wait_for_other_edits(firm_id: int) -> None:
    """Before reading what an edit is compared with. A firm's edits are short, so they share one lock."""
    advisory_locks.acquire("a firm's edits", [firm_id])


def is_edit(request: HttpRequest) -> bool:
    return RECORD in request.POST and not any(name in request.POST for name in _PREVIEWS)


def fingerprint(value: Any) -> str:
    if isinstance(value, Decimal):
        value = f"{value.normalize():f}"
    return hash_of(_text(value))[:12]


def record_of(values: Mapping[str, Any]) -> str:
    """For inputs that a template writes by hand. The values are text or numbers."""
    return urlencode({name: fingerprint(value) for name, value in values.items()})


class EditForm(forms.Form):
    """Its `initial` is what is stored now, and forms/errors.html sends along a record of what was shown.

    A field that the user left alone takes the stored value. One that someone else changed as well is an
    error, once. A post without the record is taken as it is.
    """

    # False where the same class adds something new.
    is_editing = True
    # Fields that ask how to save, rather than show something stored.
    untracked: tuple[str, ...] = ()
    # Fields that change what the others mean, as a currency does a price. The user must see their new value.
    decisive: tuple[str, ...] = ()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.clashes: dict[str, str] = {}
        self._untouched: set[str] = set()
        self._overtaken: list[str] = []
        self._changed_twice: list[str] = []
        self._compared: set[str] = set()
        if RECORD in self.data:
            self.data = self.data.copy()  # type: ignore[attr-defined]

    @cached_property
    def as_shown(self) -> dict[str, str]:
        """A fingerprint of each field, as the posted page showed it."""
        return dict(parse_qsl(self.data.get(RECORD, "")))

    def fingerprints(self) -> dict[str, str]:
        """Of what is stored now."""
        return {name: self._fingerprint(name, self._stored(name)) for name in self._tracked()}

    def record(self) -> str:
        return urlencode(self.fingerprints())

    def edits(self) -> dict[str, Any]:
        """`cleaned_data` without what the user left alone."""
        return {name: value for name, value in self.cleaned_data.items() if name not in self._untouched}

    def compare(self, *names: str) -> None:
        """Validation does this for every field. Call it sooner for one whose value `__init__` reads."""
        if not (self.is_editing and self.as_shown):
            return
        for name in names:
            if name not in self._compared:
                self._compared.add(name)
                self._compare(name)

    def clash(self, name: str, label: str, theirs: str, mine: str) -> None:
        self.clashes[name] = f"{_changed(label, theirs)} Save again to replace that with {_quoted(mine)}."

    def full_clean(self) -> None:
        self.compare(*self._tracked())
        super().full_clean()
        for name in self._changed_twice:
            mine = _in_words(self.fields[name], self[name].data)
            self.clash(name, self._label(name), self._stored_in_words(name), mine)
        for name in (name for name in self._overtaken if name in self.decisive):
            self.clashes[name] = (
                f"{_changed(self._label(name), self._stored_in_words(name))} Check the form, and save again."
            )
        for message in self.clashes.values():
            self.add_error(None, message)

    def _compare(self, name: str) -> None:
        field, shown, stored = self.fields[name], self.as_shown.get(name), self._stored(name)
        typed = field.widget.value_from_datadict(self.data, self.files, name)
        mine, theirs = self._fingerprint(name, typed), self._fingerprint(name, stored)
        if mine == shown or (shown is None and name not in self.data):
            self._untouched.add(name)
            if mine != theirs:
                self._overtaken.append(name)
                self.data.setlist(name, _as_posted(stored))  # type: ignore[attr-defined]
        elif shown is not None and theirs not in (shown, mine):
            self._changed_twice.append(name)

    def _stored_in_words(self, name: str) -> str:
        return _in_words(self.fields[name], self._stored(name), is_stored=True)

    def _tracked(self) -> list[str]:
        return [
            name
            for name, field in self.fields.items()
            if not (field.disabled or isinstance(field, forms.FileField) or name in self.untracked)
        ]

    def _label(self, name: str) -> str:
        return str(self.fields[name].label or name.replace("_", " ").capitalize())

    def _stored(self, name: str) -> Any:
        """As a browser would send it back."""
        field = self.fields[name]
        value = field.prepare_value(self.get_initial_for_field(field, name))
        if isinstance(field, forms.BooleanField):
            return bool(value)
        if getattr(field.widget, "allow_multiple_selected", False):
            return list(value or ())
        if (
            value is None
            and type(field.widget) is forms.Select
            and not isinstance(field, forms.ModelChoiceField)
        ):
            # A list with no empty choice shows its first.
            return next(iter(field.widget.choices), [None])[0]
        return value

    def _fingerprint(self, name: str, value: Any) -> str:
        """The same for `1:30` and `1.5`, or for `100` and `100.00`."""
        field = self.fields[name]
        if isinstance(value, list):
            return fingerprint(sorted(map(str, value)))
        if isinstance(field, forms.ChoiceField | forms.BooleanField):
            return fingerprint(value)
        try:
            return fingerprint(field.to_python(_text(value)))
        except forms.ValidationError:
            return fingerprint(value)


class InPlaceForm(EditForm):
    """Its inputs stay on the page when it is saved, so its record has to follow them."""

    def record(self) -> str:
        if self.errors:
            return urlencode(self.as_shown)
        typed = {name: self._fingerprint(name, self[name].data) for name in self._tracked()}
        return urlencode(typed | {name: self.as_shown.get(name, "") for name in self._overtaken})

    def overruling_record(self) -> str:
        """For the checkbox that saves in spite of a clash."""
        stored = self.fingerprints()
        return urlencode(self.as_shown | {name: stored[name] for name in self.clashes})

    def outdated(self) -> list[str]:
        return [
            f"{self._label(name)} is now {_quoted(self._stored_in_words(name))}." for name in self._overtaken
        ]


def _text(value: Any) -> str:
    return "" if value is None else str(value).replace("\r\n", "\n").strip()


def _as_posted(value: Any) -> list[str]:
    return [_text(each) for each in (value if isinstance(value, list) else [value])]


def _in_words(field: forms.Field, value: Any, *, is_stored: bool = False) -> str:
    if isinstance(field, forms.BooleanField):
        return "Yes" if value else "No"
    keys = [key for key in _as_posted(value) if key]
    if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
        # What is stored may not be among the choices, but a typed id must not reveal a name.
        rows = field.queryset.model._default_manager.all() if is_stored else field.queryset
        ids = [key for key in keys if key.isascii() and key.isdigit() and len(key) < 19]
        return ", ".join(sorted(map(str, rows.filter(pk__in=ids))))
    if isinstance(field, forms.ChoiceField):
        labels = dict(_flattened(getattr(field.widget, "choices", ())))
        return ", ".join(labels.get(key, key) for key in keys) or labels.get("", "")
    return _text(value)


def _flattened(choices: Iterable[Any]) -> Iterable[tuple[str, str]]:
    for key, label in choices:
        yield from _flattened(label) if isinstance(label, list | tuple) else [(str(key), str(label))]


def _changed(label: str, words: str) -> str:
    return f"{label} was changed to {_quoted(words)} while you were editing, so nothing was saved."


def _quoted(words: str) -> str:
    return f"“{Truncator(words).chars(_LONGEST_QUOTE)}”" if words else "nothing"
