"""A lost answer, and Back, in Chromium."""

import re

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.access.walk import World
from tests.browser import go_back, serious_findings
from tests.factories import EntryFactory, RateFactory
from timeentries.models import Entry
from timeentries.timers.models import Timer


@pytest.fixture
def world(server, owner):
    RateFactory(firm=owner.firm, bill_rate=100)
    return World(owner)


def press_after_losing_the_answer(network, button, path):
    network.lose_answer(path)
    button.click()
    expect(button.page.locator("#banner")).to_be_visible()
    with button.page.expect_response(
        lambda response: response.request.method == "POST" and path in response.url
    ):
        button.click()


def fill_entry(page, description, length):
    form = page.get_by_role("form", name="Log time")
    form.locator("[name=description]").fill(description)
    form.locator("[name=seconds]").fill(length)
    return form.get_by_role("button", name="Log time")


@pytest.fixture
def time_page(world, visit):
    return visit(world.staff, world.firm.url("time:log", again=world.entry.pk))


def test_a_second_press_logs_one_entry(time_page, network):
    press_after_losing_the_answer(network, fill_entry(time_page, "Call", "1h"), "/time/log")
    assert Entry.objects.filter(description="Call").count() == 1


def test_a_change_after_a_lost_answer_is_saved_only_when_sent_again(time_page, network):
    network.lose_answer("/time/log")
    fill_entry(time_page, "Call", "1h").click()
    expect(time_page.locator("#banner")).to_be_visible()
    (button := fill_entry(time_page, "Call", "2h")).click()
    expect(time_page.locator("#banner")).to_contain_text("What you first sent from this form was saved")
    calls = Entry.objects.filter(description="Call").order_by("id").values_list("seconds", flat=True)
    assert list(calls.all()) == [3600]
    with time_page.expect_response(re.compile("/time/log")):
        button.click()
    assert list(calls.all()) == [3600, 7200]


def test_a_form_that_stays_can_do_the_same_again(time_page):
    fill_entry(time_page, "Call", "")
    started = set()
    for _ in range(2):
        with time_page.expect_response(lambda response: response.request.method == "POST") as answer:
            time_page.locator("#start-timer").click()

        expect(time_page.locator("#log [name=once_key]")).not_to_have_value(
            re.search(r"once_key=(\w+)", answer.value.request.post_data)[1]
        )
        started.add(Timer.objects.get().pk)
        Timer.objects.all().delete()
        fill_entry(time_page, "Call", "")
    assert len(started) == 2


def test_a_button_outside_a_form_keeps_its_key_until_it_is_answered(world, visit, network):
    EntryFactory(member=world.staff, project=world.project, date=timezone.localdate())
    page = visit(world.staff, world.firm.url("time:list"))
    keys = []
    page.on("request", lambda sent: sent.method == "POST" and keys.append(sent.headers["x-once-key"]))
    press_after_losing_the_answer(
        network, page.get_by_role("button", name="Continue with a timer"), "/restart/"
    )
    assert keys == [keys[0]] * 2
    assert (Timer.objects.count(), Entry.objects.count()) == (1, 1)


def test_a_second_press_adds_one_line(world, visit, network):
    page = visit(world.owner, world.firm.url("invoices:show", world.draft.pk))
    page.get_by_role("link", name="Add a line").click()
    for name, value in {"name": "Travel", "unit_price": "40", "quantity": "1"}.items():
        page.locator(f"#dialog [name={name}]").fill(value)
    press_after_losing_the_answer(network, page.get_by_role("button", name="Add line"), "/lines/")
    assert world.draft.lines.filter(name="Travel").count() == 1


def test_another_credit_after_back_is_not_taken_for_the_first(world, visit):
    page = visit(world.owner, world.firm.url("credits:create", world.invoice.pk))

    def credit(amount):
        page.locator("[name=what][value=amount]").check()
        page.locator("#id_amount").fill(amount)
        page.locator(f"button[name=expected_total][value^='{amount}']").click()

    credit("10")
    page.wait_for_url(lambda url: "/credit/" not in url)
    assert go_back(page)
    credit("20")
    expect(page.get_by_role("alert")).to_contain_text("This is different, and is not saved yet")
    assert world.invoice.credit_notes.count() == 1
    assert serious_findings(page) == []
    page.get_by_role("button", name="Save this as well").click()
    page.wait_for_url(lambda url: "/credit/" not in url)
    assert sorted(abs(note.total) for note in world.invoice.credit_notes.all()) == [10, 20]
