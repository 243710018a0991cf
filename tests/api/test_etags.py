"""`ETag` and `If-Match`, and the codes of errors. The walk checks every resource."""

from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from tests.api.calling import Api
from tests.threads import race


def test_a_write_needs_the_tag_of_the_record_as_it_stands(api, customer):
    path = f"clients/{customer.pk}"
    first = api.send("GET", path)["ETag"]
    second = api.send("PATCH", path, {"name": "Theirs"}, headers={"If-Match": first})["ETag"]
    assert second != first

    assert api.expect(412, "PATCH", path, {"name": "Mine"}, headers={"If-Match": first})["code"] == "stale"
    assert api.get(path)["name"] == "Theirs"
    for accepted in (f"{first}, W/{second}", "*"):
        api.expect(200, "PATCH", path, {"city": "Leeds"}, headers={"If-Match": accepted})


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("resource", ["firm", "clients/{}"])
def test_of_several_writes_with_one_tag_only_one_wins(admin, customer, resource):
    path, apis = resource.format(customer.pk), [Api(admin) for _ in range(4)]
    headers = {"If-Match": apis[0].send("GET", path)["ETag"]}
    writes = [
        partial(api.send, "PATCH", path, {"name": f"Name {n}"}, headers=headers) for n, api in enumerate(apis)
    ]
    statuses = [response.status_code for response in race(admin.firm, writes)]
    assert sorted(statuses) == [200, 412, 412, 412]
    assert apis[0].get(path)["name"] == f"Name {statuses.index(200)}"


def test_a_running_timer_keeps_its_tag(api, project, time_machine):
    path = f"time/timers/{api.expect(201, 'POST', 'time/timers', {'project_id': project.pk})['id']}"
    headers = {"If-Match": api.send("GET", path)["ETag"]}
    time_machine.move_to(timezone.now() + timedelta(seconds=90))
    assert api.expect(200, "PATCH", path, {"description": "Call"}, headers=headers)["seconds"] >= 90
    api.expect(412, "DELETE", path, headers=headers)


def test_every_kind_of_error_has_a_code(api, staff, owner):
    assert Api().get("me", 401)["code"] == "unauthorized"
    assert Api(staff).get("clients", 403)["code"] == "forbidden"
    assert api.get("nowhere", 404)["code"] == api.get("clients/999999", 404)["code"] == "not_found"
    assert api.delete("me", 405)["code"] == "method_not_allowed"
    assert Api(owner).delete(f"members/{owner.pk}", 409)["code"] == "refused"
    assert api.post("clients", 422)["code"] == "invalid"
