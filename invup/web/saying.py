"""Words that a client reads, in templates.

Django's own tags trust a translation as markup, and here it may be a firm's own wording.
"""

from typing import Any

from django import template
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext, ngettext

from invup.text.languages import current_language

register = template.Library()
register.simple_tag(current_language)


@register.simple_tag(takes_context=True)
def say(context: template.Context, message: str, plural: str = "", **values: Any) -> str:
    """`{% say "Due on {day}" day=due_on|day %}`. A `plural` is chosen by the value `count`."""
    text = ngettext(message, plural, values["count"]) if plural else gettext(message)
    if not context.autoescape:
        return text.format(**values)
    return mark_safe(escape(text).format(**{name: conditional_escape(each) for name, each in values.items()}))


@register.filter
def strong(text: str) -> str:
    return format_html("<strong>{}</strong>", text)
