"""Where an invoice stands on a given day. Worked out in SQL, so that lists can filter on it."""

from datetime import date

from django.db import models
from django.db.models import Case, F, Q, Value, When

from invoicing.invoices.models import OVERPAID, OWED, STANDING, Status


class State(models.TextChoices):
    DRAFT = "draft"
    ISSUED = "issued"
    PART_PAID = "part_paid", "Part-paid"
    OVERDUE = "overdue"
    PAID = "paid"
    REFUND_DUE = "refund_due", "Refund due"
    CREDITED = "credited"
    WRITTEN_OFF = "written_off", "Written off"
    VOID = "void"


def state_on(today: date) -> Case:
    rules = [
        (Q(status=Status.DRAFT), State.DRAFT),
        (Q(status=Status.VOID), State.VOID),
        (OWED & Q(due_on__lt=today), State.OVERDUE),
        (OWED & Q(paid__gt=0), State.PART_PAID),
        (OVERPAID, State.REFUND_DUE),
        (~OWED & Q(written_off__gt=0), State.WRITTEN_OFF),
        (Q(paid__gt=0) | STANDING & Q(total=0), State.PAID),
        (Q(credited__gt=0, credited=F("total")), State.CREDITED),
    ]
    return Case(
        *(When(rule, then=Value(state.value)) for rule, state in rules), default=Value(State.ISSUED.value)
    )
