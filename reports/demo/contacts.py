"""One client has a payables desk, a finance director who is copied in, and someone who gets no mail."""

from functools import partial

from invoicing.contacts.services import create_contact
from reports.demo.setup import Demo


def add_contacts(demo: Demo) -> None:
    add = partial(create_contact, actor=demo.owner, client_id=demo.clients["Acme Example Corp"].pk)
    add(name="Accounts payable", email="payables@acme.example.com", gets_invoices=True)
    add(name="Fay Fictional", title="Finance director", email="fay@acme.example.com", gets_copies=True)
    add(
        name="Walt Whoever", title="Warehouse manager", email="walt@acme.example.com", phone="+1 212 555 0142"
    )
