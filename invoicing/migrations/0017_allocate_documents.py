"""Gives existing invoices, credit notes and voids their allocations. No document changes."""

from typing import Any

from django.db import migrations

from invoicing.ledger.history import allocate_history
from invup.currencies import using_decimals

TABLES = [
    *(
        f"invoicing_{name}"
        for name in ("invoice", "line", "link", "itemlink", "chargedminimum", "allocation")
    ),
    *("timeentries_entry", "rates_exchangerate"),
]


def allocate(apps: Any, schema_editor: Any) -> None:
    for table in TABLES:
        schema_editor.execute(f"ALTER TABLE {table} NO FORCE ROW LEVEL SECURITY")
    firms = apps.get_model("invup", "Firm").objects.values_list("id", "currency", "currency_decimals")
    for firm_id, home, decimals in firms:
        with using_decimals(decimals):
            allocate_history(firm_id, home)
    # A table cannot be altered while checks of its keys are pending.
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    for table in TABLES:
        schema_editor.execute(f"ALTER TABLE {table} FORCE ROW LEVEL SECURITY")


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0016_bank_transactions"), ("timeentries", "0007_day_rates")]

    operations = [migrations.RunPython(allocate, migrations.RunPython.noop)]
