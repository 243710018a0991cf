"""What a client sees behind an invoice's link, without an account."""

from collections.abc import Callable
from functools import wraps
from io import BytesIO
from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation.trans_real import parse_accept_lang_header
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from invoicing.cards.queries import offer_on
from invoicing.defaults.models import Logo
from invoicing.defaults.queries import settings_of, writing_in
from invoicing.documents.queries import file_name_of, pdf_of
from invoicing.invoices.client_time import charged_seconds
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.national_tax import national_tax_note
from invoicing.pages.views import paper_of
from invoicing.sending import queries
from invup.columns import Language
from invup.db.finding import NotFound, find
from invup.firms.entering import working_for
from invup.models import Firm
from invup.text.languages import ENGLISH, using_language
from invup.web.views import View, page_of

ENTRIES_PER_PAGE = 200


def for_client(view: View) -> View:
    """For `view(request, firm, token)`, whose address is a secret. The view enters the firm itself."""

    @never_cache
    @wraps(view)
    def open_page(request: HttpRequest, firm_slug: str, **arguments: Any) -> HttpResponseBase:
        try:
            response = view(request, find(Firm.objects, slug=firm_slug, closed_at=None), **arguments)
        except NotFound:
            response = _dead_link(request, firm_slug)
        response["X-Robots-Tag"] = "noindex, nofollow"
        response["Referrer-Policy"] = "no-referrer"
        return response

    return open_page


def _dead_link(request: HttpRequest, firm_slug: str) -> HttpResponse:
    """No invoice says which language to use, so the browser does."""
    asked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    codes = (code.partition("-")[0] for code, _ in asked)
    language, wording = next((code for code in codes if code in Language.values), ENGLISH), {}
    if firm := Firm.objects.filter(slug=firm_slug, closed_at=None).first():
        with working_for(firm):
            wording = settings_of(firm).wording.get(language)
    with using_language(language, wording):
        return render(request, "sending/link_is_dead.html", status=404)


def behind_link(view: Callable[[HttpRequest, Invoice], HttpResponseBase]) -> View:
    @require_safe
    @for_client
    @wraps(view)
    def open_link(request: HttpRequest, firm: Firm, token: str) -> HttpResponseBase:
        with working_for(firm):
            invoice = queries.invoice_behind(firm, token, timezone.localdate())
            letterhead = letterhead_of(invoice)
            with writing_in(letterhead.language, letterhead.locale, vars(invoice)["wording"]):
                return view(request, invoice)

    return open_link


@behind_link
def show(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    context = {
        "invoice": invoice,
        "card": offer_on(invoice),
        "taxes": list(invoice.taxes.all()),
        "national_tax": national_tax_note(invoice),
        "seconds": charged_seconds(invoice),
    }
    lines = invoice.lines.order_by("position")
    return render(request, "sending/public.html", context | paper_of(request, invoice, lines))


@behind_link
def time(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    context = {
        "invoice": invoice,
        "card": offer_on(invoice),
        "letterhead": letterhead_of(invoice),
        "page": page_of(request, queries.time_for_client(invoice), ENTRIES_PER_PAGE),
        "seconds": charged_seconds(invoice),
    }
    return render(request, "sending/public_time.html", context)


@behind_link
def pdf(request: HttpRequest, invoice: Invoice) -> HttpResponseBase:
    if invoice.status == Status.VOID:
        # The stored PDF still asks to be paid.
        return redirect(request.path.removesuffix("pdf/"))
    return FileResponse(BytesIO(pdf_of(invoice)), as_attachment=True, filename=file_name_of(invoice, "pdf"))


@behind_link
def logo(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    found = find(Logo.objects, firm=invoice.firm_id, pk=letterhead_of(invoice).logo_id or 0)
    return HttpResponse(found.png, content_type="image/png")
