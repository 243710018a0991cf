import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from invup.money import Money
from tests.browser import serious_findings
from tests.imports.files import bring_in, harvest, upload
from timeentries.imports import services
from timeentries.models import Entry, Import


def preview(browser, admin, text):
    return browser.get(admin.firm.url("imports:show", upload(admin, text).pk))


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "is empty"), (b"%PDF-1.7", "is a PDF"), (b"a,b\n1,2", "No row of"), (b"x" * 2**20 + b"x", "1 MB")],
    ids=range(4),
)
def test_a_file_that_cannot_be_read_is_refused_beside_the_field(as_, admin, monkeypatch, content, message):
    monkeypatch.setattr(services, "MAX_MEGABYTES", 1)
    response = as_(admin).post(admin.firm.url("imports:list"), {"file": SimpleUploadedFile("a.csv", content)})
    assert response.status_code == 422
    assert message in response.context["form"].errors["file"][0]
    assert not Import.objects.exists()


def test_the_preview_shows_totals_and_what_is_new(as_, admin):
    bring_in(admin, harvest({}))
    file = harvest(
        {},
        {"Hours": "0.33", "Task": "<b>Build</b>", "Billable Amount": "99"},
        {"Date": "2026-03-18", "Hours": "2", "Billable?": "No"},
    )
    response = preview(as_(admin), admin, file + "Total,,,,,,3.83\n")
    summary = response.context["summary"]
    assert (summary.entries, summary.seconds, summary.billable_seconds) == (2, 8388, 1188)
    assert summary.amounts == [Money("26.40", "USD")]
    assert summary.kinds[2] == ("Services", ["<b>Build</b>"], ["Design"])
    for text in (
        "&lt;b&gt;Build",
        "1 row was imported before",
        "For line 3, Invup already has time",
        "For line 3, the file&#x27;s amount is not",
        "a total or a remark: line 5",
    ):
        assert text in response.text
    assert Entry.objects.count() == 1


def test_bad_rows_are_listed_and_block_the_import(as_, admin):
    browser = as_(admin)
    response = preview(browser, admin, harvest({}, *[{"Hours": "soon"}] * 60))
    url = response.wsgi_request.path
    assert "60 rows cannot be imported" in response.text
    assert "Import 1 entry" not in response.text
    assert [problem.line for problem in browser.get(url, {"page": 2}).context["problems"]] == [*range(53, 63)]
    assert browser.post(url).status_code == 422
    assert not Entry.objects.exists()


def test_posting_twice_imports_once(as_, admin):
    browser, url = as_(admin), admin.firm.url("imports:show", upload(admin, harvest({})).pk)
    assert browser.post(url).status_code == 302
    assert "This file has been imported" in browser.post(url).text
    assert Entry.objects.count() == 1


def test_only_a_waiting_file_can_be_discarded(as_, admin):
    finished, waiting = bring_in(admin, harvest({})), upload(admin, harvest({}))
    statuses = [
        as_(admin).post(admin.firm.url("imports:discard", each.pk)).status_code
        for each in (finished, waiting)
    ]
    assert (statuses, list(Import.objects.all())) == ([409, 302], [finished])


def test_query_counts_do_not_grow(as_, admin):
    browser, counts = as_(admin), []
    for size in (1, 8):
        rows = [{"Client": f"Client {n}", "Task": f"Task {n}", "First Name": f"N{n}"} for n in range(size)]
        bring_in(admin, harvest(*rows))
        waiting = upload(admin, harvest(*rows, *rows))
        with CaptureQueriesContext(connection) as queries:
            assert f"Import {size} entr" in browser.get(admin.firm.url("imports:show", waiting.pk)).text
            assert "Not imported yet" in browser.get(admin.firm.url("imports:list")).text
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_from_upload_through_a_question_to_entries(visit, admin):
    page = visit(admin, admin.firm.url("imports:list"))
    content = harvest({"Date": "02/03/2026", "Client": "Café Example"}, separator=";").encode("cp1252")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "time.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Upload and preview").click()
    page.get_by_label("2 March 2026").check()
    page.get_by_role("button", name="Continue").click()
    expect(page.get_by_text("120.00 USD")).to_be_visible()
    page.get_by_label("3 February 2026").click()
    expect(page.get_by_role("cell", name="Feb 3, 2026")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("button", name="Import 1 entry").click()
    expect(page.get_by_text("This file has been imported")).to_be_visible()
    entry = Entry.objects.get()
    assert (str(entry.date), entry.project.client.name) == ("2026-02-03", "Café Example")
