from django.db import transaction

from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Unconfirmed
from invup.roles import Permission
from reports.saved.models import SavedReport
from reports.saved.queries import saved_by


@transaction.atomic
def save_report(*, actor: Member, name: str, tab: str, query: str, confirmed: bool = False) -> SavedReport:
    actor.require(Permission.LOG_TIME)
    values = cleaned(SavedReport, {"name": name, "tab": tab, "query": query})
    report, is_new = SavedReport.objects.get_or_create(
        firm=actor.firm, member=actor, name=values.pop("name"), defaults=values
    )
    if not is_new and (report.tab, report.query) != (values["tab"], values["query"]):
        if not confirmed:
            raise Unconfirmed(f"You already have a report called “{report.name}”. Saving replaces it.")
        saved_by(actor).filter(pk=report.pk).update(**values)
        report.refresh_from_db()
    return report


@transaction.atomic
def delete_report(*, actor: Member, report_id: int) -> None:
    find(saved_by(actor), pk=report_id).delete()
