"""What must be true of deposits and their deductions."""

_DEDUCTIONS = """line JOIN invoice ON invoice.id = invoice_id AND invoice.status <> 'void'
                 JOIN invoice AS deposit ON deposit.id = deducts_id"""


def _rates(invoice_id: str, only: str = "true") -> str:
    return f"ARRAY(SELECT added_percent FROM tax WHERE tax.invoice_id = {invoice_id} AND {only} ORDER BY 1)"


DEPOSITS = (
    f"""SELECT deposit.title || ': more has been deducted than the deposit holds', deposit.id
        FROM {_DEDUCTIONS}
        GROUP BY deposit.id, deposit.title, deposit.status, deposit.subtotal, deposit.discount
        HAVING sum(CASE invoice.kind WHEN 'invoice' THEN -amount ELSE amount END) >
               CASE deposit.status WHEN 'issued' THEN deposit.subtotal - deposit.discount ELSE 0 END
               - (SELECT coalesce(sum(subtotal - discount), 0) FROM invoice
                  WHERE corrects_id = deposit.id)""",
    f"""SELECT invoice.title || ' deducts ' || deposit.title || ', which is not a deposit for it', invoice.id
        FROM {_DEDUCTIONS}
        WHERE invoice.is_deposit OR NOT deposit.is_deposit OR deposit.kind <> 'invoice'
        OR (deposit.client_id, deposit.currency) <> (invoice.client_id, invoice.currency)""",
    f"""SELECT invoice.title || ' deducts ' || deposit.title || ' at other tax rates', invoice.id
        FROM {_DEDUCTIONS}
        WHERE {_rates("deposit.id")} <> {_rates("invoice.id", "tax_id IN (tax1_id, tax2_id)")}""",
    f"""SELECT 'More of ' || deposit.title || ' was given back than had been deducted',
               coalesce(invoice.corrects_id, invoice.id)
        FROM {_DEDUCTIONS} GROUP BY deposit.title, 2
        HAVING sum(CASE invoice.kind WHEN 'invoice' THEN -amount ELSE amount END) < 0""",
)
