from collections.abc import Sequence
from typing import Any

from django import forms

from invoicing.wording.checks import checked_wording
from invoicing.wording.queries import GROUPS, Phrase
from invup.refusals import Invalid
from invup.text.hashes import hash_of
from invup.web.stale_edits import EditForm


class PhraseField(forms.CharField):
    def __init__(self, phrase: Phrase) -> None:
        attrs = {"placeholder": phrase.usual}
        is_long = "\n" in phrase.english or len(phrase.usual) > 50
        rows = max(2, phrase.usual.count("\n") + 2)
        widget = forms.Textarea(attrs | {"rows": rows}) if is_long else forms.TextInput(attrs)
        super().__init__(label=phrase.english, initial=phrase.own, required=False, widget=widget)
        self.phrase = phrase

    def clean(self, value: Any) -> str:
        try:
            return checked_wording(self.phrase.english, super().clean(value))
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None


def field_name(english: str) -> str:
    """It outlasts an upgrade, as a place in the list would not."""
    return f"text_{hash_of(english)[:10]}"


class WordingForm(EditForm):
    def __init__(self, data: Any, phrases: Sequence[Phrase]) -> None:
        super().__init__(data)
        self.phrases = {field_name(phrase.english): phrase for phrase in phrases}
        self.fields.update({name: PhraseField(phrase) for name, phrase in self.phrases.items()})

    def texts(self) -> dict[str, str]:
        return {self.phrases[name].english: text for name, text in self.edits().items()}

    def groups(self) -> list[dict[str, Any]]:
        groups = []
        for title in GROUPS:
            fields = [self[name] for name, phrase in self.phrases.items() if phrase.group == title]
            own = sum(bool(field.value()) for field in fields)
            groups.append({"title": title, "fields": fields, "own": own})
        return groups
