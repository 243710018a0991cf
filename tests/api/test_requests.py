"""What holds for every operation: errors, rollback, paging and idempotency."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from invup.api.idempotency import delete_expired_receipts
from invup.models import IdempotencyRecord
from rates.models import Client, Rate
from tests.api.calling import Api
from tests.factories import ClientFactory

BAD_REQUESTS = [
    (404, "GET", "nothing", None, "no such path"),
    (404, "POST", "clients/", {"name": "A"}, "without a slash"),
    (404, "GET", "clients/abc", None, "no such path"),
    (404, "DELETE", f"time/entries/{10**30}", None, "no such thing"),
    (405, "PUT", "clients", None, "GET, POST"),
    (422, "POST", "clients", None, "body: This is required"),
    (422, "POST", "clients", '{"name": ', "not JSON"),
    (422, "POST", "clients", b"\xff\xfe\xfd", "not JSON"),
    (422, "POST", "clients", "[]", "JSON object"),
    (422, "POST", "clients", "[" * 100_000, "nested"),
    (422, "POST", "clients", '{"name": "A", "name": "B"}', "only once"),
    (422, "POST", "clients", {"name": "x" * 3_000_000}, "too large"),
    (422, "POST", "clients", {"name": " "}, "name: "),
    (422, "POST", "clients", {"name": "A\0"}, "null character"),
    (422, "POST", "clients", {"name": "A", "\ud800": 1}, "surrogate"),
    (422, "POST", "clients", {"name": "A", "citty": "B"}, "citty: There is no such field"),
    (422, "POST", "clients", {"name": "A", "country": "Germany"}, "two-letter"),
    (422, "POST", "clients", {"name": "A", "currency": "ABC"}, "currency"),
    (422, "POST", "clients", {"name": "A", "city": "x" * 101}, "100 characters"),
    (422, "POST", "time/rates", '{"bill_rate": NaN}', "NaN"),
    (422, "POST", "time/rates", '{"bill_rate": 1e999999999999999999999}', "too many digits"),
    (422, "POST", "time/rates", {"bill_rate": 10**20}, "15 digits"),
    (422, "POST", "time/rates", {"bill_rate": "1,50"}, "bill_rate: Give a number"),
    (422, "POST", "time/rates", {"bill_rate": "1.00001"}, "4 decimals"),
    (422, "POST", "time/rates", {"bill_rate": "1", "member_id": True}, "whole number"),
    (422, "POST", "time/rates", {"bill_rate": "1", "member_id": 10**30}, "member_id"),
    (422, "POST", "time/rates", {"bill_rate": "1", "effective_to": "9999-12-31"}, "1970 to 2099"),
    (422, "POST", "time/rates", {"bill_rate": "1", "effective_to": "2026-02-30"}, "effective_to"),
    (422, "POST", "time/rates", {"bill_rate": "1", "effective_to": 86400}, "YYYY-MM-DD"),
    (422, "PATCH", "firm", {"name": None}, "name: "),
    (422, "PATCH", "firm", {"slug": "new"}, "read-only"),
    (422, "PATCH", "firm", {"time_zone": "../etc"}, "time zone"),
    (422, "GET", "clients?limit=1001", None, "limit"),
    (422, "GET", f"clients?offset={10**30}", None, "offset"),
    (422, "GET", "clients?name=%00", None, "null character"),
    (422, "GET", "time/entries?project=1", None, "project_id"),
    (422, "GET", "time/entries?member_id=1&member_id=2", None, "only once"),
]


def test_a_bad_request_is_told_what_is_wrong_in_json(api):
    for status, method, path, body, words in BAD_REQUESTS:
        assert words in api.expect(status, method, path, body)["detail"], (method, path)
    assert not Client.objects.exists()
    assert not Rate.objects.exists()


def test_a_refusal_names_the_field_as_the_api_does(api):
    assert list(api.post("time/rates", 422, bill_rate="1", project_id=10**9)["fields"]) == ["project_id"]


def test_a_json_number_is_read_exactly(api):
    rate = api.expect(201, "POST", "time/rates", '{"bill_rate": 999999999.1235}')
    assert rate["bill_rate"] == "999999999.1235"
    api.expect(422, "PATCH", f"time/rates/{rate['id']}", '{"bill_rate": 0.10000000000000000001}')


def test_a_refusal_undoes_what_the_request_had_already_written(accountant, customer):
    api = Api(accountant)
    api.patch(f"clients/{customer.pk}", 403, name="Renamed", archived=True)
    assert api.get(f"clients/{customer.pk}")["name"] == "Acme Example Co"


def test_a_fault_is_json_and_leaves_nothing(api, monkeypatch, caplog):
    monkeypatch.setattr("rates.api.clients.ShownClient.of", lambda row: 1 / 0)
    assert "fault" in api.post("clients", 500, name="A")["detail"]
    assert "ZeroDivisionError" in caplog.text
    assert not Client.objects.exists()


def test_a_list_is_ordered_and_paged_and_counts_all_that_match(firm, api):
    for name in ("b", "Ä", "C", "d"):
        ClientFactory(firm=firm, name=name)
    page = api.get("clients?limit=2&offset=1")
    assert ([item["name"] for item in page["items"]], page["count"]) == (["b", "C"], 4)


def keyed(api, status, body, key="k1", path="clients"):
    return api.expect(status, "POST", path, body, headers={"Idempotency-Key": key})


def test_the_same_key_and_body_get_the_first_answer(api, owner):
    first = keyed(api, 201, '{"name": "A", "city": "B"}')
    api.patch(f"clients/{first['id']}", name="Since renamed")
    assert keyed(api, 201, '{"city":"B","name":"A"}') == first
    assert "different request" in keyed(api, 422, {"name": "Other"})["detail"]
    assert "different request" in keyed(api, 422, {"name": "A", "city": "B"}, path="services")["detail"]
    keyed(api, 422, {"name": "A"}, key="k" * 256)
    assert Client.objects.count() == 1
    assert keyed(Api(owner), 201, {"name": "A", "city": "B"})["id"] != first["id"]


def test_a_key_is_free_after_a_failure_and_after_a_day(firm, api):
    keyed(api, 422, {"name": ""})
    first = keyed(api, 201, {"name": "A"})
    keyed(api, 201, {"name": "B"}, key="k2")
    with time_machine.travel(timezone.now() + timedelta(hours=24, seconds=1)):
        assert keyed(api, 201, {"name": "A"})["id"] != first["id"]
        delete_expired_receipts.work(firm)
    assert [receipt.key for receipt in IdempotencyRecord.objects.all()] == ["k1"]


@pytest.mark.django_db(transaction=True)
def test_requests_that_race_with_one_key_create_one(api):
    barrier = Barrier(6)

    def create(_):
        try:
            own = Api(token=api.token)
            connection.ensure_connection()
            barrier.wait(timeout=30)
            return keyed(own, 201, {"name": "A"})["id"]
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(create, range(6))) == {Client.objects.get().pk}
