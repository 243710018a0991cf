from datetime import date
from decimal import Decimal as D

import pytest
from django.db import IntegrityError, transaction

from invoicing.billing.selection import ConvertTo
from invoicing.exports.models import Layout
from invoicing.invoices.drafts import delete_draft, delete_line, edit_draft, edit_line
from invoicing.invoices.models import Invoice, Link
from invoicing.sending.links import share_invoice
from invup.audit.models import AuditEvent
from invup.refusals import Invalid, Refusal, Unconfirmed
from tests.api.calling import Api
from tests.contracts.running import APRIL, MAY, monthly, retainer, run
from tests.days.working import figures, log
from tests.documents.reading import text_of
from tests.expenses.support import euro_is, spend
from tests.exports.importers import download
from tests.factories import (
    ISSUE_DAY,
    ClientTermsFactory,
    CreditNoteFactory,
    EntryFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
    TaxFactory,
)
from tests.forms.tabs import Tab
from tests.invoicing.actions import issue, void
from tests.review.reviewing import MENDED, TYPO, faults, hold, review, write_down
from tests.rows import configure


def test_the_client_sees_only_the_time_that_was_cut_and_mended(firm, admin, customer, entry, as_):
    configure(firm, country="DE", tax_id="DE123456788")
    configure(customer, country="FR")
    draft = InvoiceFactory(actor=admin, client=customer, grouping="entry")
    edit_draft(actor=admin, invoice_id=draft.pk, with_appendix=True)

    assert review(admin, draft, entry, minutes=12, description=MENDED) == 60
    assert figures(draft) == [(D("0.2"), "hour", 300, 60)]
    assert write_down(admin, draft) == 60
    entry.refresh_from_db()
    assert (entry.seconds, entry.billed_time, entry.description) == (1440, 1440, TYPO)

    issue(admin, draft)
    token, browser = share_invoice(actor=admin, invoice_id=draft.pk).token, as_(admin)
    time = as_(None).get(firm.url("public_invoice:time", token)).text
    pdf = text_of(browser.get(firm.url("documents:pdf", draft.pk)).getvalue())
    for text in (time, pdf):
        assert "0:12" in text
        assert "0:24" not in text
    others = [
        as_(None).get(firm.url("public_invoice:show", token)).text,
        browser.get(firm.url("documents:xml", draft.pk)).getvalue().decode(),
        str(Api(admin).get(f"invoices/{draft.pk}/entries")),
        *(str(download(browser, firm, layout)) for layout in (Layout.LINES, Layout.XERO, Layout.QUICKBOOKS)),
    ]
    for text in (time, pdf, *others):
        assert MENDED in text
        assert TYPO not in text
    assert faults(firm) == []


def test_a_link_keeps_what_it_was_drafted_at_through_every_change(admin, draft, entry):
    assert review(admin, draft, entry, minutes=12) == 60
    assert review(admin, draft, entry, rate=D(250)) == 50
    link = Link.objects.get()
    assert (link.drafted_seconds, link.drafted_rate, link.seconds, link.rate) == (1440, 300, 720, 250)
    assert AuditEvent.objects.latest("id").summary.startswith("Changed the rate of Sam Staff's entry")

    assert review(admin, draft, entry, no_charge=True) == 0
    assert write_down(admin, draft) == 120
    assert review(admin, draft, entry, minutes=24, no_charge=False) == 120
    assert (write_down(admin, draft), Link.objects.get().source) == (0, "firm-rate")


def test_a_line_follows_its_rates_and_taxes_and_discount_follow_it(admin, staff, customer, project, entry):
    other = EntryFactory(member=staff, project=project, minutes=60)
    draft = InvoiceFactory(actor=admin, client=customer)
    vat = TaxFactory(actor=admin, percent=20)
    edit_draft(actor=admin, invoice_id=draft.pk, tax_ids=[vat.pk], discount_percent=D(10))
    assert review(admin, draft, entry, rate=D(100)) == D("367.20")
    assert figures(draft) == [(1, "piece", 340, 340)]
    assert review(admin, draft, entry, no_charge=True) == 324
    assert figures(draft) == [(1, "hour", 300, 300)]

    issue(admin, draft)
    assert CreditNoteFactory(actor=admin, invoice=draft, entry_ids=[other.pk]).total == 324


def test_a_held_entry_is_billed_later_as_it_was_worked(firm, admin, staff, customer, project, entry):
    log(staff, project, 20, 1)
    draft = InvoiceFactory(actor=admin, client=customer, grouping="single")
    review(admin, draft, entry, minutes=12, description=MENDED)
    assert hold(admin, draft, entry) == 300
    assert (draft.period_start, draft.lines.get().name) == (date(2026, 3, 20), "Audit (Mar 20, 2026)")
    later = InvoiceFactory(actor=admin, client=customer)
    assert (later.total, later.lines.get().links.get().description) == (120, TYPO)
    assert hold(admin, later, entry) == 0
    assert not later.lines.exists()
    assert faults(firm) == []


@pytest.mark.parametrize("is_issued", [False, True])
def test_time_that_is_released_is_billed_again_as_it_was_worked(
    firm, admin, customer, draft, entry, is_issued, as_
):
    review(admin, draft, entry, minutes=12, rate=D(100))
    if is_issued:
        issue(admin, draft)
    asked = as_(admin).get(firm.url("invoices:void" if is_issued else "invoices:delete", draft.pk))
    assert "do not carry over" in asked.text
    void(admin, draft) if is_issued else delete_draft(actor=admin, invoice_id=draft.pk)
    assert InvoiceFactory(actor=admin, client=customer).total == 120
    assert faults(firm) == []


def test_a_typed_amount_is_replaced_only_when_confirmed(admin, draft, entry):
    edit_line(actor=admin, invoice_id=draft.pk, line_id=draft.lines.get().pk, unit_price=D(250), name="Mine")
    assert review(admin, draft, entry, description=MENDED) == 100
    with pytest.raises(Unconfirmed):
        review(admin, draft, entry, minutes=12)
    assert Link.objects.get().seconds == 1440
    assert review(admin, draft, entry, minutes=12, replace_figures=True) == 60
    assert draft.lines.get().name == "Mine"


@pytest.mark.parametrize(
    "change", [{"minutes": -1}, {"minutes": 1441}, {"rate": D(-1)}, {"description": "x" * 100_000}]
)
def test_a_value_out_of_range_is_refused(admin, draft, entry, change):
    with pytest.raises(Invalid):
        review(admin, draft, entry, **change)


def test_an_issued_invoice_cannot_be_reviewed(admin, draft, entry):
    review(admin, draft, entry, minutes=12)
    issue(admin, draft)
    for action in (review, hold):
        with pytest.raises(Refusal, match="has been issued"):
            action(admin, draft, entry)
    with pytest.raises(IntegrityError), transaction.atomic():
        Link.objects.update(seconds=60)


def test_verify_finds_a_review_that_left_no_mark(firm, admin, draft, entry):
    review(admin, draft, entry, minutes=12)
    Invoice.objects.update(has_review=False)
    [fault] = faults(firm)
    assert "is not marked as reviewed" in fault


@pytest.mark.parametrize(("per", "before", "after"), [("entry", 300, 225), ("line", 225, 150)])
def test_the_clients_rounding_still_applies(firm, admin, staff, customer, project, entry, per, before, after):
    terms = ClientTermsFactory(
        firm=firm, client=customer, rounding_step=900, rounding_direction="up", rounding_per=per
    )
    EntryFactory(member=staff, project=project, minutes=17)
    draft = InvoiceFactory(actor=admin, client=customer)
    assert draft.total == before
    configure(terms, rounding_step=360)
    assert review(admin, draft, entry, minutes=12) == after
    assert write_down(admin, draft) == 75


def test_the_form_says_what_rounding_made_of_the_time(firm, admin, customer, entry, as_):
    ClientTermsFactory(firm=firm, client=customer, rounding_step=900, rounding_direction="up")
    draft = InvoiceFactory(actor=admin, client=customer)
    tab = Tab(as_(admin), firm.url("reviews:entry", draft.pk, entry.pk))
    assert not tab.save(seconds="soon")
    assert not tab.save(seconds="12")
    assert Link.objects.get().seconds == 1800
    assert tab.save(seconds="12m")
    assert "With rounding, it bills 0:15 h." in tab.browser.get(firm.url("reviews:show", draft.pk)).text


def test_a_workday_is_rounded_again_as_a_whole(firm, admin, staff, customer):
    project = ProjectFactory(firm=firm, client=customer, rate_unit="day", day_rounding="half")
    RateFactory(firm=firm, project=project, unit="day", bill_rate=1250)
    first, second = log(staff, project, 4, 2.5, 2.5)
    draft = InvoiceFactory(actor=admin, client=customer)
    assert review(admin, draft, first, minutes=60) == 625
    assert figures(draft) == [(D("0.5"), "day", 1250, 625)]
    assert write_down(admin, draft) == 625
    assert review(admin, draft, first, minutes=150) == 1250
    assert review(admin, draft, first, no_charge=True) == 625
    assert review(admin, draft, first, no_charge=False) == 1250

    assert hold(admin, draft, first) == 625
    assert write_down(admin, draft) == 0
    assert review(admin, draft, second, rate=D(1000)) == 500
    assert InvoiceFactory(actor=admin, client=customer).total == 625


def test_converted_time_keeps_its_exchange_rate(firm, admin, customer, entry):
    euro_is(admin, "1.25", ISSUE_DAY)
    draft = InvoiceFactory(actor=admin, client=customer, convert_to=ConvertTo("EUR", ISSUE_DAY))
    euro_is(admin, "2", ISSUE_DAY)
    assert (draft.total, review(admin, draft, entry, minutes=12, rate=D(200))) == (96, 32)
    assert figures(draft) == [(D("0.2"), "hour", 160, 32)]
    assert (write_down(admin, draft), faults(firm)) == (64, [])


def test_expenses_and_milestones_stay_as_they_are(firm, admin, staff, customer, project, entry, as_):
    spend(staff, project, "640.00", billable=True, note="Flight")
    MilestoneFactory(actor=admin, project=FixedFeeProjectFactory(firm=firm, client=customer))
    draft = InvoiceFactory(actor=admin, client=customer)
    assert review(admin, draft, entry, minutes=12) == 1700
    assert hold(admin, draft, entry) == 1640
    assert "Flight" in as_(admin).get(firm.url("reviews:show", draft.pk)).text
    assert faults(firm) == []


MINIMUM_ROWS = [
    {"calculation": "time", "minimum_seconds": 1800},
    {"calculation": "hourly", "name": "Support", "price": D(300), "minimum_seconds": 1800},
]


@pytest.mark.parametrize("row", MINIMUM_ROWS)
def test_a_contracts_minimum_follows_the_review(firm, admin, customer, entry, row):
    monthly(admin, customer, row)
    draft = run(firm, APRIL)[0].invoice
    assert (draft.total, review(admin, draft, entry, minutes=12)) == (150, 150)
    assert review(admin, draft, entry, rate=D(200)) == 100
    assert review(admin, draft, entry, minutes=45) == 150
    assert [amount for *_, amount in figures(draft)] == [150]
    assert review(admin, draft, entry, minutes=6) == 100
    assert review(admin, draft, entry, no_charge=True) == 0
    assert write_down(admin, draft) == 120
    assert review(admin, draft, entry, no_charge=False) == 150
    assert hold(admin, draft, entry) == 0
    assert (run(firm, MAY)[0].invoice.total, faults(firm)) == (150, [])


@pytest.mark.parametrize("row", MINIMUM_ROWS)
def test_time_that_is_cut_below_a_contracts_minimum_is_topped_up(firm, admin, customer, entry, row):
    monthly(admin, customer, row | {"minimum_seconds": 1200})
    draft = run(firm, APRIL)[0].invoice
    assert (draft.total, review(admin, draft, entry, minutes=12)) == (120, 100)
    assert (write_down(admin, draft), faults(firm)) == (60, [])


def test_a_minimum_that_was_removed_by_hand_stays_away(firm, admin, customer, entry):
    monthly(admin, customer, MINIMUM_ROWS[0])
    draft = run(firm, APRIL)[0].invoice
    delete_line(actor=admin, invoice_id=draft.pk, line_id=draft.lines.get(name="Minimum time").pk)
    assert review(admin, draft, entry, minutes=12) == 60


def test_only_the_wording_of_time_within_a_retainer_changes(firm, admin, staff, customer, project):
    covered, crossing = log(staff, project, 2, 1, 3)
    monthly(admin, customer, retainer(hours=2, fee=500, overage_rate=D(150)))
    draft = run(firm, APRIL)[0].invoice
    assert review(admin, draft, covered, description=MENDED) == 800
    for attempt in (lambda: review(admin, draft, covered, minutes=5), lambda: hold(admin, draft, covered)):
        with pytest.raises(Refusal, match="retainer's fee covers"):
            attempt()
    assert review(admin, draft, crossing, minutes=60) == 650
    assert write_down(admin, draft) == 150
    assert hold(admin, draft, crossing) == 500
    assert (run(firm, MAY)[0].invoice.total, faults(firm)) == (800, [])
