from typing import Any

from django import forms

from invoicing.exports.documents import Export, TaxRates
from invoicing.exports.entries import JOURNALS, EntryExport
from invoicing.exports.items import Answers
from invoicing.exports.models import ExportSetup, Layout
from invoicing.journal.chart import Chart, accounts_of
from invoicing.journal.models import CODE_LENGTH, CODE_RULE
from invoicing.payments.forms import PeriodForm
from invup.web.rendering import RadioCards

_DATE_FORMATS = {"dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}


class ExportForm(PeriodForm):
    layout = forms.ChoiceField(
        choices=Layout.choices,
        widget=RadioCards(
            {
                Layout.INVOICES: "A row for each invoice and credit note, with its taxes and balance.",
                Layout.LINES: "A row for each of their lines.",
                Layout.XERO: "For its import of sales invoices.",
                Layout.QUICKBOOKS: "For its imports of invoices and of credit notes.",
                Layout.PAYMENTS: "Money received, applied, refunded and reversed.",
                Layout.CREDITS: "What was taken off the balances of clients.",
                Layout.JOURNAL: "Debits and credits as CSV, with your own account codes.",
                Layout.BEANCOUNT: "The same journal, as a plain-text ledger.",
            }
        ),
    )
    only_new = forms.BooleanField(
        label="Only what is not yet exported",
        required=False,
        help_text="In this layout. It takes in anything that was dated back into an exported period.",
    )

    @property
    def query(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}


class CodesForm(forms.Form):
    """Asks a journal's codes, for the accounts that it posts to."""

    def __init__(self, data: Any, *, export: EntryExport) -> None:
        super().__init__(data)
        if export.layout not in JOURNALS:
            return
        firm = export.actor.firm
        chart, used = Chart(firm), export.accounts
        used |= {account.within for account in used if account.within}
        for account in filter(used.__contains__, accounts_of(firm)):
            self.fields[account.key] = forms.CharField(
                label=account.name,
                initial=chart.code_of(account),
                required=bool(account.usual_code),
                max_length=CODE_LENGTH,
                validators=[CODE_RULE],
                help_text=f"Leave it empty to use {account.within.name}." if account.within else "",
            )


class AnswersForm(forms.Form):
    """What a layout needs to know. The plain ones ask nothing."""

    def __init__(self, data: Any, *, export: Export) -> None:
        setup = ExportSetup.objects.filter(firm=export.actor.firm, layout=export.layout).first()
        super().__init__(data, initial=setup.answers if setup else {})
        self._tax_fields: dict[TaxRates, str] = {}
        if export.layout == Layout.XERO:
            self._ask_date_order(export)
            self._ask_for_xero(export)
        elif export.layout == Layout.QUICKBOOKS:
            self._ask_date_order(export)
            self._ask_for_quickbooks(export)

    def _ask_date_order(self, export: Export) -> None:
        self.fields["date_order"] = forms.ChoiceField(
            choices=[("dmy", "Day first: 31/03/2026"), ("mdy", "Month first: 03/31/2026")],
            initial="mdy" if export.actor.firm.locale == "en_US" else "dmy",
            help_text=f"As {Layout(export.layout).label} reads dates for your firm.",
        )

    def _ask_for_xero(self, export: Export) -> None:
        self.fields["sales"] = forms.CharField(label="Account code for sales", max_length=10, initial="200")
        if export.has_deposits():
            self.fields["deposits"] = forms.CharField(
                label="Account code for deposits",
                max_length=10,
                help_text="A liability account, since a deposit is not revenue.",
            )
        if export.withheld_rates:
            self.fields["withheld"] = forms.CharField(
                label="Account code for withheld tax",
                max_length=10,
                help_text="An asset account, since it counts towards your own tax.",
            )
        for rates in sorted({(), *export.tax_combinations()}):
            label = " + ".join(export.tax_labels[rate] for rate in rates)
            self._ask_tax_name(
                rates,
                label=f"Xero's tax rate for {label or 'no tax'}",
                initial=None if rates else "Tax Exempt",
                help_text="One rate that has both as components." if len(rates) > 1 else "",
            )

    def _ask_for_quickbooks(self, export: Export) -> None:
        self.fields["sales"] = forms.CharField(
            label="Product or service for sales", max_length=100, initial="Services"
        )
        if export.has_deposits():
            self.fields["deposits"] = forms.CharField(
                label="Product or service for deposits",
                max_length=100,
                help_text="Name one that posts to a liability account, since a deposit is not revenue. "
                "Each deduction is a credit note of its own, to apply to its invoice there.",
            )
        for rate, label in export.tax_labels.items():
            if rate in export.withheld_rates:
                self._ask_tax_name(
                    (rate,),
                    label=f"Product or service for {label}",
                    help_text="It is a credit note of its own. Name one that posts to an asset account.",
                )
            elif rate.percent:
                self._ask_tax_name(
                    (rate,),
                    label=f"Product or service for {label}",
                    help_text="The tax is a line of its own. Name one that posts to your tax account.",
                )

    def _ask_tax_name(self, rates: TaxRates, **options: Any) -> None:
        name = self._tax_fields[rates] = "_".join(["tax", *(f"{pk}-{percent}" for pk, percent in rates)])
        self.fields[name] = forms.CharField(max_length=100, **options)

    @property
    def answers(self) -> Answers:
        values = self.cleaned_data
        names = {rates: values[field] for rates, field in self._tax_fields.items()}
        codes = {name: values.get(name, "") for name in ("deposits", "withheld")}
        return Answers(_DATE_FORMATS[values["date_order"]], values["sales"], names, **codes)
