import pytest

from invup.audit.models import AuditEvent
from tests.approvals.support import told
from tests.factories import DAY, EntryFactory
from tests.time.support import text_of
from timeentries.models import Entry
from timeentries.services import delete_entry, edit_entry
from timeentries.writedowns.services import set_billed_time

HOUR = 3600


@pytest.fixture
def entry(staff, project):
    return EntryFactory(member=staff, project=project, seconds=5 * HOUR)


@pytest.mark.parametrize(
    ("billed", "lengths", "expected"),
    [(3, [6], 3), (3, [4], 3), (3, [2], 2), (3, [2, 5], 2), (0, [4], 0), (6, [4], 6)],
)
def test_billed_time_outlasts_a_new_length(entry, staff, accountant, owner, billed, lengths, expected):
    set_billed_time(actor=owner, entry_id=entry.pk, billed_seconds=HOUR)
    set_billed_time(actor=accountant, entry_id=entry.pk, billed_seconds=billed * HOUR)
    for hours in lengths:
        edit_entry(actor=staff, entry_id=entry.pk, seconds=hours * HOUR)

    assert Entry.objects.get().billed_time == expected * HOUR
    assert (len(told(accountant)), told(owner)) == (len(lengths), [])
    assert f"It is billed as {expected}:00 h." in accountant.notifications.latest("id").detail
    assert AuditEvent.objects.latest("id").changes["duration"][1] == f"{lengths[-1]}:00"


def test_a_capped_write_down_can_be_lifted(entry, staff, accountant):
    set_billed_time(actor=accountant, entry_id=entry.pk, billed_seconds=3 * HOUR)
    edit_entry(actor=staff, entry_id=entry.pk, seconds=2 * HOUR)
    set_billed_time(actor=accountant, entry_id=entry.pk, billed_seconds=None)
    assert edit_entry(actor=staff, entry_id=entry.pk, seconds=4 * HOUR).billed_time == 4 * HOUR


def test_all_who_invoice_are_told_when_its_author_is_unknown(entry, staff, accountant, owner):
    Entry.objects.update(billed_seconds=HOUR)
    edit_entry(actor=owner, entry_id=entry.pk, description="Tidied")
    edit_entry(actor=owner, entry_id=entry.pk, seconds=2 * HOUR)
    assert [len(told(member)) for member in (accountant, owner, staff)] == [1, 0, 0]


def test_deleting_a_written_down_entry_is_not_silent(firm, entry, staff, accountant, project, as_):
    set_billed_time(actor=accountant, entry_id=entry.pk, billed_seconds=HOUR)
    emptied = {"project": project.pk, "day": DAY, "seen": 5 * HOUR, "seconds": ""}
    Entry.objects.update(description="")
    assert "also deletes its billed time" in text_of(
        as_(staff).post(firm.url("grid:save", week=DAY), emptied)
    )
    delete_entry(actor=staff, entry_id=entry.pk)
    assert told(accountant) == ["Sam Staff deleted time that was written down or up"]
