import pytest

from invup.models import AuditEvent
from invup.refusals import Refusal
from rates.models import Project, Rate
from tests.factories import EntryFactory, InvoiceFactory, MemberFactory, RateFactory
from tests.queries import count_queries
from tests.rows import configure
from timeentries.models import Entry
from timeentries.rerating.preview import Action, Rerating, preview_rerating
from timeentries.rerating.services import rerate_entries


def locks():
    return list(Entry.objects.order_by("id").values_list("locked_rate", flat=True))


@pytest.fixture
def entries(firm, admin, staff, customer, project):
    """Three locked 2 h entries at 100, of which the first is invoiced. The rate is now 110."""
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100, project=project)
    entries = [EntryFactory(member=member, project=project, minutes=120) for member in (staff, staff, admin)]
    InvoiceFactory(actor=admin, client=customer, entry_ids=frozenset({entries[0].pk}))
    Rate.objects.update(bill_rate=110)
    return entries


def test_the_preview_gives_the_difference_and_confirming_saves_it(as_, firm, admin, entries):
    configure(firm, locked_until=entries[0].date)
    url, browser = firm.url("rerating:review"), as_(admin)

    page = browser.get(url)
    assert "Re-rate 2 entries" in page.text
    assert "+40.00 USD" in page.text
    assert locks() == [100, 100, 100]

    browser.post(url, {"fingerprint": page.context["preview"].fingerprint})
    assert locks() == [100, 110, 110]
    assert AuditEvent.objects.filter(
        area="lock", summary="Re-rated 2 entries: +40.00 USD in hours × rate"
    ).exists()


def test_a_stale_preview_saves_nothing(admin, entries):
    seen = preview_rerating(admin, Rerating()).fingerprint
    Rate.objects.update(bill_rate=111)

    with pytest.raises(Refusal, match="have changed"):
        rerate_entries(actor=admin, rerating=Rerating(), fingerprint=seen)


def test_a_row_can_be_left_out_of_unlocking(admin, entries):
    own = preview_rerating(admin, Rerating(Action.UNLOCK)).groups[0]

    rerate_entries(actor=admin, rerating=Rerating(Action.UNLOCK, left_out_keys=[own.change.key]))

    assert locks() == [100, None, 100]


def test_a_lock_that_no_rate_would_replace_stays(admin, entries):
    Rate.objects.all().delete()

    preview = preview_rerating(admin, Rerating())

    assert (preview.groups, preview.without_rate) == ([], 2)


def test_entries_follow_their_project_into_another_currency(firm, admin, project, entries):
    Project.objects.update(currency="EUR")
    RateFactory(firm=firm, bill_rate=90, project=project, currency="EUR")

    saved = rerate_entries(actor=admin, rerating=Rerating())

    assert [(shift.currency, shift.difference) for shift in saved.total.shifts] == [
        ("EUR", 360),
        ("USD", -400),
    ]
    assert list(Entry.objects.order_by("id").values_list("currency", flat=True)) == ["USD", "EUR", "EUR"]


def test_only_unknown_costs_are_filled_in(firm, admin, staff, entries):
    Entry.objects.filter(pk=entries[1].pk).update(cost_rate=0)
    RateFactory(firm=firm, cost_rate=50, member=staff)

    rerate_entries(actor=admin, rerating=Rerating(Action.FILL_COSTS))

    assert list(Entry.objects.order_by("id").values_list("cost_rate", flat=True)) == [50, 0, None]
    assert locks() == [100, 100, 100]


def test_queries_do_not_grow_with_rows(as_, firm, admin, project, entries):
    url = firm.url("rerating:review", action="unlock")
    before = count_queries(as_(admin), url)
    for _ in range(3):
        EntryFactory(member=MemberFactory(firm=firm), project=project)

    assert count_queries(as_(admin), url) == before
