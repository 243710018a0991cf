from invup.notifications.services import notify, settle
from tests.factories import MemberFactory
from tests.jobs.running import run_jobs
from tests.time.support import text_of


def test_one_mail_holds_all_that_is_still_unread(firm, staff, settings, mailoutbox):
    settings.MAIL_CONFIGURED, settings.BASE_URL = True, "https://time.example.com"
    no_login = MemberFactory(firm=firm, user=None)
    for name in ("first", "second", "settled"):
        assert notify(firm, [staff, no_login], title=f"The {name} & more", path=f"/{name}/") == 1
    settle(firm, [staff], path="/settled/")
    run_jobs()
    notify(firm, [staff], title="Two\nlines", path="/")
    run_jobs()

    digest, single = mailoutbox
    assert (digest.to, digest.subject) == ([staff.email], "2 notifications from Sample & Partners")
    assert "The second & more\nhttps://time.example.com/second/" in digest.body
    assert "settled" not in digest.body
    assert single.subject == "Two lines"


def test_reading_notifications(firm, staff, lead, as_):
    for number in range(4):
        notify(firm, [staff], title=f"News {number}", path=f"/{number}/")
    ids = list(staff.notifications.order_by("id").values_list("id", flat=True))
    browser, page = as_(staff), firm.url("notifications:list")

    assert "Notifications 4 unread" in text_of(browser.get(page))
    assert "News" not in as_(lead).get(page).text
    assert as_(lead).post(firm.url("notifications:open", ids[0])).status_code == 404
    assert browser.post(firm.url("notifications:open", ids[2])).url == "/2/"
    browser.post(firm.url("notifications:read_up_to", ids[1]))
    assert "Notifications 1 unread" in text_of(browser.get(page))
