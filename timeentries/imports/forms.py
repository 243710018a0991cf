from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from invup.columns import NAME_LENGTH
from invup.refusals import Invalid
from timeentries.imports.reader.columns import QUESTION_PREFIX
from timeentries.imports.reader.questions import Interview
from timeentries.imports.services import MAX_MEGABYTES, check_size

_MOST_RADIO_BUTTONS = 6


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File",
        help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MEGABYTES} MB. A preview comes first.",
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,text/csv"}),
        error_messages={"required": "Choose a file.", "empty": "This file is empty. Export it again."},
    )

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        try:
            check_size(file.size)
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None
        return file


class AnswersForm(forms.Form):
    """Shows an interview. The interview itself checks the answers that come back."""

    def __init__(self, interview: Interview, **options: Any) -> None:
        super().__init__(**options)
        asked = {question.key for question in interview.questions}
        # Reading stops at an open question, and the answers to later ones must outlast that.
        self.unasked = {key: text for key, text in interview.answers.items() if key not in {*asked, "page"}}
        # Columns that were found need no attention, and are shown apart.
        self._columns = set()
        for question in interview.questions:
            if not question.options:
                self.fields[question.key] = forms.CharField(
                    label=question.text,
                    help_text=question.help,
                    initial=question.answer,
                    required=False,
                    max_length=NAME_LENGTH,
                )
                continue
            is_column = question.key.startswith(QUESTION_PREFIX)
            as_list = is_column or len(question.options) > _MOST_RADIO_BUTTONS
            prompt = [("", "Choose…")] if as_list and question.answer is None else []
            self.fields[question.key] = forms.ChoiceField(
                label=f"Column for “{question.text}”" if is_column and question.help else question.text,
                help_text=question.help,
                choices=[*prompt, *question.options.items()],
                initial=question.answer,
                widget=forms.Select if as_list else forms.RadioSelect,
            )
            if is_column and not question.help:
                self._columns.add(question.key)

    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self._columns]

    def columns(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in self._columns]
