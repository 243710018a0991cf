"""The demo firm's documents have a colour of their own."""

from invoicing.look.services import update_look
from reports.demo.setup import Demo


def choose_a_look(demo: Demo) -> None:
    update_look(actor=demo.owner, accent="#0f766e")
