from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.api.calling import Api
from tests.factories import (
    ClientFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MemberFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
    TaxFactory,
)


def test_whatever_a_get_gave_can_be_sent_back(firm, api, admin, staff, customer, project):
    service = ServiceFactory(firm=firm)
    topic = api.post("topics", name="Year end")
    task = api.post("tasks", name="Stock", project_id=project.pk, topic_ids=[topic["id"]])
    api.patch(f"projects/{project.pk}", service_ids=[service.pk], member_ids=[staff.pk])
    draft = ManualInvoiceFactory(
        actor=admin, client=customer, lines=[["10", TaxFactory(actor=admin, percent=5)], ["20"]]
    )
    for path in (
        *("firm", f"members/{staff.pk}", f"clients/{customer.pk}", f"projects/{project.pk}"),
        *(f"services/{service.pk}", f"topics/{topic['id']}", f"tasks/{task['id']}", f"invoices/{draft.pk}"),
        f"time/rates/{RateFactory(firm=firm, bill_rate=100, cost_rate=50, member=staff).pk}",
        f"time/entries/{EntryFactory(member=staff, project=project).pk}",
        f"taxes/{TaxFactory(actor=admin, percent='9.975').pk}",
    ):
        shown = api.get(path)
        assert api.patch(path, **shown) == shown


def test_a_project_takes_its_defaults_and_changes_only_what_is_sent(firm, api, staff):
    client, service = (
        api.post("clients", name="Euro", currency="eur", country="de"),
        ServiceFactory(firm=firm),
    )
    assert (client["currency"], client["country"]) == ("EUR", "DE")
    project = api.post(
        "projects",
        name="P",
        client_id=client["id"],
        currency=None,
        service_ids=[service.pk],
        member_ids=[staff.pk],
    )
    assert (project["currency"], project["uses_services"], project["member_ids"]) == ("EUR", True, [staff.pk])
    assert api.patch(f"projects/{project['id']}", client_id=None, member_ids=[]) == project | {
        "client_id": None,
        "client_name": None,
        "member_ids": [],
    }


def test_delete_removes_what_was_never_used_and_archives_the_rest(firm, api, admin, staff, customer, project):
    service, task, tax = (
        ServiceFactory(firm=firm),
        TaskFactory(project=project),
        TaxFactory(actor=admin, percent=5),
    )
    topic = api.post("topics", name="Used")
    work = {
        "project_id": project.pk,
        "service_id": service.pk,
        "task_id": task.pk,
        "topic_ids": [topic["id"]],
    }
    api.post("time/entries", date="2026-03-02", seconds=60, **work)
    ManualInvoiceFactory(actor=admin, client=customer, lines=[["1", tax]])
    for path, used, extra in [
        ("tasks", task.pk, {"project_id": project.pk}),
        ("services", service.pk, {}),
        ("topics", topic["id"], {}),
        ("taxes", tax.pk, {"percent": 1}),
        ("projects", project.pk, {}),
        ("clients", customer.pk, {}),
    ]:
        unused = api.post(path, name="Unused", **extra)["id"]
        api.delete(f"{path}/{unused}")
        api.get(f"{path}/{unused}", 404)
        api.delete(f"{path}/{used}")
        if path == "tasks":
            assert api.ids("tasks?finished=true") == [used]
        else:
            assert (api.ids(path), api.ids(f"{path}?include_archived=true")) == ([], [used])
    assert api.patch(f"projects/{project.pk}", archived=False)["archived"] is False
    api.delete(f"members/{staff.pk}")
    assert (api.ids("members"), api.ids("members?include_inactive=true")) == (
        [admin.pk],
        [admin.pk, staff.pk],
    )


def test_only_an_owner_manages_owners_and_one_must_remain(api, owner):
    assert api.post("members", name="B", email="b@example.com", capacity_seconds=60)["capacity_seconds"] == 60
    api.post("members", 403, name="A", email="a@example.com", role="owner")
    api.delete(f"members/{owner.pk}", 403)
    api.post("members", 409, name="A", email=owner.email.upper())
    Api(owner).delete(f"members/{owner.pk}", 409)


def test_posting_a_rate_with_its_id_changes_what_is_sent(firm, api, staff):
    rate = api.post("time/rates", member_id=staff.pk, bill_rate=100, cost_rate="61.175")
    assert (rate["level"], rate["bill_rate"], rate["cost_rate"]) == ("member-rate", "100.00", "61.175")
    api.post("time/rates", 409, member_id=staff.pk, bill_rate="5")
    assert api.post("time/rates", 200, id=rate["id"], bill_rate="0") == rate | {"bill_rate": "0.00"}
    assert api.post("time/rates", 200, id=rate["id"], cost_rate=None)["cost_rate"] is None
    api.delete(f"time/rates/{rate['id']}")
    api.post("time/rates", 404, id=rate["id"], bill_rate="1")
    yen = api.post(
        "time/rates", project_id=ProjectFactory(firm=firm, currency="JPY").pk, bill_rate="10000.00"
    )
    assert (yen["currency"], yen["bill_rate"]) == ("JPY", "10000")


def test_turning_approval_on_counts_earlier_time_as_approved(firm, api, staff, project):
    def log():
        return api.post(
            "time/entries", project_id=project.pk, member_id=staff.pk, date="2026-03-02", seconds=60
        )

    assert api.patch("firm", approvals_required=True, rate_lock_policy="none")["approvals_required"] is True
    waiting = log()
    assert waiting["approved"] is False
    for required in (False, True):
        api.patch("firm", approvals_required=required)
    assert api.get(f"time/entries/{waiting['id']}")["approved"] is True
    api.patch("firm", 409, currency="EUR")


def test_no_list_takes_more_queries_for_more_rows(firm, api, admin, staff):
    paths = ["members", "clients", "services", "projects", "tasks", "topics", "taxes", "time/rates"]
    paths += ["time/entries", "invoices", "payments"]

    def add_rows(number):
        member, service = MemberFactory(firm=firm, user=None), ServiceFactory(firm=firm)
        client, tax = ClientFactory(firm=firm), TaxFactory(actor=admin, percent=5)
        project = ProjectFactory(firm=firm, client=client, services=[service])
        api.patch(f"projects/{project.pk}", member_ids=[member.pk, staff.pk])
        api.post(
            "tasks", name="T", project_id=project.pk, topic_ids=[api.post("topics", name=f"T{number}")["id"]]
        )
        RateFactory(firm=firm, bill_rate=100, project=project)
        EntryFactory(member=member, project=project, service=service)
        PaymentFactory(
            actor=admin,
            invoice=InvoiceFactory(actor=admin, client=client, issued=True, tax_ids=(tax.pk,)),
            amount="1",
        )

    def queries_of(path):
        with CaptureQueriesContext(connection) as queries:
            api.get(path)
        return len(queries)

    add_rows(1)
    few = {path: queries_of(path) for path in paths}
    add_rows(2)
    assert {path: queries_of(path) for path in paths} == few
    assert few["time/entries"] == 13
