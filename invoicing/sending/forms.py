import re
from typing import Any

from django import forms

from invoicing.sending.headers import ADDRESS_LENGTH, MAX_RECIPIENTS, recipients_in
from invoicing.sending.models import MESSAGE_LENGTH, SUBJECT_LENGTH
from invoicing.sending.recipients import AddressBook
from invup.models import Member
from invup.web.fields import MultiPicker, offer
from invup.web.stale_edits import EditForm
from rates.queries import clients_of


def _items_in(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


class MessageField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(
            required=False,
            max_length=MESSAGE_LENGTH,
            widget=forms.Textarea({"rows": 7}),
            help_text="The amount, the due date and the link follow it. The PDF is attached.",
        )

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def _addresses_field(**options: Any) -> forms.CharField:
    widget = forms.TextInput({"inputmode": "email", "autocapitalize": "off", "spellcheck": "false"})
    return forms.CharField(max_length=MAX_RECIPIENTS * (ADDRESS_LENGTH + 2), widget=widget, **options)


class SendForm(forms.Form):
    recipients = _addresses_field(label="To", help_text="Separate addresses with commas.")
    copies = _addresses_field(label="Cc", required=False)
    subject = forms.CharField(max_length=SUBJECT_LENGTH)
    message = MessageField()

    def __init__(self, data: Any, *, book: AddressBook, initial: dict[str, str]) -> None:
        usual = {"recipients": ", ".join(book.for_invoices), "copies": ", ".join(book.for_copies)}
        super().__init__(data, initial=usual | initial)
        if not (book.contacts or self.data.get("copies")):
            del self.fields["copies"]
        if others := [
            (each.email, f"{each.name} ({each.email})" if each.name else each.email) for each in book.others
        ]:
            self.fields["others"] = forms.MultipleChoiceField(
                label="Also send to", choices=others, required=False, widget=forms.CheckboxSelectMultiple
            )
            self.fields["recipients"].required = False
            self.order_fields(["recipients", "copies", "others"])

    def clean(self) -> None:
        for name in self.cleaned_data.keys() & {"recipients", "copies"}:
            self.cleaned_data[name] = recipients_in(self.cleaned_data[name])
        self.cleaned_data.get("recipients", []).extend(self.cleaned_data.pop("others", []))


class RemindersForm(EditForm):
    is_on = forms.BooleanField(label="Remind clients of overdue invoices", required=False)
    days = forms.CharField(
        label="Days after the due date", max_length=100, help_text="One reminder on each, as in 7, 14, 30."
    )
    message = MessageField()
    exempt = MultiPicker(label="Clients who are never reminded")

    def __init__(self, *args: Any, actor: Member, **options: Any) -> None:
        super().__init__(*args, **options)
        offer(self, exempt=clients_of(actor))

    def clean_days(self) -> list[int]:
        items = _items_in(self.cleaned_data["days"])
        if not all(item.isdecimal() for item in items):
            raise forms.ValidationError("Enter whole numbers, as in 7, 14, 30.")
        return [int(item) for item in items]
