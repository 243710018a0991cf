"""What must be true of remittances, write-offs and the days on which they count."""

_REMITTANCES = "(SELECT * FROM invoicing_remittance WHERE firm_id = %(firm)s)"
_PAYMENTS = "(SELECT * FROM invoicing_payment WHERE firm_id = %(firm)s)"

ACCOUNTS = (
    f"""SELECT 'Remittance ' || id || ' is not the sum of its invoices, its refunds and what is on account',
               NULL::bigint
        FROM {_REMITTANCES} AS own
        LEFT JOIN (SELECT remittance_id AS id, sum(amount) AS given FROM {_PAYMENTS} AS part
                   WHERE reversed_on IS NULL GROUP BY 1) AS parts USING (id)
        LEFT JOIN (SELECT refund_of_id AS id, -sum(amount) AS returned FROM {_REMITTANCES} AS refund
                   WHERE reversed_on IS NULL GROUP BY 1) AS refunds USING (id)
        WHERE unallocated < 0 OR coalesce(given, 0) + coalesce(returned, 0) + unallocated
              <> CASE WHEN reversed_on IS NULL AND refund_of_id IS NULL THEN amount ELSE 0 END""",
    f"""SELECT DISTINCT title || ' has a payment that is not of its remittance''s client, currency or days',
               invoice.id
        FROM {_PAYMENTS} AS part JOIN invoice ON invoice.id = invoice_id
        JOIN {_REMITTANCES} AS own ON own.id = remittance_id
        WHERE (own.client_id, own.currency) <> (invoice.client_id, invoice.currency) OR paid_on < received_on
        OR own.reversed_on IS NOT NULL AND part.reversed_on IS NULL""",
    """SELECT title || ': its write-offs do not fit it', id FROM invoice
       LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS given_up FROM invoicing_writeoff
                  WHERE firm_id = %(firm)s AND reversed_on IS NULL GROUP BY 1) AS write_offs USING (id)
       WHERE written_off <> coalesce(given_up, 0)
       OR given_up > total - paid - credited OR given_up > 0 AND status <> 'issued'""",
    """SELECT title || ': the day from which it is void does not fit it', id FROM invoice
       WHERE (status = 'void') <> (counts_until IS NOT NULL) OR counts_until < issued_on""",
)
