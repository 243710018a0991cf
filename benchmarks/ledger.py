"""The roll-forward, for a firm whose past time is on real invoices."""

from datetime import timedelta

from django.db import connection

from benchmarks import baselines
from benchmarks.cases import Bench, note, timed
from benchmarks.firms import TODAY, tidy
from invoicing.invoices.models import Invoice
from invoicing.ledger.history import allocate_history
from invup.tenancy.context import inside_firm

_BILLED = """(SELECT entry.*, client_id, (date_trunc('quarter', date) + '3 months')::date AS billed_on
              FROM timeentries_entry AS entry JOIN rates_project AS project ON project.id = project_id
              WHERE entry.firm_id = %(firm)s AND invoiced_elsewhere) AS billed"""
_WITH_INVOICE = f"""{_BILLED} JOIN invoicing_invoice AS invoice
                    ON (invoice.client_id, due_on) = (billed.client_id, billed_on)"""
_BILL = (
    f"""INSERT INTO invoicing_line (firm_id, invoice_id, position, name, quantity, unit, unit_price, amount,
                                    discount)
        SELECT %(firm)s, id, project_id, 'Project', 1, 'piece', amount, amount, 0
        FROM (SELECT invoice.id, project_id, round(sum(seconds * locked_rate) / 3600, 2) AS amount
              FROM {_WITH_INVOICE} GROUP BY 1, 2) AS sums""",
    "ANALYZE invoicing_invoice, invoicing_line",
    f"""INSERT INTO invoicing_link (firm_id, line_id, entry_id, date, member_name, project_name, description,
                                    seconds, rate, source, currency)
        SELECT %(firm)s, line.id, billed.id, date, 'Member', 'Project', description, seconds, locked_rate,
               locked_source, billed.currency
        FROM {_WITH_INVOICE}
        JOIN invoicing_line AS line ON (invoice_id, position) = (invoice.id, billed.project_id)
        ORDER BY line.id""",
    "UPDATE timeentries_entry SET invoiced = true, invoiced_elsewhere = false WHERE invoiced_elsewhere",
    """UPDATE invoicing_invoice
       SET status = 'issued', number = id, issued_on = due_on, subtotal = amount, total = amount
       FROM (SELECT invoice_id, sum(amount) AS amount FROM invoicing_line GROUP BY 1) AS sums
       WHERE id = invoice_id""",
)


def roll_forward(bench: Bench) -> None:
    """First gives each client an invoice a quarter."""
    firm = bench.firm
    with inside_firm(firm.pk), connection.cursor() as cursor:
        cursor.execute(f"SELECT DISTINCT client_id, billed_on FROM {_BILLED}", {"firm": firm.pk})
        Invoice.objects.bulk_create(
            Invoice(firm=firm, client_id=client_id, currency="USD", due_on=day)
            for client_id, day in cursor.fetchall()
        )
        for statement in _BILL:
            cursor.execute(statement, {"firm": firm.pk})
    tidy()
    with inside_firm(firm.pk):
        taken, _ = timed(lambda: allocate_history(firm.pk, firm.currency), 1)
        note(f"Allocate {Invoice.objects.count():,} invoices, as an upgrade does", f"{taken / 1000:.0f} s")
    tidy()
    first = TODAY - timedelta(364)
    path = firm.url("reports:wip", date_from=first, date_to=TODAY, by="client")
    bench.compare("A year's roll-forward by client", path, baselines.ROLL_FORWARD, 1.5, first=first)
