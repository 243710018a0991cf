from invup.roles import Role
from tests.access.pages_journal import in_a_year_with_a_payment
from tests.api.walk import Call

CALLS = [
    Call("report_tax", Role.ACCOUNTANT, query=in_a_year_with_a_payment),
    Call("list_journal_entries", Role.ACCOUNTANT, query=in_a_year_with_a_payment),
    Call("list_journal_accounts", Role.ACCOUNTANT),
    Call("change_journal_accounts", Role.ACCOUNTANT, body=lambda world: {"codes": {"sales": "8400"}}),
    Call("list_exports", Role.ACCOUNTANT),
    Call(
        "create_export",
        Role.ACCOUNTANT,
        body=lambda world: {"layout": "journal", **in_a_year_with_a_payment(world)},
    ),
    Call("get_export", Role.ACCOUNTANT, ("export_file",)),
    Call("get_export_file", Role.ACCOUNTANT, ("export_file",)),
    Call("delete_export", Role.ACCOUNTANT, ("export_file",)),
]
