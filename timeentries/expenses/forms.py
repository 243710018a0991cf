from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from invup.firms.queries import members_of
from invup.models import Member
from invup.money import RATE_PLACES, known_currencies
from invup.refusals import Invalid
from invup.roles import Permission
from invup.web.fields import (
    AmountField,
    DayField,
    NumberField,
    Picker,
    PriceField,
    choice_picker,
    currency_choices,
    follow_today,
    offer,
)
from invup.web.long_select import LongSelect, list_in
from invup.web.stale_edits import EditForm
from rates.queries import projects_of
from timeentries.expenses.models import CATEGORY_LENGTH, NOTE_LENGTH, UNIT_LENGTH, Expense
from timeentries.expenses.queries import TO_BILL, categories_of, receipts_for
from timeentries.expenses.receipt_files import (
    KINDS,
    MAX_BYTES,
    MAX_MEGABYTES,
    ReceiptFile,
    check_size,
    read_receipt,
)
from timeentries.expenses.receipts import MAX_RECEIPTS, TOO_MANY
from timeentries.filtering.pickers import places_for, project_options


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class ReceiptsField(forms.FileField):
    # Given these types, an iPhone sends its HEIC photos as JPEGs.
    widget = _SeveralFiles(
        {"accept": ",".join(kind.media_type for kind in KINDS), "data-most-bytes": MAX_BYTES}
    )

    def clean(self, data: Any, initial: Any = None) -> list[ReceiptFile]:
        uploads = data or []
        if len(uploads) > MAX_RECEIPTS:
            raise forms.ValidationError(TOO_MANY)
        try:
            for upload in uploads:
                check_size(upload.name, upload.size)
            return [read_receipt(upload.name, upload.read()) for upload in uploads]
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None


class PricingForm(EditForm):
    """All that can change once an expense's week is submitted, and all that an accountant changes."""

    markup_percent = NumberField(
        label="Markup (%)", required=False, shown_places=0, help_text="Empty for the category's."
    )
    exchange_rate = NumberField(
        required=False,
        shown_places=RATE_PLACES,
        help_text="What 1 of its currency is worth in the project's. Empty for the rate of its date.",
    )

    def __init__(
        self, data: Any, files: Any, *, actor: Member, initial: dict[str, Any], expense: Expense | None
    ) -> None:
        super().__init__(data, files, initial=initial, auto_id="expense_%s")
        self.is_editing = expense is not None
        if not actor.can(Permission.INVOICE):
            del self.fields["markup_percent"]

    def values(self) -> dict[str, Any]:
        """For the service. A post that no page drew changes only the fields that it names."""
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if name not in ("receipts", "unwanted") and (name in self.data or self.as_shown)
        }


class ExpenseForm(PricingForm):
    untracked = ("unwanted",)
    decisive = ("currency",)

    project = Picker(widget=LongSelect("Choose…"))
    member = Picker(label="Whose", required=False, empty_label="The firm's own")
    date = DayField()
    category = forms.CharField(
        max_length=CATEGORY_LENGTH,
        widget=forms.TextInput({"list": "expense-categories", "autocomplete": "off"}),
    )
    amount = NumberField()
    currency = forms.ChoiceField(choices=currency_choices, required=False, widget=Picker.widget)
    quantity = NumberField(required=False, shown_places=0, help_text="For a category with a price per unit.")
    note = forms.CharField(
        max_length=NOTE_LENGTH, required=False, help_text="The client reads it, if billed."
    )
    receipts = ReceiptsField(required=False, help_text=f"Photos or PDFs, up to {MAX_MEGABYTES} MB each.")
    unwanted = forms.TypedMultipleChoiceField(
        label="Remove receipts", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    billable = forms.BooleanField(label="Bill it to the client", required=False)
    reimbursable = forms.BooleanField(label="Paid personally, and owed back", required=False)

    def __init__(
        self, data: Any, files: Any, *, actor: Member, initial: dict[str, Any], expense: Expense | None
    ) -> None:
        super().__init__(data, files, actor=actor, initial=initial, expense=expense)
        follow_today(self.fields["date"])
        self._offer_places(actor, expense)
        self._offer_currency(initial["currency"])
        self.units = {each.name: each for each in categories_of(actor.firm).exclude(unit="")}
        if not (self.units or (expense and expense.unit)):
            del self.fields["quantity"]
        if attached := list(receipts_for(actor).filter(expense=expense)) if expense else []:
            self.fields["unwanted"].choices = [(each.pk, each.file_name) for each in attached]  # type: ignore[attr-defined]
        else:
            del self.fields["unwanted"]

    def _offer_places(self, actor: Member, expense: Expense | None) -> None:
        projects, kept = projects_of(actor), expense.project_id if expense else None
        self.fields["project"].required = "project" not in self.initial
        if actor.can(Permission.LOG_FOR_OTHERS):
            present = Q(is_active=True) | Q(pk=expense.member_id if expense else None)
            offer(self, member=members_of(actor).filter(present))
            projects = projects.filter(Q(archived=False) | Q(pk=kept))
        else:
            del self.fields["member"]
            projects = projects.filter(pk__any=[kept or 0, *(each.id for each in places_for(actor).projects)])
        offer(self, project=projects)
        list_in(self, project=lambda: project_options(projects))

    def _offer_currency(self, stored: str) -> None:
        if stored not in dict(currency_choices()):
            self.fields["currency"].choices = [(stored, stored), *currency_choices()]  # type: ignore[attr-defined]
        self.compare("currency")
        typed = self.data.get("currency")
        self.fields["amount"] = AmountField(
            typed if typed in known_currencies() else stored,
            required=False,
            help_text="Below zero for a refund.",
        )

    def values(self) -> dict[str, Any]:
        values = super().values()
        return {name: value for name, value in values.items() if name != "project" or value}


class CategoryForm(EditForm):
    name = forms.CharField(max_length=CATEGORY_LENGTH)
    markup_percent = NumberField(
        label="Markup (%)", required=False, shown_places=0, help_text="The client sees only the final price."
    )
    unit = forms.CharField(max_length=UNIT_LENGTH, required=False, help_text="Such as km, for mileage.")

    def __init__(self, data: Any, *, currency: str, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial, auto_id="category_%s")
        self.is_editing = bool(initial)
        self.fields["unit_price"] = PriceField(currency, label=f"Price per unit ({currency})", required=False)
        self.fields["unit_price"].thousandths = True  # type: ignore[attr-defined]

    def clean_markup_percent(self) -> Decimal:
        return self.cleaned_data["markup_percent"] or Decimal(0)


class FilterForm(forms.Form):
    STATES = {
        "to_bill": TO_BILL,
        "invoiced": Q(invoiced=True),
        "not_billable": Q(billable=False),
        "owed_back": Q(reimbursable=True, reimbursed_on=None),
        "paid_back": Q(reimbursed_on__isnull=False),
    }

    project = Picker(required=False, widget=LongSelect("All"))
    member = Picker(required=False, empty_label="Everyone")
    date_from = DayField(label="From", required=False)
    date_to = DayField(label="To", required=False)
    state = choice_picker(
        lambda: [(state, state.replace("_", " ").capitalize()) for state in FilterForm.STATES],
        empty="All",
        label="Show",
    )

    def __init__(self, data: Any, *, actor: Member, expenses: QuerySet[Expense]) -> None:
        super().__init__(data, auto_id="filter_%s")
        projects = projects_of(actor).filter(pk__in=expenses.values("project"))
        offer(self, project=projects, member=members_of(actor).filter(pk__in=expenses.values("member")))
        list_in(self, project=lambda: project_options(projects))
        if not actor.sees_others_time:
            del self.fields["member"]

    def narrow(self, expenses: QuerySet[Expense]) -> QuerySet[Expense]:
        if not self.is_valid():
            return expenses.none()
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        state = self.STATES.get(chosen.pop("state", ""), Q())
        lookups = {"date_from": "date__gte", "date_to": "date__lte"}
        return expenses.filter(state, **{lookups.get(name, name): value for name, value in chosen.items()})


def token_of(expense: Expense) -> str:
    """Names the member and the amount too, so that nobody marks as paid a sum that they did not see."""
    return f"{expense.pk}:{expense.member_id}:{expense.amount.normalize():f}:{expense.currency}"


class PayBackForm(forms.Form):
    expenses = forms.TypedMultipleChoiceField(
        coerce=lambda token: int(token.partition(":")[0]),
        error_messages={
            "required": "Tick at least one expense.",
            "invalid_choice": "One of these has changed or been paid back since. Check the list again.",
        },
    )
    paid_on = DayField(label="Paid on")

    def __init__(self, data: Any, *, owed: list[Expense], initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["expenses"].choices = [(token_of(each), "") for each in owed]  # type: ignore[attr-defined]
        follow_today(self.fields["paid_on"])
