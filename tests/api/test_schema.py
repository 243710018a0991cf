"""Requests generated from the schema."""

import json
import re
from collections import Counter
from enum import Enum
from typing import get_args
from urllib.parse import urlencode

import hypothesis
import requests
import schemathesis
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from invup.api.schemas import Body, Paging, Shown
from invup.api.urls import openapi
from tests.access.test_walk import ids, undone
from tests.access.walk import World
from tests.api.calling import Api
from tests.api.test_walk import CALLS, operations, request_for
from tests.randomness import LONG_RUN, examples

CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(owner, settings):
    settings.MAIL_CONFIGURED = True
    api, world, known = Api(owner), World(owner), operations()
    schema = schemathesis.openapi.from_dict(api.get("openapi.json"))
    calls = {call.name: request_for(call, known[call.name], world) for call in CALLS}
    for name, working in calls.items():
        fuzz(api, schema.find_operation_by_id(name), working)


def fuzz(api, operation, working):
    modes = [GenerationMode.POSITIVE, GenerationMode.NEGATIVE][: 2 if LONG_RUN else 1]

    @examples(
        4 if operation.body else 1,
        database=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(hypothesis.strategies.one_of(operation.as_strategy(generation_mode=m) for m in modes))
    def answers_well(case):
        # Made-up ids would end nearly every request at a 404, so those of real rows take their place.
        real = {**ids(working.query), **ids(working.body)}
        path = re.sub(r"\{\w+\}", "{}", working.operation.path).format(*working.args)
        query = urlencode(with_real_ids(case.query or {}, real), doseq=True, errors="replace")
        body = with_real_ids(case.body, real) if operation.body else None
        data = body if isinstance(body, bytes) else json.dumps(body, default=lambda _: None)
        with undone():
            response = api.send(working.operation.method, f"{path}?{query}", data)
        case.validate_response(as_schemathesis_sees(response, case), checks=CHECKS)

    answers_well()


def with_real_ids(values, real):
    if not isinstance(values, dict):
        return values
    is_id = re.compile(r"(^|_)ids?$").search
    return {
        name: real[name] if is_id(name) else value
        for name, value in values.items()
        if name in real or not is_id(name)
    }


def as_schemathesis_sees(response, case):
    request = requests.Request(case.method, f"http://testserver{response.request['PATH_INFO']}").prepare()
    headers = {name: [value] for name, value in response.items()}
    return schemathesis.Response(response.status_code, headers, response.content, request, 0, verify=False)


def test_no_two_types_share_a_name_in_the_schema():
    """The later one would silently replace the earlier."""

    def types_in(annotation):
        if isinstance(annotation, type) and issubclass(annotation, Enum):
            yield annotation
        for inner in get_args(annotation):
            yield from types_in(inner)

    def subclasses(shape):
        return {shape}.union(*map(subclasses, shape.__subclasses__()))

    published = openapi()["components"]["schemas"]
    shapes = subclasses(Shown) | subclasses(Body) | subclasses(Paging)
    fields = [field for shape in shapes for field in shape.model_fields.values()]
    types = shapes | {each for field in fields for each in types_in(field.annotation)}
    names = Counter(each.__name__ for each in types if each.__name__ in published)

    assert len(names) > 50
    assert [name for name, count in names.items() if count > 1] == []
