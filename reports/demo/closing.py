"""The older months are closed, and the recent ones wait with their checklist."""

from datetime import date

from invoicing.closing.services import close_month
from reports.demo.setup import Demo


def close_months(demo: Demo, *months: date, today: date) -> None:
    for month in months:
        close_month(actor=demo.members["Abe Sample"], month=month, today=today)
