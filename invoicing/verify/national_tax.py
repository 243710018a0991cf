"""What must be true of VAT that is stated in the national currency."""

# A credit note's is rounded on the running sum of its invoice's credits, so those are checked together.
NATIONAL_TAX = (
    """SELECT min(title) || ': its tax in ' || min(tax_currency) || ' does not follow from its rate', min(id)
       FROM invoice
       LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS vat FROM tax WHERE NOT withholding GROUP BY 1)
            AS of_taxes USING (id)
       WHERE national_tax IS NOT NULL GROUP BY kind, coalesce(corrects_id, id)
       HAVING sum(national_tax) IS DISTINCT FROM round(
           sum(vat * tax_exchange_rate), coalesce((%(places)s::jsonb ->> min(tax_currency))::integer, 2))""",
    """SELECT note.title || ' converts its tax at another rate than its invoice', note.id
       FROM invoice AS note JOIN invoice ON invoice.id = note.corrects_id
       WHERE note.national_tax IS NOT NULL AND (note.tax_currency, note.tax_exchange_rate)
             IS DISTINCT FROM (invoice.tax_currency, invoice.tax_exchange_rate)""",
)
