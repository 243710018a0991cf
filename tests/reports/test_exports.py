import io
from datetime import datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest

from invup.downloads import xlsx
from invup.tenancy.context import inside_firm
from reports.detailed import export
from tests.factories import (
    DAY,
    ClientFactory,
    EntryFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
    TopicFactory,
)
from tests.imports.files import NOW
from tests.reports.reading import ALL_TIME, csv_rows, download, page, workbook, xlsx_rows
from timeentries.imports.services import import_time, upload_file
from timeentries.models import Entry
from timeentries.writedowns.services import set_billed_time


def test_the_total_and_the_export_cover_every_page(firm, admin, project, as_, monkeypatch):
    monkeypatch.setattr(export, "BATCH", 5)
    RateFactory(firm=firm, bill_rate=100)
    work = {"member": admin, "project": project, "date": DAY, "currency": "USD"}
    Entry.objects.bulk_create(Entry(firm=firm, seconds=1800, description=n, **work) for n in range(130))
    browser = as_(admin)

    pages = [page(browser, firm, "detailed", page=n, sort="oldest", **ALL_TIME).context for n in (1, 3)]
    assert [[int(row.description) for row, _ in each["rows"]] for each in pages] == [
        [*range(50)],
        [*range(100, 130)],
    ]
    assert pages[1]["total"][:4] == (130, 65 * 3600, 65 * 3600, [(6500, "USD")])
    for read in (csv_rows, xlsx_rows):
        rows = read(browser, firm, "detailed", page=2, sort="oldest", **ALL_TIME)
        assert [int(row["Description"]) for row in rows] == [*range(130)]
        assert sum(Decimal(row["Amount"]) for row in rows) == 6500


def test_cells_have_their_real_types_and_text_stays_text(firm, admin, project, as_):
    texts = ["=1+1", "007", "https://example.com", "<r><t>a</t></r>", "<r>&</r>", "{=A1}"]
    RateFactory(firm=firm, bill_rate="99.125", cost_rate=40, member=admin)
    for text in texts:
        EntryFactory(member=admin, project=project, minutes=80, description=text)
    browser, query = as_(admin), {"sort": "oldest", **ALL_TIME}

    sheet = workbook(browser, firm, "detailed", **query).active
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["I"][1:]] == [
        (text, "s", None) for text in texts
    ]
    assert {heading.value: cell.value for heading, cell in zip(sheet[1], sheet[2], strict=True)} == {
        **{"Date": datetime.fromisoformat("2026-03-15"), "Member": "Ada Admin", "Email": admin.email},
        **{"Client": "Acme Example Co", "Project": "Audit", "Service": None, "Task": None, "Topics": None},
        **{"Description": "=1+1", "Duration": timedelta(minutes=80), "Hours": 1.3333, "Billed hours": 1.3333},
        **{"Billable": "Yes", "Rate": 99.125, "Rate source": "member-rate", "Amount": 132.17},
        **{"Currency": "USD", "Cost rate": 40, "Cost": 53.33, "Approved": "Yes", "Invoiced": "No"},
    }
    first = csv_rows(browser, firm, "detailed", **query)[0]
    assert (first["Description"], first["Date"], first["Duration"]) == ("'=1+1", "2026-03-15", "1:20:00")


@pytest.mark.parametrize(("count", "lengths"), [(0, [0]), (3, [3]), (7, [3, 3, 1])])
def test_rows_beyond_a_sheets_limit_go_on_to_the_next(monkeypatch, count, lengths):
    monkeypatch.setattr(xlsx, "ROWS_PER_SHEET", 3)
    xlsx.write_workbook(file := io.BytesIO(), "Detailed", [["Number"], *([n] for n in range(count))])
    sheets = [[value for (value,) in sheet.values] for sheet in openpyxl.load_workbook(file)]
    assert [(sheet[0], len(sheet) - 1) for sheet in sheets] == [("Number", length) for length in lengths]
    assert [value for sheet in sheets for value in sheet[1:]] == [*range(count)]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_another_firm_imports_the_detailed_export_as_it_was(firm, admin, staff, project, outsider, as_, kind):
    design = ServiceFactory(firm=firm, name="Design")
    site = ProjectFactory(
        firm=firm,
        name="-Site",
        client=ClientFactory(firm=firm, name="Émile", currency="EUR"),
        services=[design],
    )
    topics = [TopicFactory(firm=firm, name=name) for name in ("Tax", "Urgent")]
    RateFactory(firm=firm, bill_rate="173.3125", cost_rate="61.17", member=staff)
    RateFactory(firm=firm, bill_rate=90, project=site, currency="EUR")
    EntryFactory(
        member=staff,
        project=project,
        minutes=61 + 1 / 60,
        description='=SUM(A1), "so"\nnext line',
        topics=topics,
    )
    EntryFactory(member=staff, project=project, minutes=24 * 60, billable=False)
    EntryFactory(member=admin, project=ProjectFactory(firm=firm, name="Internal"), minutes=20)
    down = EntryFactory(
        member=staff, project=site, minutes=300, service=design, task=TaskFactory(project=site, name="Logo")
    )
    set_billed_time(actor=admin, entry_id=down.pk, billed_seconds=4800)
    Entry.objects.filter(pk=down.pk).update(invoiced_elsewhere=True)
    Entry.objects.filter(billable=False).update(approved=False)
    query = {"sort": "oldest", **ALL_TIME}

    content = download(as_(admin), firm, "detailed", kind, **query)
    with inside_firm(outsider.firm_id):
        waiting = upload_file(actor=outsider, file_name=f"time.{kind}", content=content, now=NOW)
        import_time(actor=outsider, import_id=waiting.pk, answers={}, now=NOW)

    before, after = (csv_rows(as_(each), each.firm, "detailed", **query) for each in (admin, outsider))
    assert [row.pop("Rate source") for row in after] == ["imported", "imported", "no-rate", "imported"]
    assert after == [{name: row[name] for name in row if name != "Rate source"} for row in before]
