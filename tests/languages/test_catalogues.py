"""After changing a text for clients, run `./run update-translations` and translate what is new."""

import re

import pytest
from django.utils.translation import gettext, ngettext

from invoicing.wording.checks import checked_wording
from invup.columns import Language
from invup.text.extraction import ROOT, messages_in_source
from invup.text.languages import PLACEHOLDER, TEMPLATE, catalogue_of, forms_of, read_catalogue, using_language


def texts_of(catalog):
    return {text for message in catalog if message.id for text in forms_of(message.id)}


@pytest.fixture(scope="module")
def english():
    texts = texts_of(messages_in_source())
    assert {"Invoice {number}", "Download PDF", "{count} days after issue", "{price}/day"} <= texts
    return texts


def test_the_list_that_firms_reword_from_is_that_of_the_source(english):
    assert texts_of(read_catalogue(TEMPLATE)) == english


@pytest.mark.parametrize("language", [code for code in Language.values if code != "en"])
def test_every_text_is_translated_with_its_placeholders(english, language):
    texts = catalogue_of(language).texts
    assert {text for text in texts if texts[text]} == english
    for text, translated in texts.items():
        assert set(PLACEHOLDER.findall(translated)) == set(PLACEHOLDER.findall(text)), text
        assert checked_wording(text, translated).split() == translated.split()


def test_placeholders_are_only_of_the_kind_that_is_checked(english):
    assert [text for text in english if re.search(r"%[sd(]|[{}]", PLACEHOLDER.sub("", text))] == []


def test_no_template_trusts_a_firms_wording_as_markup():
    unescaped = re.compile(r"""{% load [^%]*i18n|{[{%][^}]*\b_\(["']""")
    templates = (ROOT / "templates").rglob("*.*")
    assert [path.name for path in templates if unescaped.search(path.read_text(encoding="utf-8"))] == []


def test_a_language_and_its_wording_end_with_their_block():
    days = ("{count} day after issue", "{count} days after issue")
    with using_language("de", {"Total": "Summe"}):
        with using_language("fr"):
            assert (gettext("Total"), ngettext(*days, 0)) == ("Total TTC", "{count} jour date de facture")
        assert (gettext("Total"), ngettext(*days, 0)) == ("Summe", "{count} Tage nach Rechnungsdatum")
    assert (gettext("Total"), ngettext(*days, 1)) == ("Total", days[0])
