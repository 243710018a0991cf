from datetime import date

from timeentries.approvals import services, setup
from timeentries.approvals.review import tasks_for
from timeentries.models import Entry

MONDAY, WEDNESDAY, SUNDAY = date(2026, 3, 9), date(2026, 3, 11), date(2026, 3, 15)


def chain(owner, subject, *levels):
    """A level is an approver, or an approver and a stand-in."""
    levels = [setup.Approvers(*each) if isinstance(each, tuple) else setup.Approvers(each) for each in levels]
    return setup.set_chain(actor=owner, subject=subject, levels=levels)


def submit(member, day=WEDNESDAY):
    return services.submit_week(actor=member, member_id=member.pk, day=day)


def steps_for(member):
    return [step.pk for task in tasks_for(member) for step in task.steps]


def approve(member):
    """All that is in their queue."""
    return services.approve_weeks(actor=member, step_ids=steps_for(member))


def asked(*members):
    return [member for member in members if tasks_for(member)]


def status(week):
    week.refresh_from_db()
    return week.status


def approved(*entries):
    return [Entry.objects.get(pk=entry.pk).approved for entry in entries]


def told(member):
    return list(member.notifications.filter(read=False).order_by("id").values_list("title", flat=True))
