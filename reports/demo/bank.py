"""A bank statement that waits to be matched."""

import csv
import io
from datetime import datetime

from invoicing.bank.importing import import_statement
from invoicing.invoices.models import OWED
from invoicing.invoices.queries import invoices_for
from reports.demo.setup import Demo
from timeentries.imports.reader.questions import Interview


def upload_a_statement(demo: Demo, now: datetime) -> None:
    actor, day = demo.members["Abe Sample"], now.date()
    currency = actor.firm.currency
    rows: list[tuple[object, ...]] = [("Date", "Payer", "Type", "Reference", "Amount", "Currency")]
    owed = invoices_for(actor).filter(OWED, currency=currency).order_by("due_on", "id")
    for invoice, text in zip(owed, ("Invoice {}", "With thanks"), strict=False):
        rows.append(
            (day, invoice.client.name, "Transfer", text.format(invoice.number), invoice.balance, currency)
        )
    rows += [
        (day, "Example Bank", "Interest", "Interest for the month", "3.12", currency),
        (day, "Sample Stationers", "Returned transfer", "Account closed", "84.00", currency),
        (day, "Placeholder Properties", "Transfer", "Rent", "-2400.00", currency),
    ]
    csv.writer(file := io.StringIO()).writerows(rows)
    import_statement(
        actor=actor,
        content=file.getvalue().encode(),
        file_name="statement.csv",
        interview=Interview(),
        now=now,
    )
