"""The official rules of each e-invoice profile, each compiled once in a process.

The factur-x package brings those of EN 16931 and France. The others are read from the folder that
`INVUP_TEST_RULES` names, as docs/e-invoices.md describes.
"""

import os
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

import facturx
from lxml import etree
from saxonche import PySaxonProcessor

FOLDER = Path(os.environ["INVUP_TEST_RULES"]).resolve() if os.environ.get("INVUP_TEST_RULES") else None
_FLAVORS = {"cii": "factur-x", "ubl": "ubl-2.1"}
_PACKAGED = {
    ("en16931", "cii"): "facturx-en16931/FACTUR-X_EN16931.xslt",
    ("en16931", "ubl"): "ubl-2.1/EN16931-UBL-validation.xslt",
    ("france", "cii"): "cii-schematron-fr-ctc/BR-FR-Flux2-Schematron-CII.xslt",
    ("france", "ubl"): "ubl-2.1/BR-FR-Flux2-Schematron-UBL.xslt",
}
# Neither is an error. One suggests a period of supply, and one a word that some Norwegian firms must print.
_ADVICE = ("BR-DE-TMP-32", "NO-R-002")
_PEPPOL = "peppol-bis-invoice-3/rules/sch"


@cache
def _saxon():
    return PySaxonProcessor(license=False)


@cache
def _stylesheet(path):
    return _saxon().new_xslt30_processor().compile_stylesheet(stylesheet_file=str(path))


def _from_text(stylesheet):
    return _saxon().new_xslt30_processor().compile_stylesheet(stylesheet_text=stylesheet, encoding="UTF-8")


def _apply(stylesheet, xml):
    return stylesheet.transform_to_string(xdm_node=_saxon().parse_xml(xml_text=xml, encoding="UTF-8"))


def _step(name):
    step = _stylesheet(FOLDER / f"schematron/trunk/schematron/code/{name}.xsl")
    # Keeps the functions that the rules define.
    step.set_parameter("allow-foreign", _saxon().make_string_value("true"))
    return step


def _xrechnung(syntax):
    """Its own build merges some of Peppol's rules into it, and so does this."""
    source = FOLDER / "xrechnung-schematron/src"
    merge = (source / "xsl/peppol-into-xr.xsl").read_text(encoding="utf-8")
    merge = merge.replace("../../build/bis", (FOLDER / _PEPPOL).as_uri())
    merge = _from_text(merge.replace("'rule-list.xml'", f"'{(source / 'xsl/rule-list.xml').as_uri()}'"))
    merge.set_parameter("syntax", _saxon().make_string_value(syntax.upper()))
    own = source / f"validation/schematron/{syntax}/XRechnung-{syntax.upper()}-validation.sch"
    common = source / "validation/schematron/common.sch"
    return merge.transform_to_string(source_file=str(own)).replace("../common.sch", common.as_uri())


@cache
def _rules(name, syntax):
    if (name, syntax) in _PACKAGED:
        return _stylesheet(files("facturx") / "xsd_and_schematron" / _PACKAGED[name, syntax])
    if name == "xrechnung":
        schematron = _xrechnung(syntax)
    else:
        schematron = (FOLDER / _PEPPOL / f"{name.upper()}-EN16931-{syntax.upper()}.sch").read_text("utf-8")
    for step in ("iso_dsdl_include", "iso_abstract_expand", "iso_svrl_for_xslt2"):
        schematron = _apply(_step(step), schematron)
    return _from_text(schematron)


def _findings(name, syntax, xml):
    report = etree.fromstring(_apply(_rules(name, syntax), xml).encode())
    assert report.find(".//{*}fired-rule") is not None
    return [
        " ".join([finding.get("id", ""), *"".join(finding.itertext()).split()])
        for finding in report.iter("{*}failed-assert", "{*}successful-report")
        if finding.get("id") not in _ADVICE
    ]


def broken_rules(xml, syntax, profile="en16931"):
    """What the rules at hand find, warnings included. A breach of the schema raises."""
    facturx.xml_check_xsd(xml, flavor=_FLAVORS[syntax], level="en16931")
    text = xml.decode()
    # Factur-X's edition of the standard's rules allows no name but the standard's own.
    unnamed = re.sub(r"(?<=urn:cen\.eu:en16931:2017)#compliant#[^<]+", "", text, count=1)
    found = _findings("en16931", syntax, unnamed if syntax == "cii" else text)
    if FOLDER:
        found += _findings("cen", syntax, text)
    if profile == "france" or (FOLDER and profile != "en16931"):
        found += _findings(profile, syntax, text)
    return found
