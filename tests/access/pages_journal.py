from datetime import date

from invoicing.exports.files import export_of
from invoicing.exports.services import make_export
from invup.roles import Role
from tests.access.walk import Page, row

YEAR = {"date_from": "2026-01-01", "date_to": "2026-12-31"}


def in_a_year_with_a_payment(world):
    assert world.part_payment
    return YEAR


@row
def export_file(world):
    days = {name: date.fromisoformat(day) for name, day in in_a_year_with_a_payment(world).items()}
    export = export_of(world.owner, days["date_to"], layout="payments", **days)
    return make_export(actor=world.owner, export=export)[1]


PAGES = [
    Page("exports:earlier", Role.ACCOUNTANT),
    Page("exports:again", Role.ACCOUNTANT, ("export_file",)),
    Page("exports:forget", Role.ACCOUNTANT, ("export_file",), data=lambda world: {}),
    Page("tax:summary", Role.ACCOUNTANT, query=in_a_year_with_a_payment),
    Page("tax:detail", Role.ACCOUNTANT, query=in_a_year_with_a_payment),
    Page("tax:summary_file", Role.ACCOUNTANT, (lambda world: "csv",), query=in_a_year_with_a_payment),
    Page("tax:detail_file", Role.ACCOUNTANT, (lambda world: "xlsx",), query=in_a_year_with_a_payment),
]
