from invup.roles import Role
from tests.api.walk import Call
from tests.exchange.support import XML


def pair(world):
    return {"source": "USD", "target": "EUR", "date": world.exchange_rate.day.isoformat()}


def typed(world):
    return {"date": "2026-03-30", "currency": "GBP", "units": "0.9"}


CALLS = [
    Call("list_exchange_rates", Role.ACCOUNTANT),
    Call("get_rate_in_force", Role.ACCOUNTANT, query=pair),
    Call("set_exchange_rate", Role.ADMIN, body=typed),
    Call("upload_exchange_rates", Role.ADMIN, body=lambda world: {"content": XML.decode()}),
    Call("delete_exchange_rate", Role.ADMIN, ("exchange_rate",)),
]
