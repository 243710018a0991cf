"""Statements that find a bank line which disagrees with its remittance."""

BANK = (
    """SELECT 'The bank''s ' || bank.kind || ' of ' || booked_on
              || ' does not agree with remittance ' || money.id, NULL::bigint
       FROM invoicing_banktransaction AS bank JOIN invoicing_remittance AS money ON money.id = remittance_id
       WHERE bank.firm_id = %(firm)s AND (
           bank.currency <> money.currency
           OR CASE WHEN bank.kind = 'reversal' THEN money.reversed_on IS NULL OR money.amount > bank.amount
                   ELSE money.amount <> bank.amount END)""",
)
