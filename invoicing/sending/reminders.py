"""Mail to clients whose invoices are overdue."""

from collections.abc import Collection
from datetime import date, timedelta
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.sending import mail, queries
from invoicing.sending.delivery import queue_mail
from invoicing.sending.links import new_link
from invoicing.sending.models import ClientLink, Delivery, ReminderExemption, ReminderSettings
from invoicing.sending.recipients import AddressBook
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.validation import cleaned
from invup.jobs.daily import daily
from invup.models import Firm, Member
from invup.refusals import Invalid
from invup.roles import Permission
from rates.models import Client

HOUR = 9
MAX_REMINDERS = 6
MAX_DAYS = 365
# A reminder that could not go out on its day is dropped after this long.
DAYS_LATE = 7
# No reminder follows another mail about the invoice sooner than this.
QUIET_DAYS = 3
USUAL_DAYS = (7, 14, 30)
USUAL_MESSAGE = gettext_noop(
    "Hello,\n\nWe have not yet received payment for the attached invoice. "
    "If it is already on its way, please ignore this mail.\n\nKind regards,\n{firm}"
)


def reminder_settings_of(firm: Firm) -> ReminderSettings:
    """Unsaved defaults until the firm changes one."""
    found = ReminderSettings.objects.filter(firm=firm).first()
    return found or ReminderSettings(
        firm=firm, days=list(USUAL_DAYS), message=USUAL_MESSAGE.format(firm=firm.name)
    )


@transaction.atomic
def set_reminders(
    *,
    actor: Member,
    today: date,
    is_on: bool,
    days: Collection[int],
    message: str,
    exempt: Collection[Client] = (),
) -> None:
    actor.require(Permission.MANAGE_FIRM)
    firm, days = actor.firm, sorted(set(days))
    if not 0 < len(days) <= MAX_REMINDERS or days[0] < 1 or days[-1] > MAX_DAYS:
        raise Invalid(f"Enter up to {MAX_REMINDERS} numbers, each from 1 to {MAX_DAYS}.", field="days")
    if any(client.firm_id != firm.pk for client in exempt):
        raise Invalid("Choose from this firm's clients.", field="exempt")
    usual = reminder_settings_of(firm)
    schedule, _ = ReminderSettings.objects.select_for_update().get_or_create(
        firm=firm, defaults={"days": usual.days, "message": usual.message, "since": today}
    )
    if (is_on, days) != (schedule.is_on, schedule.days):
        schedule.since = today
    values = {"is_on": is_on, "days": days} | cleaned(ReminderSettings, {"message": message})
    changes = assign(schedule, values)
    schedule.save()

    before = set(Client.objects.filter(firm=firm, pk__in=queries.exempt_client_ids(firm)))
    if before != set(exempt):
        ReminderExemption.objects.filter(firm=firm).delete()
        ReminderExemption.objects.bulk_create(ReminderExemption(firm=firm, client=one) for one in set(exempt))
        changes["exempt clients"] = (sorted(map(str, before)), sorted(map(str, exempt)))
    if changes:
        record(actor, Area.SETTINGS, "Changed the overdue reminders", schedule, changes)


@daily(name="invoicing.sending.reminders.remind", hour=HOUR)
def remind(firm: Firm) -> None:
    queue_reminders(firm=firm, today=timezone.localdate())


@transaction.atomic
def queue_reminders(*, firm: Firm, today: date) -> None:
    schedule = ReminderSettings.objects.select_for_update().filter(firm=firm, is_on=True).first()
    if schedule is None or not settings.MAIL_CONFIGURED:
        return
    earliest = max(schedule.since, today - timedelta(DAYS_LATE))
    reply_to = queries.reply_address(firm)
    invoices = queries.remindable_invoices(firm).select_related("client", "firm").order_by("id")
    # The latest first: once that is queued, an earlier one that was missed never is.
    for days in reversed(schedule.days):
        due = invoices.filter(due_on__range=(earliest - timedelta(days), today - timedelta(days)))
        for invoice in due.select_for_update(of=["self"], no_key=True):
            earlier = list(invoice.deliveries.order_by("id"))
            if any(_rules_out(delivery, days, today) for delivery in earlier):
                continue
            if recipients := AddressBook(invoice.client).for_reminders(earlier):
                # A link that the firm revoked stays revoked.
                if not ClientLink.objects.filter(firm=firm, invoice=invoice).exists():
                    new_link(firm, invoice)
                queue_mail(
                    invoice,
                    recipients,
                    request_key=uuid4(),
                    reminder_days=days,
                    reply_to=reply_to,
                    subject=mail.usual_subject(invoice, is_reminder=True),
                    message=_message(schedule, invoice),
                )


def _message(schedule: ReminderSettings, invoice: Invoice) -> str:
    """A message that the firm wrote is in the firm's language, so it goes only with invoices in that."""
    firm, letterhead = invoice.firm, letterhead_of(invoice)
    if schedule.message != USUAL_MESSAGE.format(firm=firm.name) and letterhead.language == firm.language:
        return schedule.message
    with in_language_of(invoice, letterhead):
        return gettext(USUAL_MESSAGE).format(firm=firm.name)


def _rules_out(delivery: Delivery, days: int, today: date) -> bool:
    is_recent = today - timezone.localdate(delivery.changed_at) < timedelta(QUIET_DAYS)
    return delivery.is_pending or is_recent or (delivery.reminder_days or 0) >= days
