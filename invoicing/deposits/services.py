from collections.abc import Collection
from decimal import Decimal

from django.db import transaction

from invoicing.defaults.queries import as_columns, chosen_taxes, terms_for
from invoicing.invoices.deposit_balances import standing_deposits
from invoicing.invoices.drafts import lock_draft, set_deduction, start_draft
from invoicing.invoices.models import Invoice
from invoicing.invoices.stored_totals import update_totals
from invoicing.rules import line_names
from invoicing.rules.lines import lump
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import Money, known_currencies, percent_of
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.models import Project
from rates.queries import clients_of, projects_of


@transaction.atomic
def create_deposit(
    *,
    actor: Member,
    client_id: int,
    amount: Money | Decimal | None = None,
    percent: Decimal | None = None,
    project_id: int | None = None,
    tax_ids: Collection[int] | None = None,
    currency: str | None = None,
) -> Invoice:
    """Drafts a deposit for an amount before tax, or for a percentage of the project's fee.

    By default it has the client's taxes, and the currency of the project or else of the client.
    """
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor), pk=client_id)
    project = None if project_id is None else find(projects_of(actor), pk=project_id)
    if project and project.client_id != client.pk:
        raise Invalid(f"{project} is not a project of {client}.", field="project_id")
    values = cleaned(
        Invoice, {"currency": currency or (project or client).currency}, currency=known_currencies()
    )
    figure = _figure(amount, percent, project, values["currency"])
    terms = terms_for(actor.firm, client)
    taxes = chosen_taxes(actor, terms.tax_ids if tax_ids is None else tax_ids, keeping=terms.tax_ids)

    deposit = start_draft(actor.firm, client, terms, is_deposit=True, deposit_project=project, **values)
    with terms.in_client_language():
        name = _line_name(project, percent)
    deposit.lines.create(
        firm=actor.firm,
        position=1,
        name=name,
        **lump(figure)._asdict(),
        **as_columns(taxes),
    )
    update_totals(deposit)
    total = formats.money(deposit.total_money)
    record(actor, Area.INVOICE, f"Created {deposit} as a deposit for {project or client}: {total}", deposit)
    return deposit


def _line_name(project: Project | None, percent: Decimal | None) -> str:
    if project is None:
        return line_names.written(line_names.DEPOSIT)
    if percent is None:
        return line_names.written(line_names.DEPOSIT_FOR, project=project.name)
    return line_names.written(line_names.DEPOSIT_SHARE, percent=formats.number(percent), project=project.name)


def _figure(
    amount: Money | Decimal | None, percent: Decimal | None, project: Project | None, currency: str
) -> Decimal:
    if amount is not None and percent is not None:
        raise Invalid("Give an amount or a percentage of the fee, not both.", field="amount")
    if percent is None:
        if amount is None:
            raise Invalid("Enter the deposit's amount, before tax.", field="amount")
        check_amount(figure := figure_in(currency, amount, "amount"), currency, "amount")
        return figure
    if not (project and project.fee):
        raise Invalid("Only a fixed-fee project has a fee to take a share of.", field="percent")
    if currency != project.currency:
        raise Invalid(f"The fee is in {project.currency}, and so is a share of it.", field="currency")
    if not (0 < percent <= 100 and (figure := percent_of(project.fee, percent, currency))):
        raise Invalid("Enter a share that is above nothing, and at most 100%.", field="percent")
    return figure


@transaction.atomic
def choose_deduction(
    *, actor: Member, invoice_id: int, deposit_id: int, amount: Money | Decimal | None
) -> Invoice:
    """How much of a deposit a draft deducts, before tax. None is as far as it can, and 0 is nothing."""
    draft = lock_draft(actor, invoice_id)
    deposit = standing_deposits(draft.firm_id, [draft.client_id]).filter(pk=deposit_id).first()
    if draft.is_deposit:
        raise Refusal("A deposit does not deduct other deposits.")
    if deposit is None:
        raise Invalid(f"Choose an issued deposit of {draft.client} that is not void.", field="deposit_id")
    if deposit.currency != draft.currency:
        raise Refusal(f"{deposit} is in {deposit.currency}, so only an invoice in it can deduct it.")
    figure = None if amount is None else figure_in(draft.currency, amount, "amount")
    if figure:
        check_amount(figure, draft.currency, "amount")
    set_deduction(draft, deposit.pk, figure)
    what = "as much as it can" if figure is None else formats.money(Money(figure, draft.currency))
    record(actor, Area.INVOICE, f"Set {draft} to deduct {what} of the deposit {deposit.number}", draft)
    return draft
