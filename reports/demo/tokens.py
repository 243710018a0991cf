"""A token for the demo firm's list. Its secret is thrown away."""

from datetime import datetime

from invup.tokens.services import create_token
from reports.demo.setup import Demo


def add_a_token(demo: Demo, now: datetime) -> None:
    create_token(actor=demo.members["Abe Sample"], name="Bookkeeping sync", now=now)
