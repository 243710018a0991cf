"""Reads documents as their recipient would."""

from functools import cache
from importlib.resources import files
from io import BytesIO

import facturx
from lxml import etree
from pypdf import PdfReader
from saxonche import PySaxonProcessor

_RULES = {"cii": "facturx-en16931/FACTUR-X_EN16931.xslt", "ubl": "ubl-2.1/EN16931-UBL-validation.xslt"}
_FLAVORS = {"cii": "factur-x", "ubl": "ubl-2.1"}


def pages_of(pdf):
    return PdfReader(BytesIO(pdf)).pages


def text_of(pdf):
    """With all spacing as single spaces."""
    return " ".join(word for page in pages_of(pdf) for word in page.extract_text().split())


def values_in(xml, path):
    """`values_in(xml, "TaxSubtotal/TaxAmount")`, whatever the namespaces."""
    steps = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return [element.text for element in etree.fromstring(xml).iterfind(f".//{steps}")]


@cache
def _saxon():
    return PySaxonProcessor(license=False)


@cache
def _schematron(syntax):
    rules = files("facturx") / "xsd_and_schematron" / _RULES[syntax]
    return _saxon().new_xslt30_processor().compile_stylesheet(stylesheet_file=str(rules))


def broken_rules(xml, syntax):
    """What the official Schematron finds, warnings included. A breach of the schema raises."""
    facturx.xml_check_xsd(xml, flavor=_FLAVORS[syntax], level="en16931")
    document = _saxon().parse_xml(xml_text=xml.decode(), encoding="UTF-8")
    report = etree.fromstring(_schematron(syntax).transform_to_string(xdm_node=document).encode())
    assert report.find(".//{*}fired-rule") is not None
    findings = report.iter("{*}failed-assert", "{*}successful-report")
    return [" ".join("".join(finding.itertext()).split()) for finding in findings]
