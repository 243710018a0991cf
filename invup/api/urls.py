"""The API, its schema and its reference page. The routers of the apps above are named by string only."""

from functools import cache
from typing import Any, NoReturn

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern, path, re_path, reverse
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.parser import Parser

from invup.api import errors, etags
from invup.api.auth import behind_token
from invup.api.routing import ERROR

RESOURCES = [
    "timeentries.api.firm",
    "invup.api.members",
    "rates.api.clients",
    "invoicing.api.contacts",
    "rates.api.service_types",
    "rates.api.projects",
    "rates.api.milestones",
    "rates.api.tasks",
    "rates.api.topics",
    "rates.api.grades",
    "rates.api.rate_rows",
    "invoicing.api.rate_rises",
    "rates.api.exchange_rates",
    "timeentries.api.entries",
    "timeentries.api.explanations",
    "timeentries.api.timers",
    "invoicing.api.taxes",
    "invoicing.api.look",
    "invoicing.api.invoice_settings",
    "invoicing.api.wording",
    "invoicing.api.billing",
    "invoicing.api.invoices",
    "invoicing.api.deposits",
    "invoicing.api.lines",
    "invoicing.api.reviews",
    "invoicing.api.payments",
    "invoicing.api.remittances",
    "invoicing.api.write_offs",
    "invoicing.api.ageing",
    "invoicing.api.card_payments",
    "invoicing.api.bank",
    "invoicing.api.credit_notes",
    "invoicing.api.journal",
    "invoicing.api.sending",
    "invoicing.api.statements",
    "invoicing.api.closing",
    "timeentries.api.expenses",
    "timeentries.api.receipts",
    "timeentries.api.expense_categories",
    "reports.api.budgets",
    "reports.api.deals",
    "invoicing.api.products",
    "invoicing.api.contracts",
    "invoicing.api.runs",
    "reports.api.figures",
    "reports.api.tax",
    "reports.api.realization",
    "reports.api.wip",
]
INTRODUCTION = """Make a token under **API tokens** in your firm, and paste it into **Authorize**.
Requests tried here change your firm's real data.

Ids are integers, dates are ISO, and money is a decimal string. Lists are paged by `limit` and `offset`.
`PATCH` changes only the fields that it is sent. What the token's member may not see is absent."""


class Api(NinjaAPI):
    def on_exception(self, request: HttpRequest, exc: Any) -> NoReturn:
        """An error that became a response here would leave the gate's transaction to commit."""
        raise exc


class AlreadyRead(Parser):
    def parse_body(self, request: Any) -> dict[str, Any]:
        return request.payload


api = Api(title="Invup API", version="1", description=INTRODUCTION, parser=AlreadyRead(), openapi_url=None)
for module in RESOURCES:
    api.add_router("", f"{module}.routes")


@cache
def openapi() -> dict[str, Any]:
    schema = api.get_openapi_schema(path_prefix=reverse("api:root"))
    schema["components"]["schemas"]["Error"] = errors.SCHEMA
    schema["components"]["securitySchemes"] = {"Token": {"type": "http", "scheme": "bearer"}}
    _offer_if_match(schema["paths"])
    return {**schema, "security": [{"Token": []}]}


def _offer_if_match(paths: dict[str, Any]) -> None:
    """Only now is it known which paths lie under a record."""
    for route, operations in paths.items():
        if etags.record_above(route.removeprefix(reverse("api:root")).replace("{", "{int:")):
            for operation in (operations[method] for method in operations.keys() - {"get"}):
                operation["parameters"] = [*operation["parameters"], etags.PARAMETER]
                operation["responses"][412] = {"description": errors.MEANINGS[412], "content": ERROR}


def show_schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())


def show_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


app_name = "api"
urlpatterns = [
    path("openapi.json", csrf_exempt(show_schema), name="schema"),
    path("docs", csrf_exempt(show_docs), name="docs"),
    *(
        URLPattern(route.pattern, behind_token(route.callback), name=route.name)
        for route in api.urls[0]
        if isinstance(route, URLPattern) and route.name != "api-root"
    ),
    re_path("", csrf_exempt(errors.no_such_path), name="root"),
]
