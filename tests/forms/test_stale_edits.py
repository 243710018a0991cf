"""Two tabs show the same thing, and each is saved in turn."""

from decimal import Decimal

import pytest
from lxml import html

from invoicing.contracts.product_services import create_product
from invup.roles import Role
from invup.web.stale_edits import RECORD
from rates.directory.projects.queries import assigned_by_service
from tests.access.walk import World, known_pages
from tests.clients import HTMX, SignedIn
from tests.factories import EntryFactory, MemberFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.forms.tabs import Tab, values_in
from tests.threads import race


@pytest.fixture
def tabs(as_, owner):
    def open_two(name, *args, having, **query):
        return [Tab(as_(owner), owner.firm.url(name, *args, **query), having) for _ in range(2)]

    return open_two


def fresh(row):
    row.refresh_from_db()
    return row


def test_editing_a_member_does_not_put_back_the_role_they_lost(tabs, admin):
    mine, theirs = tabs("members:edit", admin.pk, having="role")
    assert theirs.save(role=Role.STAFF)
    assert mine.save(name="Ada Renamed")
    assert (fresh(admin).role, admin.name) == (Role.STAFF, "Ada Renamed")


def test_a_clash_saves_nothing_shows_both_values_and_can_be_saved_again(tabs, admin):
    mine, theirs = tabs("members:edit", admin.pk, having="role")
    assert theirs.save(role=Role.STAFF, name="Their Name")
    assert not mine.save(role=Role.ACCOUNTANT, capacity_seconds="20")
    assert "Role was changed to “Staff”" in mine.text
    assert "with “Accountant”" in mine.text
    assert (mine.values["role"], mine.values["capacity_seconds"]) == (["accountant"], ["20"])
    assert (fresh(admin).role, admin.capacity_seconds) == (Role.STAFF, 40 * 3600)

    assert mine.save()
    assert (fresh(admin).role, admin.capacity_seconds) == (Role.ACCOUNTANT, 20 * 3600)
    assert admin.name == "Their Name"


def test_the_same_change_in_other_words_is_no_clash(tabs, admin):
    mine, theirs = tabs("members:edit", admin.pk, having="role")
    assert theirs.save(capacity_seconds="20:30")
    assert mine.save(capacity_seconds="20.5")


@pytest.mark.parametrize("record", [[], ["%%=&&"]])
def test_a_post_without_a_usable_record_is_saved_as_it_is(tabs, admin, record):
    mine, theirs = tabs("members:edit", admin.pk, having="role")
    assert theirs.save(name="Their Name")
    assert mine.save(name="My Name", **{RECORD: record})
    assert fresh(admin).name == "My Name"


def test_a_services_page_keeps_a_new_name_and_billable(tabs, firm):
    service = ServiceFactory(firm=firm, billable=True)
    mine, theirs = tabs("services:show", service.pk, having="billable")
    assert theirs.save(name="Their Name", billable=[])
    assert mine.save(rate="120")
    assert (fresh(service).name, service.billable) == ("Their Name", False)


def test_a_rate_that_both_changed_is_a_clash(tabs, firm):
    service = ServiceFactory(firm=firm)
    rate = RateFactory(firm=firm, service=service, bill_rate=100)
    mine, theirs = tabs("services:show", service.pk, having="billable")
    assert theirs.save(rate="110", when="always")
    assert not mine.save(rate="120", when="always")
    assert "Hourly rate was changed to “110.00”" in mine.text
    assert fresh(rate).bill_rate == 110
    assert mine.save()
    assert fresh(rate).bill_rate == 120


def test_a_projects_page_keeps_who_can_log(tabs, project, staff):
    mine, theirs = tabs("projects:show", project.pk, having="members")
    assert theirs.save(members=[staff.pk])
    assert mine.save(rate="120")
    assert assigned_by_service(project)[None] == {staff.pk}


def test_a_projects_details_keep_a_new_name(tabs, project):
    mine, theirs = tabs("projects:edit", project.pk, having="name")
    assert theirs.save(name="Their Name")
    assert mine.save(locked_until="2020-01-31")
    assert (fresh(project).name, str(project.locked_until)) == ("Their Name", "2020-01-31")


def test_the_entry_dialog_keeps_a_new_project_and_duration(tabs, staff, project):
    entry, other = EntryFactory(member=staff, project=project), ProjectFactory(firm=staff.firm)
    mine, theirs = tabs("time:edit", entry.pk, having="seconds")
    assert theirs.save(seconds="2:15", project=other.pk)
    assert mine.save(description="Mine")
    assert (fresh(entry).seconds, entry.project, entry.description) == (8100, other, "Mine")


def test_a_bulk_edit_stops_at_what_was_changed_meanwhile(tabs, staff, project):
    entry = EntryFactory(member=staff, project=project)
    mine, _ = tabs("time:bulk_edit", having="description", entry=entry.pk)
    theirs, _ = tabs("time:edit", entry.pk, having="seconds")
    assert theirs.save(description="Theirs")
    assert not mine.save(description="Mine")
    assert "Description was changed to “Theirs”" in mine.text
    assert mine.save()
    assert fresh(entry).description == "Mine"


def test_an_exchange_rate_is_not_replaced_unseen(tabs):
    mine, theirs = tabs("exchange:set", having="units")
    assert theirs.save(units="1.10")
    assert not mine.save(units="1.12")
    assert "1.1" in mine.text
    assert mine.save()


def test_a_draft_line_in_a_second_tab_keeps_the_new_price(as_, owner):
    known_pages()
    line, browser = World(owner).line, as_(owner)
    url = owner.firm.url("invoices:edit_line", line.invoice_id, line.pk)
    page = html.fromstring(browser.get(owner.firm.url("invoices:show", line.invoice_id)).text)
    row = values_in(page.get_element_by_id(f"line-{line.pk}"))

    def save(**typed):
        response = browser.post(url, row | typed, headers=HTMX | {"HX-Trigger": f"line-{line.pk}"})
        return response.status_code, html.fromstring(response.text)

    assert save(unit_price="777")[0] == 200
    status, answer = save(name="Mine")
    assert (status, fresh(line).name, line.unit_price) == (200, "Mine", Decimal(777))
    assert "Unit price is now “777.00”" in answer.text_content()

    row |= {"name": "Mine", RECORD: values_in(answer)[RECORD]}
    assert save(name="Mine again")[0] == 200
    status, answer = save(unit_price="888")
    assert (status, fresh(line).unit_price) == (422, Decimal(777))
    overruling = answer.xpath("//label[.='Save mine']/input/@value")
    assert save(unit_price="888", **{RECORD: row[RECORD] + overruling})[0] == 200
    assert fresh(line).unit_price == Decimal(888)


@pytest.mark.django_db(transaction=True)
def test_of_several_saves_at_once_only_one_wins(firm, owner):
    member = MemberFactory(firm=firm)
    opened = [Tab(SignedIn(owner), firm.url("members:edit", member.pk), "role") for _ in range(4)]
    saved = race(firm, [lambda tab=tab, n=n: tab.save(name=f"Name {n}") for n, tab in enumerate(opened)])
    assert saved.count(True) == 1
    assert fresh(member).name == f"Name {saved.index(True)}"


def test_a_price_is_not_saved_in_a_currency_that_its_editor_never_saw(tabs, owner):
    product = create_product(actor=owner, name="Hosting", calculation="fixed", price=Decimal(50))
    mine, theirs = tabs("products:edit", product.pk, having="calculation")
    assert theirs.save(currency="JPY")
    assert not mine.save(price="4321")
    assert "Currency was changed to “JPY" in mine.text
    assert (mine.values["currency"], mine.values["price"]) == (["JPY"], ["4321"])
    assert mine.save()
