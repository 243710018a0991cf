from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, PAGE_SIZE, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.chain import Scope
from rates.directory.grades import services
from rates.directory.grades.forms import GradeNameForm, GradeSheet, NewGradeForm
from rates.directory.grades.queries import holders_by_grade
from rates.pages.matrix.queries import lines_of, own_rates, rates_of
from rates.pages.rate_forms.views import sheet_page
from rates.queries import grades_of


@firm_view(Permission.SET_RATES)
def grade_list(request: FirmRequest) -> HttpResponse:
    firm, grades = request.firm, list(grades_of(request.member))
    rates = own_rates(firm, [(Scope(grade_id=grade.pk), firm.currency) for grade in grades], request.today)
    holders = holders_by_grade(request.member, request.today)
    rows = [(grade, rate, holders[grade.pk]) for grade, rate in zip(grades, rates, strict=True)]
    return render(request, "grades/list.html", {"rows": rows})


@firm_view(Permission.SET_RATES, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form, back = NewGradeForm(posted(request)), request.firm.url("grades:list")
    if form.is_valid():
        with refusals_on(form):
            grade = services.create_grade(actor=request.member, name=form.cleaned_data["name"])
            return done(request, request.firm.url("grades:show", grade.pk), f"Added {grade}.")
    context = {"form": form, "title": "New grade", "action": "Add grade", "cancel_url": back}
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.SET_RATES, FORM)
def show(request: FirmRequest, grade_id: int) -> HttpResponse:
    actor, today = request.member, request.today
    grade = find(grades_of(actor), pk=grade_id)
    context = {
        "grade": grade,
        "lines": lines_of(actor, list(rates_of(actor).filter(grade=grade)[:PAGE_SIZE]), today),
        "holders": holders_by_grade(actor, today)[grade.pk],
    }
    sheet = GradeSheet(posted(request), actor=actor, today=today, grade=grade)
    return sheet_page(request, sheet, "grades/show.html", context)


@firm_view(Permission.SET_RATES, FORM)
def rename(request: FirmRequest, grade_id: int) -> HttpResponse:
    grade, back = find(grades_of(request.member), pk=grade_id), request.firm.url("grades:show", grade_id)
    form = GradeNameForm(posted(request), initial={"name": grade.name})
    if form.is_valid():
        with refusals_on(form):
            services.rename_grade(actor=request.member, grade_id=grade_id, name=form.cleaned_data["name"])
            return done(request, back, "Saved.")
    context = {"form": form, "title": "Rename grade", "action": "Save", "cancel_url": back}
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.SET_RATES, FORM)
def delete(request: FirmRequest, grade_id: int) -> HttpResponse:
    grade = find(grades_of(request.member), pk=grade_id)
    if request.method == "POST":
        services.delete_grade(actor=request.member, grade_id=grade_id)
        return done(request, request.firm.url("grades:list"), f"Deleted {grade}.")
    context = {
        "title": f"Delete {grade}?",
        "message": "Its rates are deleted with it. A grade can be deleted only if no member has or had it.",
        "action": "Delete grade",
        "danger": True,
        "cancel_url": request.firm.url("grades:show", grade_id),
    }
    return render(request, "components/confirm.html", context)
