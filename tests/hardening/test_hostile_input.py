"""Hostile text in every text column, and impossible values in every field of every form."""

from contextlib import suppress
from io import BytesIO
from zipfile import ZipFile

import pytest
from beancount.loader import load_string
from django import forms
from django.apps import apps
from django.db import DatabaseError, models, transaction
from django.urls import get_resolver
from lxml import etree, html

from invoicing.documents.queries import pdf_of, xml_of
from invoicing.exports.models import Layout
from invoicing.sending.services import send_invoice
from invup.models import Firm
from invup.refusals import Refusal
from invup.sign_in.forms import SignUpForm
from invup.tenancy.models import FirmModel
from tests.access.test_walk import FIRM_PAGES, address, ids, send, undone
from tests.access.walk import World
from tests.clients import SignedIn
from tests.documents.reading import text_of
from tests.exports.importers import APRIL, download, read
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    PaymentFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
    TaxFactory,
)
from tests.invoicing import actions
from tests.jobs.running import run_jobs

HOSTILE = "=1+1<u x>\"'#panic()\r\nBcc: a@b.c"
# Columns that hold a code or a value of Invup's own making, and never what someone typed.
NOT_TYPED = {
    *(
        "currency",
        "source_currency",
        "country",
        "time_zone",
        "locale",
        "iban",
        "bic",
        "stem",
        "number",
        "path",
    ),
    *("source", "locked_source", "grouping", "subject_type", "token_hash", "sha256", "token", "query"),
    *("invoice_prefix", "credit_prefix"),
}
READABLE = [page for page in FIRM_PAGES if page.method == "get"]
PARTS = 2
MARCH = {"date_from": "2026-03-01", "date_to": "2026-03-31"}


def poison(firm):
    for model in (Firm, *(each for each in apps.get_models() if issubclass(each, FirmModel))):
        rows = model.objects.filter(pk=firm.pk) if model is Firm else model.objects.all()
        for field in model._meta.concrete_fields:
            is_text = type(field) in (models.CharField, models.TextField)
            if is_text and not field.choices and field.name not in NOT_TYPED:
                # What is frozen, as an issued invoice is, refuses.
                with suppress(DatabaseError), transaction.atomic():
                    rows.update(**{field.name: HOSTILE[: field.max_length]})


def fields_of(page):
    return page.xpath("//main//*[self::input or self::textarea or self::select][@name]")


def impossible(field):
    if field.get("type") == "date":
        return "9999-12-31"
    return (
        "9" * 40
        if field.tag == "select" or field.get("inputmode") or field.get("type") == "number"
        else "a\0"
    )


@pytest.mark.parametrize("part", range(PARTS))
def test_no_page_obeys_its_text_or_fails_on_impossible_values(owner, part):
    waiting = pages = READABLE[part::PARTS]
    browser, shown = SignedIn(owner), 0
    while waiting:
        with undone():
            owner.refresh_from_db()
            ready, waiting = set_up(World(owner), waiting)
            poison(owner.firm)
            shown += sum(check(browser, *each) for each in ready)

    assert shown > len(pages) / 2


def set_up(world, pages):
    """A page whose rows clash with another's, as an entry and a submitted week do, waits its turn."""
    ready, waiting = [], []
    for page in pages:
        try:
            ready.append((page, address(page, world), ids(page.data(world)) if page.data else {}))
        except Refusal:
            waiting.append(page)
    assert ready
    return ready, waiting


def check(browser, page, url, good):
    """Returns whether the page showed the hostile text."""
    response = browser.get(url)
    if "html" not in response.get("Content-Type", "") or not response.content.strip():
        return False
    document = html.fromstring(response.content)
    assert document.xpath("//u[@x] | //script[not(@src)] | //*[@style]") == [], page.name
    if values := {field.get("name"): impossible(field) for field in fields_of(document)}:
        if document.xpath("//main//form[not(@method='post')]"):
            assert browser.get(url.partition("?")[0], values).status_code < 500, page.name
        assert send(browser, "post", url, values).status_code < 500, page.name
    for name in set(values) & set(good):
        assert send(browser, "post", url, good | {name: values[name]}).status_code < 500, (page.name, name)
    return "<u x>" in document.text_content()


def test_hostile_text_is_inert_in_documents_mail_and_exports(
    firm, owner, customer, project, settings, mailoutbox
):
    settings.MAIL_CONFIGURED = True
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(
        member=owner, project=project, service=ServiceFactory(firm=firm), task=TaskFactory(project=project)
    )
    invoice = InvoiceFactory(actor=owner, client=customer, tax_ids=(TaxFactory(actor=owner, percent=20).pk,))
    type(customer).objects.update(country="DE")
    poison(firm)
    Firm.objects.update(country="DE", tax_id="DE123456789")
    type(invoice).objects.update(with_appendix=True)
    owner.refresh_from_db()
    invoice = actions.issue(owner, invoice)
    send_invoice(actor=owner, invoice_id=invoice.pk, recipients=["client@example.com"])
    run_jobs()

    assert "#panic()" in text_of(pdf_of(invoice))
    for syntax in ("cii", "ubl"):
        document = etree.fromstring(xml_of(invoice, syntax))
        assert "<u x>" in "".join(document.itertext())
    [mail] = mailoutbox
    assert (mail.recipients(), mail.message()["Bcc"]) == (["client@example.com"], None)
    browser = SignedIn(owner)
    PaymentFactory(actor=owner, invoice=invoice, amount="10", paid_on=invoice.issued_on)
    CreditNoteFactory(actor=owner, invoice=invoice, amount="10", issued_on=invoice.issued_on)
    tables = [layout for layout in Layout if layout != Layout.BEANCOUNT]
    files = [rows for layout in tables for rows in download(browser, firm, layout).values()]
    url = firm.url("exports:download", layout=Layout.BEANCOUNT, **APRIL)
    codes = {each.name: each.value() or "" for each in browser.get(url).context["form"]}
    entries, errors, _ = load_string(browser.post(url, codes).getvalue().decode())
    assert errors == []
    assert any("<u x>" in (getattr(each, "payee", None) or "") for each in entries)
    files.append(read(browser.get(firm.url("reports:export", "detailed", "csv", **MARCH)).getvalue()))
    for rows in files:
        hostile = [cell for row in rows for cell in row.values() if "<u x>" in cell]
        assert hostile
        assert not any(cell.startswith("=") for cell in hostile)
    workbook = ZipFile(
        BytesIO(browser.get(firm.url("reports:export", "detailed", "xlsx", **MARCH)).getvalue())
    )
    sheet = etree.fromstring(workbook.read("xl/worksheets/sheet1.xml"))
    assert "<u x>" in "".join(sheet.itertext())
    assert sheet.findall(".//{*}f") == []


def test_every_text_field_has_a_limit():
    def subclasses(form):
        return {form}.union(*map(subclasses, form.__subclasses__()))

    assert get_resolver().url_patterns
    ours = [
        form
        for form in subclasses(forms.BaseForm)
        if not form.__module__.startswith(("django", "allauth", "tests"))
    ]
    unlimited = [
        f"{form.__name__}.{name}"
        for form in ours
        for name, field in form.base_fields.items()
        if isinstance(field, forms.CharField)
        and not field.max_length
        and not field.widget.is_hidden
        and "password" not in name
    ]

    assert len(ours) > 50
    # allauth declares it for every site, and drops it where there are no user names.
    assert unlimited == ["SignUpForm.username"]
    assert "username" not in SignUpForm().fields
