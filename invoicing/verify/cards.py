"""Statements for the check of card payments."""

_PAID = """(SELECT * FROM invoicing_cardpayment WHERE firm_id = %(firm)s) AS card
           JOIN invoice ON invoice.id = card.invoice_id
           JOIN invoicing_remittance AS remittance ON remittance.id = card.remittance_id"""

CARDS = (
    f"""SELECT title || ' has a card payment that was recorded otherwise than it was asked for', invoice.id
        FROM {_PAID}
        WHERE (remittance.client_id, remittance.currency, remittance.amount, remittance.external_id)
              <> (invoice.client_id, invoice.currency, card.amount, card.session_id)""",
    """SELECT 'Remittance ' || id || ' is marked as Stripe''s, but no card payment led to it', NULL::bigint
       FROM invoicing_remittance AS remittance WHERE firm_id = %(firm)s AND source = 'stripe'
       AND NOT EXISTS (SELECT FROM invoicing_cardpayment
                       WHERE firm_id = %(firm)s AND remittance_id = remittance.id)""",
)
