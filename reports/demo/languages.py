"""A client who is billed in German, with one text in the firm's own words."""

from invoicing.wording.services import set_wording
from rates.directory.clients.services import update_client
from reports.demo.setup import Demo


def bill_in_german(demo: Demo) -> None:
    client = next(client for client in demo.clients.values() if client.country == "DE")
    client.language = update_client(actor=demo.owner, client_id=client.pk, language="de").language
    set_wording(actor=demo.owner, language="de", texts={"Time behind this invoice": "Stundennachweis"})
