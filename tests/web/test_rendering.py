import re

import pytest
from django import forms
from django.contrib.staticfiles import finders
from django.core.paginator import Paginator
from django.template import Context, Template
from django.template.loader import render_to_string
from pytest_django.asserts import assertInHTML

from invup.web.rendering import RadioCards


class SampleForm(forms.Form):
    name = forms.CharField(help_text="As in <Acme>.")
    policy = forms.ChoiceField(choices=[(1, "Early")], widget=RadioCards({1: "Locks on save."}))
    version = forms.IntegerField(widget=forms.HiddenInput)


def test_a_field_is_described_by_its_help_and_its_error():
    html = SampleForm({})["name"].as_field_group()

    assert 'aria-describedby="id_name_helptext id_name_error"' in html
    assertInHTML('<div class="help" id="id_name_helptext">As in &lt;Acme&gt;.</div>', html)
    assertInHTML('<ul class="errorlist" id="id_name_error"><li>This field is required.</li></ul>', html)


def test_errors_without_a_visible_field_are_shown_once():
    form = SampleForm({"name": "Acme", "policy": "1"})
    form.add_error(None, "Already issued.")
    html = str(form)

    assert html.count("Already issued.") == 1
    assert html.count("Version: This field is required.") == 1


def test_a_radio_card_explains_its_choice():
    assertInHTML("<strong>Early</strong><small>Locks on save.</small>", str(SampleForm()["policy"]))


def test_a_repeated_block_is_the_childs_and_is_escaped_once():
    parent = Template('{% block title %}{% endblock %}|{% repeat_block "title" %}')
    child = Template("{% extends parent %}{% block title %}{{ name }}{% endblock %}")

    assert child.render(Context({"parent": parent, "name": "A & B"})) == "A &amp; B|A &amp; B"


def test_pagination_keeps_the_filters(rf):
    context = {"page": Paginator(range(120), 50).page(2)}
    html = render_to_string("components/pagination.html", context, rf.get("/?client=7&page=2"))

    assert "51–100 of 120" in html
    assert re.findall(r'href="(.*?)"', html) == ["/?client=7&amp;page=1", "/?client=7&amp;page=3"]


@pytest.mark.parametrize("name", ["400", "403", "403_csrf", "404", "500"])
def test_an_error_page_needs_no_context_and_its_files_exist(name):
    files = re.findall(r'"/static/\w+/(.*?)"', render_to_string(f"{name}.html"))

    assert "invup.css" in files
    assert [file for file in files if not finders.find(file)] == []
