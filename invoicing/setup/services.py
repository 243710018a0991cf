"""Changes to a firm's invoice settings and to a client's terms."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from stdnum import bic, iban

from invoicing.defaults import queries
from invoicing.defaults.banks import bank_code_in
from invoicing.defaults.models import ClientTerms, InvoiceSettings, Logo
from invoicing.invoices.numbering import start_series_at
from invoicing.setup.logos import redraw_logo
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firm_admin.services import lock_firm
from invup.models import Member
from invup.money import known_currencies
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text.formats import LOCALES
from rates.queries import clients_of


@transaction.atomic
def update_settings(
    *, actor: Member, tax_ids: Collection[int] | None = None, **values: Any
) -> InvoiceSettings:
    """Changes only the values given."""
    settings = _lock_settings(actor)
    for name, standard in (("iban", iban), ("bic", bic)):
        if values.get(name):
            if not standard.is_valid(values[name]):
                raise Invalid(f"This is not a valid {name.upper()}. Look for a typing slip.", field=name)
            values[name] = standard.compact(values[name])
    if (code := values.get("bank_code", settings.bank_code).strip()) != settings.bank_code:
        country = queries.country_of(actor.firm) if code else ""
        values |= {"bank_code": code and bank_code_in(country).tidy(code), "bank_country": country}
    values = cleaned(InvoiceSettings, values, tax_currency=known_currencies())
    if tax_ids is not None:
        values |= queries.as_columns(queries.chosen_taxes(actor, tax_ids))
    changes = assign(settings, values)
    if settings.bank_code and not settings.account_number:
        raise Invalid("A client needs the account number as well.", field="account_number")
    if settings.invoice_prefix == settings.credit_prefix:
        raise Invalid("Credit notes have their own series, so need another prefix.", field="credit_prefix")
    if changes:
        settings.save()
        record(actor, Area.SETTINGS, "Changed the invoice settings", settings, changes)
    return settings


@transaction.atomic
def set_next_number(*, actor: Member, number: int, on: date) -> None:
    """Where the series that an invoice of this date would use begins."""
    actor.require(Permission.MANAGE_FIRM)
    if started := start_series_at(actor.firm, number, on):
        record(actor, Area.SETTINGS, f"Set the next invoice number to {started}", actor.firm)


@transaction.atomic
def set_logo(*, actor: Member, content: bytes | None) -> None:
    settings = _lock_settings(actor)
    settings.logo = (
        None if content is None else Logo.objects.create(firm=actor.firm, png=redraw_logo(content))
    )
    settings.save()
    record(actor, Area.SETTINGS, "Changed the logo" if settings.logo else "Removed the logo", settings)


@transaction.atomic
def update_client_terms(
    *, actor: Member, client_id: int, tax_ids: Collection[int] | None = None, **values: Any
) -> ClientTerms:
    """Taxes that are the same as the firm's go on following the firm's."""
    actor.require(Permission.INVOICE)
    client = find(clients_of(actor).select_for_update(no_key=True), pk=client_id)
    terms = queries.own_terms_of(client)
    values = cleaned(ClientTerms, values, locale=LOCALES)
    if tax_ids is not None:
        own = set(tax_ids) != set(queries.settings_of(actor.firm).tax_ids)
        values |= {
            "has_own_taxes": own,
            **queries.as_columns(queries.chosen_taxes(actor, tax_ids if own else ())),
        }
    if changes := assign(terms, values):
        terms.save()
        record(actor, Area.SETTINGS, f"Changed the invoice terms of {client}", client, changes)
    return terms


def _lock_settings(actor: Member) -> InvoiceSettings:
    actor.require(Permission.MANAGE_FIRM)
    # There may be no row to lock yet.
    lock_firm(actor.firm_id)
    return queries.settings_of(actor.firm)
