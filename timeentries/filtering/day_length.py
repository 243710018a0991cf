from django import forms

from invup.models import Firm


def day_of_chosen_project(form: forms.Form, firm: Firm) -> int:
    """The seconds in `1d`, on a form with a `project`. That field reports its own errors."""
    try:
        project = form.fields["project"].clean(form["project"].value())
    except forms.ValidationError:
        return firm.day_seconds
    return int(project.day_seconds or firm.day_seconds)
