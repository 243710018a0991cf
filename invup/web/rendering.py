"""How forms and page titles become markup. docs/components.md describes the result."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django import forms, template
from django.forms.renderers import TemplatesSetting
from django.http import QueryDict
from django.template.loader_tags import BLOCK_CONTEXT_KEY
from django.utils.html import format_html
from lucide.templatetags.lucide import lucide

from invup.runtime.logs import current_request_id

register = template.Library()
register.simple_tag(current_request_id, name="request_id")


@register.simple_tag(name="lucide")
@cache
def icon(name: str, **attributes: Any) -> str:
    """The library draws its XML afresh each time, and a list of entries has hundreds."""
    return lucide(name, **attributes)


class FormRenderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class RadioCards(forms.RadioSelect):
    """Radio buttons as cards, each with a sentence that explains the choice."""

    template_name = "forms/radio_cards.html"

    def __init__(self, descriptions: Mapping[Any, str], attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs)
        self.descriptions = {str(value): text for value, text in descriptions.items()}

    def create_option(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(*args, **kwargs)
        return {**option, "description": self.descriptions.get(str(option["value"]), "")}


@register.simple_tag(takes_context=True)
def repeat_block(context: template.Context, name: str) -> str:
    """Render a block a second time, so that a page states its title once."""
    return context.render_context[BLOCK_CONTEXT_KEY].get_block(name).render(context)


@register.simple_tag(takes_context=True)
def page_link(context: template.Context, number: int) -> str:
    """The page's own address, or its `query`, at another page number."""
    query = context.get("query")
    query = (query if isinstance(query, QueryDict) else context["request"].GET).copy()
    query[context.get("parameter") or "page"] = str(number)
    return f"{context['request'].path}?{query.urlencode()}"


@register.simple_tag(takes_context=True)
def dialog_link(context: template.Context, name: str, *args: Any, **query: Any) -> str:
    """The attributes of a link that opens one of the firm's pages in the dialog."""
    url = context["firm"].url(name, *args, **query)
    return format_html('href="{0}" hx-get="{0}" hx-target="#dialog" hx-swap="innerHTML"', url)
