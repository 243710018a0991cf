from django.http import HttpResponse

from invoicing.wording.forms import WordingForm
from invoicing.wording.queries import phrases_of
from invoicing.wording.services import set_wording
from invup.columns import Language
from invup.db.finding import NotFound
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest) -> HttpResponse:
    language = request.GET.get("language", request.firm.language)
    if language not in Language.values:
        raise NotFound
    form = WordingForm(posted(request), phrases_of(request.member, language))
    if form.is_valid():
        with refusals_on(form):
            set_wording(actor=request.member, language=language, texts=form.texts())
            return done(request, request.firm.url("wording:edit", language=language), "Wording saved.")
    context = {"form": form, "language": language, "languages": Language.choices}
    return render_form(request, "wording/edit.html", context)
