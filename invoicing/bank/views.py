from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.utils import timezone

from invoicing.bank import services
from invoicing.bank.forms import PaymentForm, ReversalForm, UploadForm, read_tokens, token_of
from invoicing.bank.importing import import_statement
from invoicing.bank.proposals import propose
from invoicing.bank.queries import State, transactions_in, transactions_of
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text.strings import count_of, shorten
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from timeentries.imports.reader.questions import Unanswered

_NOTES_SHOWN = 4


@firm_view(Permission.INVOICE, FORM)
def show(request: FirmRequest) -> HttpResponse:
    form = forms.Form(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return done(request, request.get_full_path(), _act_on_ticked(request))
    state = request.GET.get("state") if request.GET.get("state") in State.values else State.WAITING
    lines = transactions_in(request.member, str(state)).select_related("remittance__client")
    is_waiting = state == State.WAITING
    page = page_of(request, lines if is_waiting else lines.reverse())
    rows = []
    for proposal in propose(request.member, list(page), request.today) if is_waiting else []:
        token = token_of(proposal.line, proposal.match)
        rows.append(
            (proposal, token, token in request.POST.getlist("lines") if form.is_bound else proposal.is_sure)
        )
    context = {
        "form": form,
        "page": page,
        "rows": rows,
        "state": state,
        "states": State.choices,
        "is_unused": not page and not transactions_of(request.member).exists(),
    }
    return render_form(request, "bank/list.html", context)


def _act_on_ticked(request: FirmRequest) -> str:
    chosen = read_tokens(request.POST.getlist("lines"))
    if "set_aside" in request.POST:
        services.set_aside(actor=request.member, transaction_ids=list(chosen))
        return f"Set aside {count_of(len(chosen), 'line')}."
    matches = [match for match in chosen.values() if match]
    if not matches:
        raise Invalid("The ticked lines have no proposal. Use Choose to match each one.")
    services.confirm_matches(actor=request.member, matches=matches, today=request.today)
    left = (
        f" Left waiting, with no proposal: {len(chosen) - len(matches)}."
        if len(chosen) > len(matches)
        else ""
    )
    return f"Confirmed {count_of(len(matches), 'match', 'matches')}.{left}"


@firm_view(Permission.INVOICE, FORM)
def upload(request: FirmRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        file, interview = form.cleaned_data["file"], form.interview()
        try:
            with refusals_on(form):
                imported = import_statement(
                    actor=request.member,
                    content=file.read(),
                    file_name=file.name,
                    interview=interview,
                    now=timezone.now(),
                )
                if imported.notes:
                    more = len(imported.notes) - _NOTES_SHOWN
                    notes = imported.notes[:_NOTES_SHOWN] + [f"And {more:,} more like these."] * (more > 0)
                    messages.warning(request, " ".join(notes))
                return done(request, request.firm.url("bank:list"), str(imported))
        except Unanswered:
            form.ask(interview)
    return render_form(request, "bank/upload.html", {"form": form})


@firm_view(Permission.INVOICE, FORM)
def choose(request: FirmRequest, transaction_id: int) -> HttpResponse:
    line = find(transactions_of(request.member), pk=transaction_id)
    form: PaymentForm | ReversalForm
    if line.is_reversal:
        form = ReversalForm(posted(request), line=line)
    else:
        form = PaymentForm(posted(request), actor=request.member, line=line)
    if form.is_valid():
        with refusals_on(form):
            services.confirm_matches(actor=request.member, matches=[form.match()], today=request.today)
            return done(request, request.firm.url("bank:list"), f"Matched the {line}.")
    if not form.is_bound:
        [proposal] = propose(request.member, [line], request.today)
        invoices = [invoice for invoice, _ in proposal.allocations]
        form.initial = {"client": proposal.client, "invoices": invoices, "remittance": proposal.remittance}
    context = {
        "form": form,
        "title": f"Match the {line}",
        "message": shorten(": ".join(filter(None, (line.party, line.text or line.reference))), 300),
        "action": "Reverse payment" if line.is_reversal else "Record payment",
        "danger": line.is_reversal,
        "cancel_url": request.firm.url("bank:list"),
    }
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.INVOICE, POST)
def reopen(request: FirmRequest, transaction_id: int) -> HttpResponse:
    line = services.reopen(actor=request.member, transaction_id=transaction_id)
    return done(request, request.firm.url("bank:list"), f"The {line} is waiting to be matched.")
