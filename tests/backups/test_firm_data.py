import csv
import io
import zipfile

import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from invoicing.documents.models import Document
from invoicing.sending.links import share_invoice
from invup.firm_admin.closing import close_firm
from invup.firms.queries import memberships_of
from invup.jobs.daily import queue_daily_jobs
from invup.jobs.firm_jobs import firm_job
from invup.members.invitations import invite_member
from invup.models import AuditEvent, Firm
from invup.refusals import Forbidden, Refusal
from invup.tenancy.context import inside_firm
from invup.text.hashes import hash_of
from reports.firm_data.export import export_firm
from tests.api.calling import Api
from tests.clients import HTMX
from tests.factories import ClientFactory, EntryFactory, InvoiceFactory, MemberFactory, RateFactory
from tests.jobs.running import run_jobs, waiting_jobs
from tests.tenancy.test_catalogue import names

RAN = []


@firm_job()
def note_a_run(firm, *, number):
    RAN.append((firm.slug, number))


@pytest.fixture
def invoice(owner, project):
    RateFactory(firm=owner.firm, bill_rate=100, project=project)
    EntryFactory(member=owner, project=project, minutes=90, description='=1+1, "Zoë"\nand more')
    return InvoiceFactory(actor=owner, client=project.client, issued=True)


def invite(owner):
    newcomer = MemberFactory(firm=owner.firm, name="Nina Newcomer", user=None)
    return invite_member(actor=owner, member_id=newcomer.pk, now=timezone.now())


def test_the_export_has_every_table_of_the_firm_and_its_documents_but_no_secret(
    as_, firm, owner, outsider, invoice
):
    owner.user.set_password("a long enough password")
    owner.user.save()
    link = share_invoice(actor=owner, invoice_id=invoice.pk)
    secrets = [link.token, hash_of(Api(owner).token), hash_of(invite(owner)), owner.user.password]
    with inside_firm(outsider.firm_id):
        ClientFactory(firm=outsider.firm, name="Foreign Client")

    response = as_(owner).post(firm.url("firm_data:export"))
    files = zipfile.ZipFile(io.BytesIO(response.getvalue()))

    def rows(table):
        text = files.read(f"tables/{table}.csv").decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline="")))

    tables = {"invup_firm", *names("SELECT relname FROM pg_class WHERE relrowsecurity")}
    assert {name for name in files.namelist() if name.endswith(".csv")} == {f"tables/{t}.csv" for t in tables}
    [entry] = rows("timeentries_entry")
    assert (entry["description"], entry["seconds"]) == ('\'=1+1, "Zoë"\nand more', "5400")
    [exported] = rows("invoicing_invoice")
    assert (exported["number"], float(exported["total"])) == (invoice.number, 150)
    pdf = Document.objects.get(format="pdf")
    assert files.read(f"documents/{invoice.pk}-{invoice.number}.pdf") == bytes(pdf.content)
    assert rows("invup_auditevent")[-1]["summary"] == "Exported all of the firm's data"
    content = b"".join(map(files.read, files.namelist()))
    assert [
        text for text in [*secrets, "Foreign Client", "Elsewhere", "Otto"] if text.encode() in content
    ] == []


def test_closing_stops_every_way_in_until_the_operator_reopens(as_, firm, owner, staff, outsider, invoice):
    link = share_invoice(actor=owner, invoice_id=invoice.pk)
    ways_in = [
        (as_(owner), firm.url("firm_data:show")),
        (as_(staff), firm.url("time:list")),
        (Api(staff).client, "/api/v1/me"),
        (as_(None), reverse("public_invoice:show", args=[firm.slug, link.token])),
        (as_(None), reverse("join", args=[firm.slug, invite(owner)])),
    ]
    browser, close = as_(owner), firm.url("firm_data:close")

    mistyped = browser.post(close, {"confirmation": "sampel"})
    assert (mistyped.status_code, "Type sample to close" in mistyped.text) == (422, True)
    assert Firm.objects.get(pk=firm.pk).closed_at is None

    assert (
        "Sample &amp; Partners is closed" in browser.post(close, {"confirmation": "sample"}, follow=True).text
    )
    assert [client.get(url).status_code for client, url in ways_in] == [403, 403, 401, 404, 404]
    assert browser.get(firm.url("time:list"), headers=HTMX)["HX-Refresh"] == "true"
    assert as_(outsider).get(firm.url("home")).status_code == 404
    assert memberships_of(staff.user) == []
    with pytest.raises(Refusal, match="is closed"):
        call_command("create_token", "sample", staff.user.email)
    with pytest.raises(Refusal, match=r"Closed firms: sample\."):
        call_command("reopen_firm", "elsewhere")

    call_command("reopen_firm", "sample")
    assert [client.get(url).status_code for client, url in ways_in] == [200] * 5
    last = AuditEvent.objects.order_by("-id").values_list("summary", "actor")[:2]
    assert list(last) == [("Reopened the firm", None), ("Closed the firm", owner.pk)]


def test_a_closed_firms_jobs_wait_for_it_to_reopen(firm, owner, outsider):
    RAN.clear()
    note_a_run.queue(firm, number=1)
    note_a_run.queue(outsider.firm, number=2)
    close_firm(actor=owner, confirmation="sample", now=timezone.now())
    run_jobs()
    assert RAN == [("elsewhere", 2)]

    call_command("reopen_firm", "sample")
    run_jobs()
    assert RAN == [("elsewhere", 2), ("sample", 1)]

    close_firm(actor=owner, confirmation="sample", now=timezone.now())
    queue_daily_jobs(timestamp=int(timezone.now().replace(hour=23).timestamp()))
    assert {job.args["firm_id"] for job in waiting_jobs()} == {outsider.firm_id}


def test_only_an_owner_exports_or_closes(as_, admin):
    assert "Your data" not in as_(admin).get(admin.firm.url("settings:firm")).text
    with pytest.raises(Forbidden):
        export_firm(actor=admin)
    with pytest.raises(Forbidden):
        close_firm(actor=admin, confirmation="sample", now=timezone.now())
