import pytest

from tests.api.calling import Api


@pytest.fixture
def api(accountant, time_machine):
    time_machine.move_to("2026-06-30 12:00Z")
    return Api(accountant)


def ageing(api, on):
    return [
        {name: figure for name, figure in row.items() if figure != "0.00" and "client" not in name}
        for row in api.get(f"reports/ageing?on=2026-{on}")["items"]
    ]


def test_a_remittance_from_receipt_to_reversal(api, books, customer):
    first, second = books.invoice(1000), books.invoice(2000)
    new = {"client_id": customer.pk, "amount": "4000", "received_on": "2026-03-10", "method": "check"}
    share = {"invoice_id": second.pk, "amount": "1500"}
    api.post("remittances", 422, **new, allocations=[share, share])
    api.post("remittances", 409, **new, allocations=[share | {"amount": "2000.01"}])

    made = api.post("remittances", **new, allocations=[share])
    path = f"remittances/{made['id']}"

    assert (made["unallocated"], made["allocations"][0]["amount"]) == ("2500.00", "1500.00")
    assert api.post(f"invoices/{first.pk}/payments/from-account", 200, amount="100")["count"] == 1
    assert api.post(f"{path}/apply", 200)["unallocated"] == "1000.00"
    refund = api.post(f"{path}/refunds", amount="500")
    assert (refund["amount"], refund["refund_of_id"]) == ("-500.00", made["id"])
    assert ageing(api, "06-30") == [{"currency": "USD", "total": "-500.00", "on_account": "-500.00"}]
    api.post(f"remittances/{refund['id']}/reverse", 200)
    api.post(f"{path}/reverse", 422, reversed_on="2026-03-09")
    assert api.post(f"{path}/reverse", 200, reversed_on="2026-04-05")["allocations"] == []
    assert ageing(api, "03-31") == [
        {"currency": "USD", "total": "-1000.00", "days_1_30": "1500.00", "on_account": "-2500.00"}
    ]
    assert ageing(api, "04-30") == [{"currency": "USD", "total": "3000.00", "days_31_60": "3000.00"}]


def test_a_write_off_and_a_dated_void(api, books):
    path = f"invoices/{books.invoice(100).pk}"
    row = api.post(f"{path}/write-offs", date="2026-04-01")
    invoice = api.get(path)
    assert (invoice["status"], invoice["written_off"], invoice["balance"]) == (
        "written_off",
        "100.00",
        "0.00",
    )
    api.post(f"{path}/void", 409)

    api.post(f"{path}/write-offs/{row['id']}/reverse", 200, reversed_on="2026-05-01")
    api.post(f"{path}/void", 200, voided_on="2026-06-01")

    assert [len(ageing(api, on)) for on in ("03-31", "04-01", "05-31", "06-01")] == [1, 0, 1, 0]
