from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from invoicing.invoices.models import Invoice
from tests.api.calls_invoicing import ADDRESS
from tests.factories import EntryFactory, ProjectFactory, RateFactory


@pytest.fixture
def bill(api, customer):
    def post(status=201, path="invoices", **options):
        return api.post(path, status, **{"client_id": customer.pk, "grouping": "project", **options})

    return post


@pytest.fixture
def preview(bill):
    return partial(bill, 200, "invoices/preview")


@pytest.fixture
def hour(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    return EntryFactory(member=staff, project=project)


def figures(invoice):
    return [(line["quantity"], line["unit_price"], line["amount"]) for line in invoice["lines"]]


def sums(invoice):
    return invoice["subtotal"], invoice["tax_total"], invoice["total"]


@pytest.mark.parametrize(
    ("currency", "minutes", "rate", "line"),
    [
        ("USD", 750, "150", ("12.50", "150.00", "1875.00")),
        ("USD", 50, "135.03", ("0.8334", "135.03", "112.53")),
        ("KWD", 50, "40.25", ("0.83333", "40.250", "33.542")),
        ("JPY", 50, "10000", ("0.8333", "10000", "8333")),
    ],
)
def test_a_line_has_the_decimals_that_multiply_out(
    firm, staff, customer, preview, bill, currency, minutes, rate, line
):
    RateFactory(firm=firm, bill_rate=rate, currency=currency)
    EntryFactory(
        member=staff, project=ProjectFactory(firm=firm, client=customer, currency=currency), minutes=minutes
    )
    for answer in (preview(), bill()):
        assert (answer["currency"], figures(answer), answer["total"]) == (currency, [line], line[2])


def test_two_taxes_on_100_give_114_98(api, hour, preview, bill):
    tax_ids = [api.post("taxes", name="Tax", percent=percent)["id"] for percent in ("5", 9.975)]
    previewed, draft = preview(tax_ids=tax_ids), bill(tax_ids=tax_ids)
    issued = api.post(f"invoices/{draft['id']}/issue", 200)
    for answer in (previewed, draft, issued):
        assert sums(answer) == ("100.00", "14.98", "114.98")
        assert [(tax["percent"], tax["amount"]) for tax in answer["taxes"]] == [
            ("5", "5.00"),
            ("9.975", "9.98"),
        ]
    assert [(each["status"], each["number"]) for each in (draft, issued)] == [
        ("draft", None),
        ("issued", "0001"),
    ]


def test_nothing_to_bill_is_an_empty_preview_and_no_invoice(preview, bill):
    assert (preview()["lines"], sums(preview())) == ([], ("0.00", "0.00", "0.00"))
    assert "nothing to bill" in bill(409)["detail"]


def test_a_named_entry_is_never_dropped_in_silence(staff, project, hour, preview, bill):
    free = EntryFactory(member=staff, project=project, billable=False).pk
    assert preview(entry_ids=[hour.pk, free])["unbillable_entry_ids"] == [free]
    assert f"cannot be billed here: {free}." in bill(409, entry_ids=[hour.pk, free])["detail"]
    bill(409, entry_ids=[])
    assert not Invoice.objects.exists()
    assert figures(bill(entry_ids=[hour.pk, free], billable_only=False)) == [("1", "100.00", "100.00")]


def test_time_is_billed_again_only_on_purpose_or_once_released(api, hour, preview, bill):
    first = bill()["id"]
    bill(409)
    assert preview(exclude_invoiced=False)["already_on_invoice_ids"] == [first]
    bill(409, exclude_invoiced=False)
    second = bill(exclude_invoiced=False, confirm_rebill=True)["id"]
    assert api.get(f"time/entries/{hour.pk}")["invoice_ids"] == [first, second]
    api.delete(f"invoices/{second}")
    api.post(f"invoices/{first}/issue", 200)
    api.post(f"invoices/{first}/issue", 409)
    api.delete(f"invoices/{first}", 409)
    assert api.post(f"invoices/{first}/void", 200)["status"] == "void"
    [link] = api.get(f"invoices/{first}/entries")["items"]
    assert (link["entry_id"], link["rate"], link["released"]) == (hour.pk, "100.00", True)
    assert bill()["total"] == "100.00"


def test_two_currencies_and_a_stale_preview_are_refused(firm, staff, customer, project, hour, preview, bill):
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, client=customer, currency="EUR"))
    for path in ("invoices/preview", "invoices"):
        assert "EUR and USD" in bill(409, path)["detail"]
    assert preview(currency="EUR")["entries_without_rate"] == 1
    stale = preview(currency="USD")["fingerprint"]
    EntryFactory(member=staff, project=project)
    bill(409, currency="USD", fingerprint=stale)
    assert bill(currency="USD", fingerprint=preview(currency="USD")["fingerprint"])["total"] == "200.00"


def test_a_draft_is_edited_until_it_is_issued(api, customer):
    path = f"invoices/{api.post('invoices/empty', client_id=customer.pk)['id']}"
    first, second = (api.post(f"{path}/lines", name=name, quantity=2, unit_price="10.125") for name in "AB")
    assert api.patch(f"{path}/lines/{first['id']}", **first | {"quantity": "3"})["amount"] == "30.38"
    api.delete(f"{path}/lines/{second['id']}")
    assert api.patch(path, discount_percent=10, reference="PO-1")["total"] == "27.34"
    api.post(f"{path}/issue", 409, expected_total="30.38")
    assert api.post(f"{path}/issue", 200, issued_on="2020-01-01")["status"] == "overdue"
    api.patch(path, 409, notes="Late")
    assert (len(api.ids("invoices?status=overdue")), api.ids("invoices?date_from=2020-01-02")) == (1, [])


def test_payments_and_credit_notes_move_the_status(api, hour, bill):
    path = f"invoices/{bill()['id']}"

    def standing():
        invoice = api.get(path)
        return invoice["status"], invoice["balance"]

    api.post(f"{path}/issue", 200)
    tomorrow = timezone.now().date() + timedelta(1)
    assert list(api.post(f"{path}/payments", 422, amount="1", paid_on=str(tomorrow))["fields"]) == ["paid_on"]
    api.post(f"{path}/payments", 409, amount="100.01")
    payment = api.post(f"{path}/payments", amount=40)
    assert standing() == ("part_paid", "60.00")
    api.post(f"{path}/void", 409)
    note = api.post(f"{path}/credit-notes", amount="60")
    assert (note["kind"], note["number"], standing()) == ("credit_note", "CN-0001", ("paid", "0.00"))
    api.post(f"{path}/payments/{payment['id']}/reverse", 200)
    api.post(f"{path}/credit-notes", 422)
    api.post(f"{path}/credit-notes", 422, entry_ids=[])
    assert api.expect(201, "POST", f"{path}/credit-notes", {})["total"] == "40.00"
    assert standing() == ("credited", "0.00")
    assert api.ids("invoices?kind=credit_note") == api.ids(f"{path}/credit-notes")
    assert note["id"] not in api.ids("invoices")


def test_an_invoices_files(api, staff, customer, project, hour, bill):
    def issued(**options):
        return api.post(f"invoices/{bill(**options)['id']}/issue", 200)["id"]

    bare = issued()
    assert api.send("GET", f"invoices/{bare}/pdf").content.startswith(b"%PDF")
    assert "country" in api.get(f"invoices/{bare}/xml", 409)["detail"]
    api.patch("firm", tax_id="DE123456789", **ADDRESS)
    api.patch(f"clients/{customer.pk}", **ADDRESS)
    EntryFactory(member=staff, project=project)
    whole = issued(tax_ids=[api.post("taxes", name="VAT", percent="19")["id"]])
    for query, root in [("", "oasis"), ("?syntax=ubl", "oasis"), ("?syntax=cii", "CrossIndustryInvoice")]:
        xml = api.send("GET", f"invoices/{whole}/xml{query}").text
        assert root in xml
        assert "119.00" in xml
    api.get(f"invoices/{whole}/xml?syntax=pdf", 422)


def test_sending_queues_mail_and_a_link_opens_the_invoice(api, hour, bill, settings, as_):
    path = f"invoices/{bill()['id']}"
    api.post(f"{path}/issue", 200)
    api.post(f"{path}/send", 409)
    settings.MAIL_CONFIGURED = True
    queued = api.post(f"{path}/send", recipients=["pay@example.com"])
    assert [(each["recipient"], each["state"]) for each in queued["items"]] == [("pay@example.com", "queued")]
    assert api.get(f"{path}/deliveries") == queued
    url = api.post(f"{path}/link")["url"]
    assert as_(None).get(url).status_code == 200
    api.delete(f"{path}/link")
    assert as_(None).get(url).status_code == 404
