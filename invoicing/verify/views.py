from django.http import HttpResponse
from django.shortcuts import render

from invoicing.verify.queries import verify_books
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view


@firm_view(Permission.MANAGE_FIRM)
def verify(request: FirmRequest) -> HttpResponse:
    verdicts = verify_books(request.firm)
    context = {"verdicts": verdicts, "found": sum(verdict.found for verdict in verdicts)}
    return render(request, "books/verify.html", context)
