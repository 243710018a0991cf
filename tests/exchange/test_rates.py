from threading import Thread
from wsgiref.simple_server import make_server

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from invup.models import AuditEvent
from invup.runtime.console import StartupError
from invup.runtime.environment import web_address
from invup.tenancy.context import inside_firm
from rates.exchange.services import upload_exchange_rates
from tests.api.calling import Api
from tests.exchange.support import FRIDAY, HISTORY, MONDAY, ONE_DAY, XML, enter, stored, zipped
from tests.factories import ClientFactory
from tests.jobs.running import run_daily_jobs, run_jobs
from tests.queries import count_queries

TYPED = {"day": "2026-03-30", "base": "GBP", "units": "1.27", "currency": "USD"}
FETCHED = {(MONDAY, "1 EUR = 1.2 USD", "feed"), (MONDAY, "1 EUR = 0.9 GBP", "feed")}


def audited():
    return list(AuditEvent.objects.filter(area="rate").order_by("id").values_list("summary", flat=True))


def test_a_rate_is_kept_as_typed_replaced_either_way_round_and_deleted(firm, admin, as_):
    browser = as_(admin)
    browser.post(firm.url("exchange:set"), TYPED)
    assert stored() == {(MONDAY, "1 GBP = 1.27 USD", "manual")}
    rate = enter(admin, "USD", "0.79", "GBP")
    assert stored() == {(MONDAY, "1 USD = 0.79 GBP", "manual")}
    browser.post(firm.url("exchange:delete", rate.pk))
    assert stored() == set()
    assert audited() == [
        "Set the exchange rate for Mar 30, 2026 to 1 GBP = 1.27 USD",
        "Set the exchange rate for Mar 30, 2026 to 1 USD = 0.79 GBP, in place of 1 GBP = 1.27 USD",
        "Deleted the exchange rate for Mar 30, 2026, 1 USD = 0.79 GBP",
    ]


def test_a_bad_rate_is_refused_beside_its_field(firm, admin, as_):
    browser = as_(admin)
    units = ["0", "-1", "9" * 20, "1.12345678901", "NaN", "1\0"]
    for name, value in [*(("units", text) for text in units), ("currency", "GBP"), ("day", "9999-01-01")]:
        response = browser.post(firm.url("exchange:set"), TYPED | {name: value})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [name])
    assert stored() == set()


def test_an_upload_corrects_uploads_but_leaves_what_was_entered_by_hand(firm, admin, as_):
    def upload(content):
        file = SimpleUploadedFile("rates.zip", zipped({"rates.csv": content}))
        return as_(admin).post(firm.url("exchange:upload"), {"file": file}, follow=True)

    upload_exchange_rates(actor=admin, content=b"Date,USD,GBP\n2026-03-27,1.3,0.875")
    enter(admin, "USD", "0.8", "EUR")
    refused = upload(HISTORY + b"2026-03-26,oops,N/A,1,")
    assert "“oops”" in refused.context["form"].errors["file"][0]
    assert len(stored()) == 3

    outcome = "Mar 27, 2026 to Mar 30, 2026: 1 added, 1 corrected, 1 already there, 1 left as entered by hand"
    assert outcome in upload(HISTORY).text
    assert audited()[-1] == f"Uploaded exchange rates for {outcome}"
    assert stored() == {
        (FRIDAY, "1 EUR = 1.25 USD", "upload"),
        (FRIDAY, "1 EUR = 0.875 GBP", "upload"),
        (MONDAY, "1 USD = 0.8 EUR", "manual"),
        (MONDAY, "1 EUR = 0.9 GBP", "upload"),
    }


@time_machine.travel("2026-03-31 12:00Z")
def test_the_page_shows_todays_rates_in_as_many_queries_for_more_rows(firm, admin, accountant, as_):
    ClientFactory(firm=firm, currency="GBP")
    browser, url = as_(accountant), firm.url("exchange:list")
    enter(admin, "EUR", "180", "JPY")
    assert "No rate" in browser.get(url).text
    before = count_queries(browser, url)
    upload_exchange_rates(actor=admin, content=HISTORY)
    ClientFactory(firm=firm, currency="EUR")
    assert count_queries(browser, url) == before
    page = browser.get(url, {"currency": "JPY"})
    assert "1.33333 USD" in page.text
    assert [str(rate) for rate in page.context["page"]] == ["1 EUR = 180 JPY"]


def test_the_api_sets_uploads_lists_and_crosses(admin):
    api = Api(admin)
    assert api.post("exchange-rates/ecb", 200, content=ONE_DAY.decode())["added"] == 2
    assert list(api.post("exchange-rates/ecb", 422, content="nothing")["fields"]) == ["content"]
    rate = api.post("exchange-rates", date="2026-03-27", base="gbp", currency="USD", units=1.27)
    assert (rate["base"], rate["units"], rate["origin"]) == ("GBP", "1.27", "manual")
    assert api.get("exchange-rates?date_to=2026-03-29")["items"] == [rate]
    asked = "exchange-rates/conversion?source=GBP&target=USD&date="
    assert api.get(asked + "2026-04-05") == {"exchange_rate": "1.33333", "exchange_date": "2026-03-30"}
    assert "GBP to USD for Apr 6, 2026" in api.get(asked + "2026-04-06", 409)["detail"]


@pytest.fixture
def answers(settings, monkeypatch):
    """What a local server will answer, in order."""
    waiting = []

    def application(environ, start_response):
        status, body, length = waiting.pop(0)
        start_response(status, [("Content-Length", str(length))])
        return [body]

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with make_server("127.0.0.1", 0, application) as server:
        settings.EXCHANGE_RATES_URL = f"http://127.0.0.1:{server.server_port}/rates.xml"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield waiting
        server.shutdown()


def test_firms_share_one_download(firm, outsider, answers):
    answers += [("200 OK", XML, len(XML))] * 2
    run_daily_jobs()
    assert len(answers) == 1
    assert stored() == FETCHED
    assert audited() == ["Fetched exchange rates for Mar 30, 2026: 2 added"]
    with inside_firm(outsider.firm_id):
        assert stored() == FETCHED


def test_a_bad_download_stores_nothing_and_is_retried(firm, answers):
    answers += [("503 Busy", b"", 0), ("200 OK", b"<html/>", 7), ("200 OK", HISTORY[:-4], len(HISTORY))]
    answers.append(("200 OK", XML, len(XML)))
    with time_machine.travel("2026-03-31 00:05Z") as clock:
        run_daily_jobs(may_fail=True)
        for left in (3, 2, 1):
            assert (len(answers), stored()) == (left, set())
            clock.shift(900)
            run_jobs(may_fail=True)
    assert stored() == FETCHED


def test_nothing_is_fetched_unless_an_address_is_named(firm, settings, monkeypatch):
    assert settings.EXCHANGE_RATES_URL == ""
    run_daily_jobs()
    assert stored() == set()
    monkeypatch.setenv("INVUP_EXCHANGE_RATES_URL", "on")
    with pytest.raises(StartupError, match="must be an address"):
        web_address("INVUP_EXCHANGE_RATES_URL")
