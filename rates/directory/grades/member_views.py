from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.firms.queries import members_of
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.directory.grades import services
from rates.directory.grades.forms import MemberGradeForm
from rates.directory.grades.queries import gradings_without, member_grades_of
from rates.editing.proposals import Proposal, effect_url, show_effect
from rates.queries import grades_of


@firm_view(Permission.SET_RATES)
def panel(request: FirmRequest, member_id: int) -> HttpResponse:
    member = find(members_of(request.member), pk=member_id)
    if request.htmx and not grades_of(request.member).exists():
        return HttpResponse()
    history = list(member_grades_of(request.member, member))
    begun = (each for each in history if (each.effective_from or request.today) <= request.today)
    context = {"member": member, "history": history, "current": next(begun, None)}
    return render(request, "grades/member.html#panel" if request.htmx else "grades/member.html", context)


@firm_view(Permission.SET_RATES, FORM)
def change(request: FirmRequest, member_id: int) -> HttpResponse:
    actor, back = request.member, request.firm.url("members:show", member_id)
    member = find(members_of(actor), pk=member_id)
    is_first = not member_grades_of(actor, member).exists()
    initial = {"effective_from": None if is_first else request.today}
    form = MemberGradeForm(posted(request), actor=actor, member=member, initial=initial)
    if "effect" in request.POST:
        return show_effect(request.firm, form.proposal())
    if form.is_valid():
        with refusals_on(form):
            services.set_member_grade(actor=actor, **form.values())
            return done(request, back, "Grade saved.")
    return render_form(request, "grades/change.html", {"form": form, "member": member, "back": back})


@firm_view(Permission.SET_RATES, FORM)
def remove(request: FirmRequest, member_id: int, member_grade_id: int) -> HttpResponse:
    actor, back = request.member, request.firm.url("members:show", member_id)
    member = find(members_of(actor), pk=member_id)
    held = find(member_grades_of(actor, member), pk=member_grade_id)
    if request.method == "POST":
        services.remove_member_grade(actor=actor, member_id=member_id, member_grade_id=held.pk)
        return done(request, back, "Grade removed.")
    proposal = Proposal(gradings={member_id: gradings_without(actor, member, held.effective_from)})
    context = {"held": held, "effect_url": effect_url(request.firm, proposal), "cancel_url": back}
    context |= {"title": f"Remove this grade of {member}?", "action": "Remove", "danger": True}
    return render(request, "grades/remove.html", context)
