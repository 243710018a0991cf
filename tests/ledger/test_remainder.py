"""The roll-forward calls any remainder "billed twice", so `verify` must notice each that is not."""

from django.db import transaction

from invoicing.ledger.queries import roll_forward
from tests.books.test_verify import damage
from tests.factories import CreditNoteFactory
from tests.ledger.rolling import APRIL, MARCH, MAY, faults

_ISSUE = "UPDATE invoicing_allocation SET {} WHERE cause = 'issue'"
_INVOICED = "UPDATE timeentries_entry SET {} WHERE invoiced"
DAMAGE = [
    _INVOICED.format("seconds = seconds + 60"),
    _INVOICED.format("currency = 'EUR'"),
    _INVOICED.format("member_id = (SELECT member_id FROM timeentries_entry WHERE billed_seconds > 0)"),
    _ISSUE.format("cleared = cleared - 5, rounding = rounding + 5"),
    _ISSUE.format("cleared = cleared - 5, work_cleared = work_cleared - 5, rounding = rounding + 5"),
    _ISSUE.format("work_currency = 'EUR'"),
    _ISSUE.format("kind = 'deposit'"),
    _ISSUE.format("dated_on = '2026-03-31'"),
    "UPDATE invoicing_link SET drafted_rate = 1, drafted_seconds = seconds WHERE NOT released",
    "UPDATE invoicing_link SET returns_on = '2026-06-01' WHERE released",
    "UPDATE invoicing_allocation SET dated_on = '2026-06-01' WHERE cause = 'release'",
    "DELETE FROM invoicing_allocation WHERE cause = 'release'",
]


def has_remainder(actor):
    periods = (MARCH, APRIL, MAY)
    return any(roll["rebilled"] for period in periods for roll in roll_forward(actor, *period, "member"))


def test_verify_notices_whatever_leaves_a_false_remainder(firm, admin, case):
    CreditNoteFactory(
        actor=admin, invoice=case.invoice, entry_ids=[case.junior.pk], release=True, issued_on=MAY[1]
    )
    assert (has_remainder(admin), faults(firm)) == (False, [])
    for sql in DAMAGE:
        with transaction.atomic():
            damage(sql)
            assert has_remainder(admin), sql
            assert faults(firm), sql
            transaction.set_rollback(True)
