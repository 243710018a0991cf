"""The bookkeeper has the journal of the first months, under the firm's own codes."""

from datetime import date

from invoicing.exports.files import export_of
from invoicing.exports.models import Layout
from invoicing.exports.services import make_export
from reports.demo.setup import Demo

CODES = {"receivables": "1100", "sales": "4100"}


def export_the_journal(demo: Demo, first: date, last: date) -> None:
    export = export_of(demo.owner, last, layout=Layout.JOURNAL, date_from=first, date_to=last, only_new=True)
    make_export(actor=demo.owner, export=export, typed=CODES)
