import re
from html import unescape

from django.utils.html import strip_tags

from invoicing.billing.selection import Selection
from invoicing.billing.services import create_invoice
from tests.factories import DAY, AssignmentFactory

ALL_TIME = {"date_from": "", "date_to": ""}


def text_of(response, part=None):
    """The words of a page, or of its first element of one kind."""
    html = response.text
    if part:
        html = re.search(rf"<{part}\b.*?</{part}>", html, re.DOTALL)[0]
    return " ".join(unescape(strip_tags(html.replace("<", " <"))).split())


def rows_of(response):
    return [row for day in response.context.get("days") or [] for row in day.rows]


def typed(project, /, **fields):
    return {"project": project.pk, "date": DAY, "seconds": "1:00", "billable": "on", **fields}


def assign(member, project, service=None):
    AssignmentFactory(member=member, project=project, service=service)


def bill(actor, client):
    return create_invoice(actor=actor, selection=Selection(client))
