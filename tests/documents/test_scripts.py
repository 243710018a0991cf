"""Text in any script, read back from where each letter stands on the page."""

import os
from io import BytesIO
from itertools import pairwise

import pypdfium2
import pytest
from pypdf import PdfReader

from invoicing.documents import fonts
from invoicing.documents.queries import pdf_of, xml_of
from invoicing.documents.text import isolated, printable_with_isolates
from tests.documents.reading import text_of
from tests.factories import ManualInvoiceFactory, TaxFactory
from tests.invoicing.actions import issue


def need_fonts_for(text):
    if fonts.missing_letters([text]) and not os.environ.get("CI"):
        pytest.skip("Install the fonts that .ci/run names.")


def with_lines(actor, client, names, *taxes):
    need_fonts_for("".join(names))
    invoice = ManualInvoiceFactory(actor=actor, client=client, lines=[["100", *taxes]] * len(names))
    for name, line in zip(names, invoice.lines.order_by("position"), strict=True):
        invoice.lines.filter(pk=line.pk).update(name=name)
    return issue(actor, invoice)


def boxes_of(pdf):
    """Each letter of the first page, with its left, bottom, right and top."""
    page = pypdfium2.PdfDocument(pdf)[0].get_textpage()
    letters = (chr(pypdfium2.raw.FPDFText_GetUnicode(page, index)) for index in range(page.count_chars()))
    return [(letter, *page.get_charbox(index)) for index, letter in enumerate(letters) if letter.strip()]


def from_the_left(pdf, letters):
    """Those letters as the eye meets them, of which the first must be the only one on the page."""
    boxes = boxes_of(pdf)
    [(_, _, bottom, _, top)] = [box for box in boxes if box[0] == letters[0]]
    row = [box for box in boxes if box[0] in letters and box[2] < top and box[4] > bottom]
    return "".join(box[0] for box in sorted(row, key=lambda box: box[1]))


def test_mixed_directions_are_in_reading_order(owner, customer):
    names = ["אב XY 78 גד!", "صض QW 56 طظ", "JK הו זח VZ", "English\nטי HU כל"]
    tax = TaxFactory(actor=owner, name="מע", percent=9)

    pdf = pdf_of(with_lines(owner, customer, names, tax))

    assert from_the_left(pdf, "אבXY78גד!") == "!דגXY78בא"
    assert from_the_left(pdf, "صضQW56طظ") == "ظطQW56ضص"
    assert from_the_left(pdf, "JKהוזחVZ") == "JKחזוהVZ"
    assert from_the_left(pdf, "טיHUכל") == "לכHUיט"
    # "The tax's name, 9% on 400.00": the name does not turn the sentence round.
    assert from_the_left(pdf, "מע9on4") == "9עמon4"


def test_arabic_letters_join(owner, customer):
    pdf = pdf_of(with_lines(owner, customer, ["بببب", "ت ت ت ت"]))

    def widest_gap(letter):
        boxes = sorted(box[1:] for box in boxes_of(pdf) if box[0] == letter)
        return max(after[0] - before[2] for before, after in pairwise(boxes))

    assert widest_gap("ب") <= 0 < widest_gap("ت")


def test_every_script_is_printed_in_a_pdf_a_with_its_einvoice(owner, european):
    names = ["网站设计与开发", "ウェブサイトの保守", "Разработка сайта", "การตรวจสอบ", "تطوير", "ייעוץ"]

    invoice = with_lines(owner, european, names)

    pdf = pdf_of(invoice)
    assert set("".join(names)) - {" "} <= {box[0] for box in boxes_of(pdf)}
    assert "\ufffd" not in text_of(pdf)
    assert PdfReader(BytesIO(pdf)).xmp_metadata.pdfaid_part == "3"
    assert PdfReader(BytesIO(pdf)).attachments["factur-x.xml"] == [xml_of(invoice, "cii")]


def test_scripts_without_spaces_wrap_by_their_own_rules_and_lose_nothing(owner, customer):
    boxes = boxes_of(pdf_of(with_lines(owner, customer, ["设" + "计。" * 60, "计。" * 60, "ก" * 150])))

    figures_start = min(left for letter, left, *_ in boxes if letter == "Q")
    margin_and_a_letter = 56.7 + 9
    assert [letter for letter, *_ in boxes].count("ก") == 150
    assert all(right < figures_start for letter, _, _, right, _ in boxes if letter in "计ก")
    assert all(left > margin_and_a_letter for letter, left, *_ in boxes if letter == "。")


@pytest.mark.parametrize(
    ("text", "countries", "form"),
    [
        ("直", ["US", "DE"], "SC"),
        ("直", ["TW", "JP"], "TC"),
        ("直", ["", "JP"], "JP"),
        ("直す", ["CN"], "JP"),
    ],
)
def test_chinese_characters_take_the_form_of_their_country(monkeypatch, text, countries, form):
    monkeypatch.setattr(fonts, "_families", lambda: {f"Noto Sans CJK {each}" for each in ("SC", "TC", "JP")})

    assert fonts.families_for([text], countries) == [fonts.BODY, f"Noto Sans CJK {form}"]


def test_the_letters_that_are_never_probed_are_all_printable():
    common = {chr(code) for code in range(0x21, 0x2200) if fonts._COMMON.fullmatch(chr(code))}

    assert fonts._without_glyph(common | {"\U000f1234"}) == {"\U000f1234"}


def test_a_very_wide_letter_can_be_probed():
    assert fonts.missing_letters(["a" + "\U0001f3fd" * 9 + " \U000f1234"]) >= {"\U000f1234"}


def test_devanagari_needs_a_font_that_can_shape_it(monkeypatch):
    monkeypatch.setattr(fonts, "_families", lambda: {"New Computer Modern Math"})

    assert fonts.missing_letters(["कर"]) == {"क", "र"}


def test_only_a_closed_isolate_is_kept():
    assert printable_with_isolates(f"{isolated('מס')} on 5") == "\u2068מס\u2069 on 5"
    assert printable_with_isolates("\u2068מס \u202e12\u2067") == "מס 12"
