from datetime import UTC, datetime

import pytest
import time_machine

from tests.factories import EntryFactory, RateFactory
from tests.queries import count_queries


@pytest.fixture(autouse=True)
def in_april():
    with time_machine.travel(datetime(2026, 4, 10, 12, tzinfo=UTC)):
        yield


def create(api, customer, *rows, status=201, starts_on="2026-03-01"):
    return api.post(
        "contracts", status, client_id=customer.pk, frequency="monthly", starts_on=starts_on, rows=rows
    )


def test_a_member_rate_product_is_previewed_and_billed(api, firm, admin, staff, customer, project):
    RateFactory(firm=firm, bill_rate=120, member=admin)
    entries = [
        EntryFactory(member=admin, project=project, minutes=180),
        EntryFactory(member=staff, project=project, minutes=300),
    ]
    product = api.post("products", name="Team", calculation="member_rate")
    assert "price" not in product
    contract = create(api, customer, {"product_id": product["id"]})
    assert (contract["status"], contract["next_run_on"], contract["periods_due"]) == (
        "active",
        "2026-04-01",
        1,
    )
    path = f"contracts/{contract['id']}"

    preview = api.get(f"{path}/preview")
    assert (preview["total"], preview["member_ids_without_rate"]) == ("360.00", [staff.pk])
    RateFactory(firm=firm, bill_rate=60, member=staff)
    [line] = api.get(f"{path}/preview")["lines"]
    assert (line["name"], line["amount"], line["entry_ids"]) == ("Team", "660.00", [e.pk for e in entries])

    run = api.post(f"{path}/bill-now")
    assert api.get(f"invoices/{run['invoice_id']}")["total"] == "660.00"
    assert api.get(f"{path}/runs") == {"items": [run], "count": 1}
    api.post(f"{path}/bill-now", 409)
    api.delete(path, 409)
    api.delete(f"invoices/{run['invoice_id']}")
    again = api.post(f"{path}/runs/{run['id']}/bill-again")
    assert api.get(f"invoices/{again['invoice_id']}")["total"] == "660.00"


def test_what_a_get_gave_can_be_sent_back(api, customer, project):
    product = api.post("products", name="Seat", calculation="fixed", price="9.5", tax_ids=[])
    contract = create(
        api,
        customer,
        {"product_id": product["id"], "quantity": 3},
        {"name": "Help", "calculation": "retainer", "price": 2000, "included_seconds": 72000},
        {"calculation": "time", "grouping": "member", "project_ids": [project.pk], "minimum_seconds": None},
    )
    path = f"contracts/{contract['id']}"

    assert (product["price"], product["tax_ids"]) == ("9.50", [])
    assert api.patch(f"products/{product['id']}", **product) == product
    assert api.patch(path, **contract) == contract
    first, _, last = contract["rows"]
    assert api.patch(path, rows=[{"id": last["id"]}, first])["rows"] == [last, first]
    assert api.get(f"{path}/preview")["total"] == "28.50"


@pytest.mark.parametrize(
    ("row", "field"),
    [
        ({"calculation": "member_rate", "price": "5"}, "price"),
        ({"calculation": "fixed"}, "price"),
        ({"calculation": "fixed", "price": "9" * 15}, "price"),
        ({"calculation": "fixed", "price": "1", "quantity": "0"}, "quantity"),
        ({"calculation": "fixed", "prize": "1"}, "rows.0.prize"),
        ({"name": "Nothing"}, "calculation"),
    ],
)
def test_a_bad_row_is_refused_and_leaves_nothing(api, customer, row, field):
    assert list(create(api, customer, row, status=422)["fields"]) == [field]
    assert api.ids("contracts") == []


@pytest.mark.parametrize(("body", "due"), [({}, 1), ({"skip_missed": True}, 0)])
def test_resuming_bills_or_skips_missed_periods(api, customer, body, due):
    path = f"contracts/{create(api, customer, {'calculation': 'time'})['id']}"

    assert api.post(f"{path}/pause", 200)["status"] == "paused"
    resumed = api.post(f"{path}/resume", 200, **body)
    assert (resumed["status"], resumed["periods_due"]) == ("active", due)


def test_the_list_does_not_query_for_each_contract(api, customer):
    def add():
        product = api.post("products", name="Team", calculation="member_rate")
        create(api, customer, {"product_id": product["id"]}, {"calculation": "time"})
        return count_queries(api.client, "/api/v1/contracts")

    assert add() == add()
