from decimal import Decimal

import pytest

from invoicing.setup.services import update_client_terms, update_settings
from invup.models import AuditEvent
from invup.refusals import Refusal
from tests.factories import EntryFactory, InvoiceFactory, RateFactory
from tests.invoicing.actions import preview
from tests.rows import configure
from timeentries.models import Entry
from timeentries.writedowns.services import set_billed_time


@pytest.mark.parametrize(
    ("minutes", "step", "direction", "per", "quantity", "amount"),
    [
        ([40], 36, "nearest", "entry", "0.67", "90.45"),
        ([7, 7], 900, "up", "entry", "0.50", "67.50"),
        ([7, 7], 900, "up", "line", "0.25", "33.75"),
        ([7, 7], 900, "nearest", "entry", "0.00", "0.00"),
        ([7.5], 900, "nearest", "entry", "0.25", "33.75"),
        ([59, 59], 3600, "down", "line", "1.00", "135.00"),
        ([30], 1800, "up", "entry", "0.50", "67.50"),
    ],
)
def test_billed_time_is_rounded_but_never_recorded_time(
    firm, admin, customer, project, minutes, step, direction, per, quantity, amount
):
    RateFactory(firm=firm, bill_rate=135)
    update_settings(actor=admin, rounding_step=step, rounding_direction=direction, rounding_per=per)
    for each in minutes:
        EntryFactory(member=admin, project=project, minutes=each)

    line = InvoiceFactory(actor=admin, client=customer).lines.get()

    assert (line.quantity, line.amount) == (Decimal(quantity), Decimal(amount))
    assert [entry.billed_time / 60 for entry in Entry.objects.all()] == minutes


def test_a_line_rounds_the_time_at_each_rate_and_a_client_can_differ(firm, admin, staff, customer, project):
    for member, rate in ((admin, 200), (staff, 100)):
        RateFactory(firm=firm, bill_rate=rate, member=member)
        EntryFactory(member=member, project=project, minutes=6)
    update_settings(actor=admin, rounding_step=900, rounding_direction="up", rounding_per="line")
    assert preview(admin, customer).subtotal == 75

    update_client_terms(actor=admin, client_id=customer.pk, rounding_step=0)

    assert preview(admin, customer).subtotal == 30


def test_a_write_down_is_billed_audited_and_then_fixed(as_, firm, accountant, staff, customer, project):
    RateFactory(firm=firm, bill_rate=120)
    entry = EntryFactory(member=staff, project=project, minutes=300)
    configure(firm, locked_until=entry.date)
    url = firm.url("writedowns:edit", entry.pk)

    assert as_(accountant).post(url, {"billed_seconds": "25"}).status_code == 422
    as_(accountant).post(url, {"billed_seconds": "3", "reason": "Training"})

    assert InvoiceFactory(actor=accountant, client=customer).total == 360
    assert Entry.objects.get().seconds == 18000
    assert AuditEvent.objects.get(area="time").changes == {"billed time": ["5:00", "3:00"]}
    with pytest.raises(Refusal, match="has been invoiced"):
        set_billed_time(actor=accountant, entry_id=entry.pk, billed_seconds=None)
