"""Every operation, with no token, with another firm's token, as each role and as a project's manager."""

import re
from typing import NamedTuple

import pytest
from django.utils.http import urlencode

from invup.api.urls import openapi
from invup.tenancy.context import inside_firm
from tests.access.test_walk import arguments, check_managers, ids, rows_in, undone
from tests.access.walk import RANKS, World
from tests.api.calling import Api
from tests.api.walk import known_calls
from tests.factories import MemberFactory
from tests.queries import writes_during

CALLS = known_calls()


class Operation(NamedTuple):
    method: str
    path: str
    successes: set[int]


def operations():
    return {
        details["operationId"]: Operation(
            method.upper(), path.removeprefix("/api/v1/"), {s for s in details["responses"] if s < 300}
        )
        for path, methods in openapi()["paths"].items()
        for method, details in methods.items()
    }


class Request(NamedTuple):
    operation: Operation
    args: list
    query: dict
    body: dict

    def send(self, api, **options):
        path = re.sub(r"\{\w+\}", "{}", self.operation.path).format(*self.args)
        return api.send(
            self.operation.method, f"{path}?{urlencode(ids(self.query))}", ids(self.body), **options
        )

    def sent_by(self, api, **options):
        with undone():
            return self.send(api, **options)


def request_for(call, operation, world):
    with inside_firm(world.firm.pk):
        return Request(operation, arguments(call, world), call.query(world), call.body(world))


def test_the_walk_knows_every_operation():
    assert sorted(operations()) == sorted(call.name for call in CALLS)


def test_operations_admit_only_the_right_people(owner, outsider, settings):
    settings.MAIL_CONFIGURED = True
    world, foreign, known = World(owner), World(outsider), operations()
    members = [world.staff, *(MemberFactory(firm=world.firm, role=role) for role in RANKS[1:-1]), owner]
    apis = {member.role: Api(member) for member in members}
    visitor, other_firm = Api(), Api(outsider)
    peers = [Api(each) for each in (world.colleague, world.other_manager, world.manager)]

    for call in CALLS:
        own, theirs = (request_for(call, known[call.name], each) for each in (world, foreign))
        assert own.sent_by(visitor).status_code == 401, call.name
        if call.args:
            assert own.sent_by(other_firm).status_code in (404, 422), call.name
        for role, api in apis.items():
            with writes_during() as writes:
                response = own.sent_by(api)
            if RANKS.index(role) < RANKS.index(call.lowest):
                allowed = {403}
            else:
                allowed = {403, 404} if role in call.not_for else own.operation.successes
            assert response.status_code in allowed, (call.name, role, response.content)
            assert own.operation.method != "GET" or writes == [], call.name
        check_foreign_rows(call, own, theirs, apis[owner.role])
        check_managers(call, *(own.sent_by(api).status_code for api in peers))


def test_every_record_has_a_tag_that_its_writes_honour(owner, settings):
    settings.MAIL_CONFIGURED = True
    world, api, known, paths = World(owner), Api(owner), operations(), openapi()["paths"]
    records = {
        each.path: name
        for name, each in known.items()
        if each.method == "GET" and (each.path.endswith("}") or each.path in ("firm", "me"))
        # A receipt is a file that never changes. Deleting one is checked against its expense.
        if name != "get_receipt"
    }
    unchecked = set()
    for call in CALLS:
        method, path, successes = known[call.name]
        described = paths[f"/api/v1/{path}"][method.lower()]
        record = max((each for each in records if f"{path}/".startswith(f"{each}/")), key=len, default=None)
        if method == "GET":
            assert ("ETag" in described["responses"][200].get("headers", ())) == (path in records), call.name
            continue
        assert any(each["name"] == "If-Match" for each in described["parameters"]) == bool(record), call.name
        if not record:
            unchecked |= {call.name} if call.args else set()
            continue
        assert 412 in described["responses"], call.name
        write = request_for(call, known[call.name], world)
        read = Request(known[records[record]], write.args, {}, {})
        tag = read.sent_by(api)["ETag"]
        with writes_during() as writes:
            assert write.sent_by(api, headers={"If-Match": '"older"'}).status_code == 412, call.name
        assert writes == [], call.name
        with undone():
            response = write.send(api, headers={"If-Match": tag})
            assert response.status_code in successes, (call.name, response.content)
            assert method != "PATCH" or response["ETag"] == read.sent_by(api)["ETag"], call.name
    # An exchange rate is only ever listed.
    assert unchecked == {"delete_exchange_rate"}


def check_foreign_rows(call, own, theirs, api):
    for index, pk in enumerate(theirs.args):
        mixed = own._replace(args=[*own.args[:index], pk, *own.args[index + 1 :]])
        assert mixed.sent_by(api).status_code == 404, (call.name, index)
    for key in rows_in(own.query):
        response = own._replace(query=own.query | {key: theirs.query[key]}).sent_by(api)
        assert response.status_code == 422 or response.json() == {"items": [], "count": 0}, (call.name, key)
    for key in rows_in(own.body):
        response = own._replace(body=own.body | {key: theirs.body[key]}).sent_by(api)
        assert response.status_code in (404, 422), (call.name, key)


@pytest.mark.parametrize("status", [200, 201])
def test_exactly_the_operations_that_create_take_an_idempotency_key(status):
    posts = [methods["post"] for methods in openapi()["paths"].values() if "post" in methods]
    keyed = {
        any(parameter["name"] == "Idempotency-Key" for parameter in post["parameters"])
        for post in posts
        if max(code for code in post["responses"] if code < 300) == status
    }
    assert keyed == {status == 201}
