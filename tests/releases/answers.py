"""What Invup answers about the recorded firm, and how two answers are compared."""

import csv
import re
from hashlib import sha256
from io import StringIO

from django.core import mail
from lxml import html

from tests.jobs.running import run_jobs

YEAR = "date_from=2026-01-01&date_to=2026-12-31"
LISTS = [
    "members", "clients", "services", "projects", "tasks", "topics", "time/rates", "exchange-rates",
    "time/entries", "time/timers", "taxes", "invoices", "payments", "expenses", "budgets", "deals",
    "products", "contracts",
]  # fmt: skip
FILES = ["/pdf", "/xml?syntax=cii", "/xml?syntax=ubl"]
AMOUNT = re.compile(r"[-−]?[€$]?\d+(?:[.,]\d+)+")


def collect(visitor):
    return {request: ask(visitor, request) for request in _requests(visitor)}


def _requests(visitor):
    api, pages = "GET /api/v1", f"/f/{visitor.keys['firm']}"
    yield from (f"{api}/{path}" for path in ["firm", "me", *LISTS])
    for invoice in visitor.listed("invoices"):
        parts = ["", "/entries", "/payments", "/credit-notes", "/deliveries"]
        # A draft's PDF is drawn anew each time, so its look may change.
        parts += [] if invoice["status"] == "draft" else FILES
        yield from (f"{api}/invoices/{invoice['id']}{part}" for part in parts)
        for note in visitor.listed(f"invoices/{invoice['id']}/credit-notes"):
            yield from (f"{api}/invoices/{note['id']}{part}" for part in ("", *FILES))
    for contract in visitor.listed("contracts"):
        yield from (f"{api}/contracts/{contract['id']}{part}" for part in ("", "/runs", "/preview"))
    for by in ("project", "client", "member", "service"):
        yield from (f"{api}/reports/{report}?by={by}&{YEAR}" for report in ("summary", "profitability"))
    for report in ("summary", "detailed", "profitability"):
        yield f"GET {pages}/reports/{report}.csv?{YEAR}"
    for layout in ("invoices", "lines"):
        yield f"POST {pages}/invoices/export/download/?layout={layout}&{YEAR}"
    for day in ("2026-02-15", "2026-04-15"):
        yield f"GET {pages}/invoices/ageing/?on={day}"
    for client in sorted({invoice["client_id"] for invoice in visitor.listed("invoices")}):
        yield f"GET {pages}/invoices/statements/{client}/?{YEAR}"


def ask(visitor, request):
    method, path = request.split()
    response = getattr(visitor, method.lower())(path)
    assert response.status_code == 200, (request, response.status_code, response.getvalue()[:300])
    content, kind = response.getvalue(), response["Content-Type"].partition(";")[0]
    if kind == "application/json":
        return response.json()
    if kind == "text/csv":
        return list(csv.DictReader(StringIO(content.decode("utf-8-sig"))))
    if kind == "text/html":
        # A page's words and layout are free to change.
        amounts = AMOUNT.findall(" ".join(html.fromstring(content.decode()).xpath("//table//text()")))
        assert amounts, request
        return {"amounts_on_page": amounts}
    return {"sha256": sha256(content).hexdigest()}


def after_jobs(visitor):
    """Runs the queue, and returns what came of it."""
    mail.outbox = []
    run_jobs()
    return {
        "mailed": sorted(message.to for message in mail.outbox),
        "invoices": [[each["status"], each["total"]] for each in visitor.listed("invoices")],
        "entries": [[each["date"], each["seconds"]] for each in visitor.listed("time/entries")],
    }


def differences(old, new, place=""):
    """Fields, columns and a page's amounts may be added. What was there may not change."""
    if place.endswith(".amounts_on_page"):
        rest = iter(new)
        if not all(amount in rest for amount in old):
            yield f"{place} were {old}, and are {new}"
    elif isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif old != new:
        yield f"{place} was {old!r}, and is {new!r}"


def audit_log(visitor, number=1):
    """The text of this page of it, and of those that follow."""
    page = html.fromstring(visitor.get(f"/f/{visitor.keys['firm']}/audit/?page={number}").content.decode())
    has_more = page.xpath(f"//a[contains(@href, 'page={number + 1}')]")
    return page.text_content() + (audit_log(visitor, number + 1) if has_more else "")
