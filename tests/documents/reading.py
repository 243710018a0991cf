"""Reads documents as their recipient would."""

from io import BytesIO

from lxml import etree
from pypdf import PdfReader


def pages_of(pdf):
    return PdfReader(BytesIO(pdf)).pages


def text_of(pdf):
    """With all spacing as single spaces."""
    return " ".join(word for page in pages_of(pdf) for word in page.extract_text().split())


def values_in(xml, path):
    """`values_in(xml, "TaxSubtotal/TaxAmount")`, whatever the namespaces."""
    steps = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return [element.text for element in etree.fromstring(xml).iterfind(f".//{steps}")]
