import os
from base64 import b64encode
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfWriter

from invup.refusals import Invalid
from reports.firm_data.export import export_firm
from tests.api.calling import Api
from tests.expenses.support import DAY, attach, pdf, photo, spend
from tests.factories import MemberFactory
from timeentries.expenses.models import Expense, Receipt
from timeentries.expenses.receipt_files import read_receipt

LIMIT = 20 * 1024 * 1024
ORIENTATION, MAKE = 0x0112, 0x010F


def padded(size):
    """A decoder stops at a JPEG's end."""
    return photo().ljust(size, b"\0")


def locked_pdf():
    writer = PdfWriter(clone_from=BytesIO(pdf()))
    writer.encrypt("marigold")
    writer.write(file := BytesIO())
    return file.getvalue()


def test_a_phones_photo_is_shrunk_turned_upright_and_stripped():
    exif = Image.Exif()
    exif.update({ORIENTATION: 6, MAKE: "Fictional phone"})
    Image.frombytes("L", (4000, 3000), os.urandom(12_000_000)).save(file := BytesIO(), "JPEG", exif=exif)

    read = read_receipt("C:\\photos\\taxi\n.html", file.getvalue())

    assert (read.file_name, read.media_type, read.content) == ("taxi.html.jpg", "image/jpeg", file.getvalue())
    [page] = read.pages
    assert (Image.open(BytesIO(page)).size, b"Fictional" in page) == ((1200, 1600), False)
    assert len(page) < len(read.content) / 5


def test_a_pdf_is_drawn_page_by_page_up_to_a_limit():
    read = read_receipt("hotel.PDF", pdf(pages=21))
    assert (read.file_name, read.page_count, len(read.pages)) == ("hotel.PDF", 21, 20)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "is not a photo or a PDF"),
        (lambda: b"<html><p>Total: 30</p>", "is not a photo or a PDF"),
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "is not a photo or a PDF"),
        (lambda: b"\0\0\0\x18ftypheic", "is a HEIC photo"),
        (lambda: b"%PDF-1.7 and nothing more", "is damaged"),
        (lambda: photo("PNG", (400, 400))[:200], "is damaged"),
        (locked_pdf, "needs a password"),
        (lambda: padded(LIMIT + 1), "is too large. A receipt can be up to 20 MB"),
    ],
)
def test_a_file_is_judged_by_its_content(content, message):
    with pytest.raises(Invalid, match=f"^taxi.jpg {message}"):
        read_receipt("taxi.jpg", content())


def test_one_bad_receipt_saves_nothing_and_keeps_what_was_typed(as_, firm, staff, project):
    def post(size):
        files = [SimpleUploadedFile("bus.png", photo("PNG")), SimpleUploadedFile("big.jpg", padded(size))]
        typed = {"project": project.pk, "date": DAY, "category": "Taxi", "amount": "31.70", "receipts": files}
        return as_(staff).post(firm.url("expenses:log"), typed)

    refused = post(LIMIT + 1)
    assert (refused.status_code, Expense.objects.count()) == (422, 0)
    assert "big.jpg is too large. A receipt can be up to 20 MB." in refused.text
    assert 'value="31.70"' in refused.text

    assert post(LIMIT).status_code == 302
    assert sorted(Receipt.objects.values_list("file_name", flat=True)) == ["big.jpg", "bus.png"]


def test_a_receipt_is_a_download_for_those_who_see_its_expense(as_, firm, admin, accountant, staff, project):
    content = pdf()
    own = firm.url("expenses:receipt", attach(staff, spend(staff, project), content, "hotel.pdf").pk)
    firms = firm.url("expenses:receipt", attach(admin, spend(admin, project)).pk)

    served = as_(staff).get(own)

    assert (served.content, served["Content-Disposition"]) == (content, 'attachment; filename="hotel.pdf"')
    assert served["Content-Security-Policy"].startswith("sandbox")
    viewers = (admin, accountant, staff, MemberFactory(firm=firm))
    assert [as_(each).get(own).status_code for each in viewers] == [200, 200, 200, 404]
    assert [as_(each).get(firms).status_code for each in viewers] == [200, 404, 404, 404]


def test_the_api_takes_a_receipt_as_json_or_as_a_form(staff, project):
    api, path = Api(staff), f"expenses/{spend(staff, project).pk}/receipts"

    first = api.post(path, file_name="big", content=b64encode(padded(LIMIT)).decode())
    second = api.client.post(f"/api/v1/{path}", {"file": SimpleUploadedFile("bus.png", photo("PNG"))}).json()

    assert (first["file_name"], first["size"], second["media_type"]) == ("big.jpg", LIMIT, "image/png")
    assert api.post(path, content=b64encode(photo("PNG")).decode()) == second
    assert api.send("GET", f"{path}/{second['id']}").content == photo("PNG")
    for size in (LIMIT + 1, 2 * LIMIT):
        assert "up to 20 MB" in api.post(path, 422, content=b64encode(padded(size)).decode())["detail"]
    assert "base64" in api.post(path, 422, content="é")["detail"]
    api.delete(f"{path}/{first['id']}")
    assert api.ids(path) == [second["id"]]


@pytest.mark.django_db(transaction=True)
def test_the_firms_export_holds_each_receipt(owner, staff, project):
    receipt = attach(staff, spend(staff, project), name="my taxi.jpg")
    archive = ZipFile(BytesIO(b"".join(export_firm(actor=owner))))
    assert archive.read(f"receipts/{receipt.pk}-my-taxi.jpg") == photo()
