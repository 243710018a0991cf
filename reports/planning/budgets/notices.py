from invup.firms.queries import active_members_of
from invup.jobs.daily import daily
from invup.models import Firm, Member
from invup.money import trim
from invup.notifications.services import notify
from invup.roles import Permission
from rates.queries import managers_of
from reports.planning.budgets.queries import running_burns, size_of


@daily(name="reports.budgets.notices.warn_of_budgets", hour=7)
def warn_of_budgets(firm: Firm) -> None:
    """Once at a budget's threshold, and once when it is used up. A new size starts afresh."""
    invup = Member.unattended(firm)
    admins = []
    for member in active_members_of(invup):
        member.firm = firm
        if member.can(Permission.MANAGE_FIRM):
            admins.append(member)
    for burn in running_burns(invup):
        if burn.past_threshold:
            budget = burn.budget
            reached = 100 if burn.percent >= 100 else budget.threshold
            managers = set(managers_of(firm, [budget.project_id])) - set(admins)
            for members, page in ((admins, "projects:show"), (managers, "managed:show")):
                notify(
                    firm,
                    members,
                    title=f"{budget.project} has used {burn.percent}% of its budget",
                    detail=f"{burn.summary}: {burn.rest}.",
                    path=firm.url(page, budget.project_id),
                    key=f"budget:{budget.pk}:{trim(size_of(budget), 0)}{budget.currency}:{reached}",
                )
