from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any

from babel.numbers import get_territory_currencies
from django.db.models import Q, QuerySet

from invoicing.defaults.models import ClientTerms, InvoiceSettings, Paper, Tax
from invoicing.rules.rounding import Rounding
from invup.models import Firm, Member
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text.formats import locale_for, using_locale
from invup.text.languages import ENGLISH, using_language
from rates.models import Client

_LETTER_COUNTRIES = ("US", "CA", "MX")


def taxes_of(actor: Member) -> QuerySet[Tax]:
    actor.require(Permission.INVOICE)
    return Tax.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def usable_taxes(actor: Member, keeping: Collection[int] = ()) -> QuerySet[Tax]:
    return taxes_of(actor).filter(Q(archived=False) | Q(pk__in=keeping))


def chosen_taxes(actor: Member, ids: Collection[int], keeping: Collection[int] = ()) -> list[Tax]:
    """The taxes that one line may carry."""
    if len(set(ids)) > 2:
        raise Invalid("A line can carry at most two taxes.", field="tax_ids")
    taxes = list(usable_taxes(actor, keeping).filter(pk__in=ids).order_by("id"))
    if len(taxes) < len(set(ids)):
        raise Invalid("Choose from this firm's taxes that are not archived.", field="tax_ids")
    return taxes


def as_columns(taxes: Collection[Tax]) -> dict[str, Tax | None]:
    return dict(zip(("tax1", "tax2"), (*taxes, None, None), strict=False))


def settings_of(firm: Firm) -> InvoiceSettings:
    """Unsaved defaults until the firm changes one."""
    paper = Paper.LETTER if country_of(firm) in _LETTER_COUNTRIES else Paper.A4
    return InvoiceSettings.objects.filter(firm=firm).first() or InvoiceSettings(firm=firm, paper=paper)


def country_of(firm: Firm) -> str:
    """Until the firm gives one, that of its number and date format."""
    return firm.country or firm.locale[-2:]


def national_currency(firm: Firm, settings: InvoiceSettings) -> str:
    """What the firm declares VAT in. Empty in the United States, which has none."""
    if settings.tax_currency or firm.country == "US":
        return settings.tax_currency
    tender = get_territory_currencies(firm.country) if firm.country else []
    # The last is the newest, where a country is changing over.
    return firm.currency if firm.currency in tender or not tender else str(tender[-1])


def stored_wording(firm_id: int) -> QuerySet[InvoiceSettings, Any]:
    """No row or one, so that it can be a subquery too."""
    return InvoiceSettings.objects.filter(firm=firm_id).values_list("wording", flat=True)


def own_terms_of(client: Client) -> ClientTerms:
    found = ClientTerms.objects.filter(firm=client.firm_id, client=client).first()
    return found or ClientTerms(firm_id=client.firm_id, client=client)


@dataclass(frozen=True)
class Terms:
    """What a client's next invoice starts with."""

    tax_ids: tuple[int, ...]
    terms_days: int
    locale: str
    reference: str
    rounding: Rounding
    settings: InvoiceSettings
    language: str = ENGLISH

    def in_client_language(self) -> AbstractContextManager[None]:
        return writing_in(self.language, self.locale, self.settings.wording)


@contextmanager
def writing_in(language: str, locale: str, wording: Mapping[str, Mapping[str, str]] | None) -> Iterator[None]:
    """Words, numbers and dates for a client, with the firm's own wording."""
    with using_locale(locale), using_language(language, (wording or {}).get(language)):
        yield


def terms_for(firm: Firm, client: Client, language: str = "") -> Terms:
    """`language` is an invoice's own, if it has one."""
    settings, own = settings_of(firm), own_terms_of(client)
    language = language or client.language or firm.language
    return Terms(
        tax_ids=(own if own.has_own_taxes else settings).tax_ids,
        terms_days=settings.terms_days if own.terms_days is None else own.terms_days,
        language=language,
        locale=own.locale or _locale(firm, language, client.country),
        reference=own.reference,
        rounding=_rounding(settings, own),
        settings=settings,
    )


def _locale(firm: Firm, language: str, country: str) -> str:
    """A firm that writes in English keeps its own format, whichever that is."""
    if firm.locale.startswith(f"{language}_") or language == firm.language == ENGLISH:
        return firm.locale
    return locale_for(language, country)


def roundings_for(firm: Firm, client_ids: Collection[int]) -> dict[int, Rounding]:
    settings = settings_of(firm)
    own = {each.client_id: each for each in ClientTerms.objects.filter(firm=firm, client__any=client_ids)}
    return {pk: _rounding(settings, own.get(pk)) for pk in client_ids}


def _rounding(settings: InvoiceSettings, own: ClientTerms | None) -> Rounding:
    return (settings if own is None or own.rounding_step is None else own).rounding
