from typing import Any

from django import forms

from invoicing.contacts.services import ContactValues
from invoicing.sending.models import Contact
from invoicing.sending.recipients import AddressBook
from invup.web.stale_edits import EditForm


class ContactForm(EditForm):
    def __init__(self, data: Any, *, book: AddressBook, contact: Contact | None = None) -> None:
        super().__init__(data)
        self.is_editing = contact is not None
        self.fields.update(forms.fields_for_model(Contact, list(ContactValues.__annotations__)))
        for field in self.fields.values():
            field.widget.attrs["autocomplete"] = "off"
        self.fields["name"].widget.attrs["autofocus"] = True
        self.fields["phone"].widget.attrs["inputmode"] = "tel"
        self.fields["note"].help_text = "Only your firm sees it."
        own = book.client.email
        instead = f" While no contact gets them, they go to {own}." if own else ""
        self.fields["gets_invoices"].help_text = f"Credit notes and statements too.{instead}"
        self.fields["gets_copies"].help_text = "Is in Cc on invoices, credit notes and statements."
        self.fields["gets_reminders"].help_text = "Of overdue invoices, if your firm sends reminders."
        if contact:
            self.initial = forms.model_to_dict(contact, list(self.fields))
        elif not book.for_invoices:
            self.initial = {"gets_invoices": True, "gets_reminders": True}
