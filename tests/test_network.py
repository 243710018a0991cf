import pytest
from playwright.sync_api import expect

from tests.browser import go_back
from tests.factories import EntryFactory
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)

LOG = """() => {
    const form = document.getElementById("log");
    window.outcome = fetch(form.action, {method: "POST", body: new FormData(form), redirect: "manual"})
        .then(response => response.status, () => "lost");
}"""


# Entries made while it is held, the status (0 is a redirect), and entries made in the end.
MISHAPS = {
    "hold_request": (0, 0, 1),
    "hold_answer": (1, 0, 1),
    "lose_request": (0, "lost", 0),
    "lose_answer": (1, "lost", 1),
    "fail": (0, 502, 0),
}


def test_each_mishap(firm, staff, project, visit, network):
    EntryFactory(member=staff, project=project)
    for name, expected in MISHAPS.items():
        page = visit(staff, firm.url("time:list"))
        page.locator("#log").get_by_label("Duration").fill("1")
        before = Entry.objects.count()
        mishap = getattr(network, name)()
        page.evaluate(LOG)
        mishap.wait()
        meanwhile = Entry.objects.count() - before
        mishap.release()
        assert (meanwhile, page.evaluate("outcome"), Entry.objects.count() - before) == expected, name


def test_back_takes_the_page_from_the_cache(firm, staff, project, visit):
    page = visit(staff, firm.url("time:list"))
    page.get_by_label("Description").first.fill("Half a thought")
    page.goto(page.url.replace(firm.url("time:list"), firm.url("grid:show")))
    assert go_back(page)
    expect(page.get_by_label("Description").first).to_have_value("Half a thought")
    page.get_by_label("Description").first.fill("A whole thought")
