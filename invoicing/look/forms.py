from django import forms

from invoicing.defaults.look import InvoiceLook
from invoicing.defaults.models import Paper
from invup.web.stale_edits import EditForm


class LookForm(EditForm):
    accent = forms.CharField(
        label="Accent colour",
        max_length=7,
        validators=InvoiceLook._meta.get_field("accent").validators,
        widget=forms.ColorInput({"list": "accents"}),
        help_text="Text in a pale colour is darkened until it is easy to read.",
    )
    paper = forms.ChoiceField(choices=Paper)
    show_position = forms.BooleanField(label="Line number", required=False)
    show_quantity = forms.BooleanField(label="Quantity", required=False)
    show_unit_price = forms.BooleanField(label="Unit price", required=False)
    show_tax = forms.BooleanField(label="Tax", required=False)
    show_person = forms.BooleanField(label="Person", required=False)
    show_rate = forms.BooleanField(label="Rate", required=False)
