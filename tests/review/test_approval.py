from decimal import Decimal as D

import pytest

from invoicing.invoices import drafts
from invoicing.invoices.approval import fingerprint_of
from invoicing.invoices.models import Link
from invoicing.invoices.review_models import Review
from invoicing.review.services import add_comment, send_for_review
from invoicing.setup.taxes import update_tax
from invup.notifications.models import Notification
from invup.refusals import Forbidden, Refusal
from rates.models import ProjectManager
from tests.api.calling import Api
from tests.contracts.running import APRIL, monthly, run
from tests.expenses.support import spend
from tests.factories import EntryFactory, InvoiceFactory, ProjectFactory, TaxFactory
from tests.forms.tabs import Tab
from tests.invoicing.actions import issue
from tests.queries import count_queries
from tests.review.reviewing import MENDED, TYPO, approve, faults, hold, manager_of, review, total_of
from tests.rows import configure
from tests.threads import race


def unread(member):
    return list(Notification.objects.filter(member=member, read=False).values_list("title", flat=True))


def test_a_manager_on_the_staff_is_asked_edits_comments_and_approves(
    firm, accountant, manager, required, draft, entry, as_
):
    with pytest.raises(Refusal, match="A manager of Audit must approve"):
        issue(accountant, draft)
    Api(accountant).post(f"invoices/{draft.pk}/issue", 409)
    with pytest.raises(Forbidden):
        approve(accountant, draft)

    send_for_review(actor=accountant, invoice_id=draft.pk)
    assert unread(manager) == [f"Abe Accountant asks you to review {draft} for Acme Example Co"]
    assert str(draft) in as_(manager).get(firm.url("reviews:waiting")).text
    assert review(manager, draft, entry, minutes=12) == 60
    add_comment(actor=manager, invoice_id=draft.pk, text="Half of it was <b>training</b>.")
    approve(manager, draft)

    assert unread(manager) == []
    assert sorted(title.split()[2] for title in unread(accountant)) == ["approved", "commented"]
    assert "&lt;b&gt;training" in as_(accountant).get(firm.url("reviews:show", draft.pk)).text
    assert issue(accountant, draft).total == 60
    assert (unread(accountant), faults(firm)) == ([], [])
    assert as_(manager).get(firm.url("reviews:show", draft.pk)).status_code == 409


def test_each_managed_project_needs_one_of_its_managers(
    firm, admin, staff, customer, manager, required, entry
):
    payroll, unmanaged = (
        ProjectFactory(firm=firm, client=customer, name=name) for name in ("Payroll", "Unmanaged")
    )
    spend(staff, payroll, billable=True)
    EntryFactory(member=staff, project=unmanaged)
    first, second = manager_of(payroll, "Pat One"), manager_of(payroll, "Pat Two")
    draft = InvoiceFactory(actor=admin, client=customer)
    approve(manager, draft)
    with pytest.raises(Refusal, match="A manager of Payroll must"):
        issue(admin, draft)
    approve(second, draft)
    issue(admin, draft)
    assert not Review.objects.filter(manager=first).exists()


def test_a_draft_is_not_stuck_when_its_manager_goes(admin, manager, required, draft):
    configure(manager, is_active=False)
    with pytest.raises(Refusal, match="No project on this draft has a manager"):
        send_for_review(actor=admin, invoice_id=draft.pk)
    assert not issue(admin, draft).is_draft


def test_every_change_withdraws_an_approval(admin, staff, customer, project, manager, required, entry):
    other, vat = EntryFactory(member=staff, project=project), TaxFactory(actor=admin, percent=20)
    draft = InvoiceFactory(actor=admin, client=customer)
    on_draft = {"actor": admin, "invoice_id": draft.pk}
    changes = [
        lambda: review(admin, draft, entry, description=MENDED),
        lambda: hold(admin, draft, other),
        lambda: drafts.edit_line(**on_draft, line_id=draft.lines.get().pk, name="Advice"),
        lambda: drafts.add_line(**on_draft, name="Copies", quantity=D(1), unit_price=D(0)),
        lambda: drafts.delete_line(**on_draft, line_id=draft.lines.get(name="Copies").pk),
        lambda: drafts.edit_draft(**on_draft, notes="Thank you"),
        lambda: drafts.edit_draft(**on_draft, with_receipts=True),
        lambda: drafts.edit_draft(**on_draft, tax_ids=[vat.pk]),
        lambda: update_tax(actor=admin, tax_id=vat.pk, percent=D(19)),
    ]
    for change in changes:
        approve(manager, draft)
        change()
        assert unread(manager) == [f"{draft} for Acme Example Co has changed since you approved it"]
        with pytest.raises(Refusal, match="must approve"):
            issue(admin, draft)

    approve(manager, draft)
    review(admin, draft, entry, description=MENDED)
    add_comment(**on_draft, text="A comment changes nothing.")
    issue(admin, draft)


def test_a_deleted_draft_takes_its_review_along(admin, manager, draft):
    send_for_review(actor=admin, invoice_id=draft.pk)
    add_comment(actor=admin, invoice_id=draft.pk, text="Please look.")
    drafts.delete_draft(actor=admin, invoice_id=draft.pk)
    assert (unread(manager), Review.objects.count()) == ([], 0)


def test_a_contract_that_issues_by_itself_asks_first(firm, admin, customer, manager, required, entry):
    monthly(admin, customer, {"calculation": "time"}, finish="issue")
    [result] = run(firm, APRIL)
    assert result.invoice.is_draft
    assert "A manager of Audit must approve" in result.note
    assert "asks you to review" in unread(manager)[0]
    approve(manager, result.invoice)
    assert any("Mia Manager approved" in title for title in unread(admin))
    assert issue(admin, result.invoice).total == 120


@pytest.mark.parametrize("grouping", ["single", "project"])
def test_a_manager_sees_nothing_of_another_project(
    firm, admin, staff, customer, manager, entry, grouping, as_
):
    secret = ProjectFactory(firm=firm, client=customer, name="Hush merger")
    theirs = EntryFactory(member=staff, project=secret, minutes=111, description="Hush talks")
    spend(staff, secret, "432.10", billable=True, note="Hush flight")
    draft = InvoiceFactory(actor=admin, client=customer, grouping=grouping)
    review(admin, draft, theirs, minutes=100)
    add_comment(actor=manager_of(secret, "Hush Manager"), invoice_id=draft.pk, text="Hush comment")
    send_for_review(actor=admin, invoice_id=draft.pk)

    api, path = Api(manager), f"invoices/{draft.pk}/review"
    page = as_(manager).get(firm.url("reviews:show", draft.pk)).text
    seen = f"{page} {api.get(path)} {api.get(f'{path}/entries')}"
    assert TYPO in page
    assert [word for word in ("Hush", "500.00", "620.00", "432.10", "55.00", "77.00") if word in seen] == []
    assert api.get(path)["subtotal"] == "120.00"
    api.patch(f"{path}/entries/{theirs.pk}", 404, no_charge=True)
    api.post(f"{path}/entries/{theirs.pk}/hold", 404)
    api.get(f"invoices/{draft.pk}", 403)

    ProjectManager.objects.filter(member=manager).delete()
    api.get(path, 403)


def test_rates_that_are_hidden_from_staff_stay_hidden(firm, manager, draft, entry, as_):
    configure(firm, staff_see_rates=False)
    api, path, browser = Api(manager), f"invoices/{draft.pk}/review", as_(manager)
    tab = Tab(browser, firm.url("reviews:entry", draft.pk, entry.pk))
    assert "rate" not in tab.values
    assert tab.save(seconds="0:12")
    assert total_of(draft) == 60
    page = browser.get(firm.url("reviews:show", draft.pk)).text
    seen = f"{page} {tab.text} {api.get(path)} {api.get(f'{path}/entries')}"
    assert [figure for figure in ("300.00", "60.00", "120.00") if figure in seen] == []
    api.patch(f"{path}/entries/{entry.pk}", 403, rate="1")


def test_the_setting_appears_once_a_project_has_a_manager(firm, admin, project, as_):
    url = firm.url("invoice_settings:edit")
    assert "review_required" not in as_(admin).get(url).text
    manager_of(project, "Mia Manager")
    assert Tab(as_(admin), url).save(review_required="on")
    assert Tab(as_(admin), url).values["review_required"] == ["on"]


def test_two_tabs_keep_each_others_changes(firm, admin, manager, draft, entry, as_):
    url = firm.url("reviews:entry", draft.pk, entry.pk)
    first, second, third = (Tab(as_(each), url) for each in (admin, manager, manager))
    assert first.save(seconds="0:12")
    assert second.save(description=MENDED)
    assert not third.save(seconds="0:18")
    assert Link.objects.values_list("seconds", "description").get() == (720, MENDED)


def test_a_change_that_was_not_seen_is_not_approved(firm, admin, manager, draft, entry, as_):
    tab = Tab(as_(manager), firm.url("reviews:show", draft.pk), having="fingerprint")
    review(admin, draft, entry, minutes=60)
    response = tab.browser.post(firm.url("reviews:approve", draft.pk), tab.values, follow=True)
    assert "has changed since you opened it" in response.text
    assert "300.00 USD" in response.text
    assert not Review.objects.exists()


def test_the_page_takes_no_more_queries_for_more_entries(firm, admin, staff, customer, project, entry, as_):
    counts = []
    for more in (1, 6):
        entries = EntryFactory.create_batch(more, member=staff, project=project)
        draft = InvoiceFactory(actor=admin, client=customer, grouping="entry")
        for each in entries:
            review(admin, draft, each, minutes=5)
        counts.append(count_queries(as_(admin), firm.url("reviews:show", draft.pk)))
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_what_is_issued_in_a_race_is_what_was_approved(firm, admin, staff, project, manager, required, entry):
    other = EntryFactory(member=staff, project=project, minutes=60)
    draft = InvoiceFactory(actor=admin, client=project.client)
    race(
        firm,
        [lambda: review(admin, draft, entry, minutes=12), lambda: review(manager, draft, other, minutes=30)],
    )
    assert total_of(draft) == 210

    seen = fingerprint_of(draft)
    race(firm, [lambda: approve(manager, draft, fingerprint=seen), lambda: hold(admin, draft, other)])
    assert not Review.objects.filter(state="approved").exists()

    approve(manager, draft)
    results = race(firm, [lambda: issue(admin, draft), lambda: review(manager, draft, entry, minutes=6)])
    assert sum(isinstance(each, Refusal) for each in results) == 1
    assert (total_of(draft), draft.is_draft) in [(60, False), (30, True)]
    assert faults(firm) == []
