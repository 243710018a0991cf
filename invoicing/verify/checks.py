"""What must be true of a firm's books.

Each check is one SQL statement, so it sees one moment of the books even while people work, and it shares no
arithmetic with the code that wrote them. It returns a sentence for each fault, and the invoice concerned.
"""

from typing import NamedTuple

from invoicing.verify import ledger
from invoicing.verify.account import ACCOUNTS
from invoicing.verify.bank import BANK
from invoicing.verify.cards import CARDS
from invoicing.verify.closing import CLOSED_MONTHS
from invoicing.verify.deposits import DEPOSITS
from invoicing.verify.national_tax import NATIONAL_TAX


class Check(NamedTuple):
    claim: str
    statements: tuple[str, ...]


# Every statement can use these. `places` is the number of decimals of the invoice's currency.
PRELUDE = """
    WITH invoice AS NOT MATERIALIZED (
        SELECT *, coalesce((%(places)s::jsonb ->> currency)::integer, 2) AS places,
               CASE WHEN number = '' THEN 'Draft #' || id
                    WHEN kind = 'invoice' THEN 'Invoice ' || number ELSE 'Credit note ' || number END AS title
        FROM invoicing_invoice WHERE firm_id = %(firm)s
    ),
    line AS NOT MATERIALIZED (SELECT * FROM invoicing_line WHERE firm_id = %(firm)s),
    link AS NOT MATERIALIZED (SELECT * FROM invoicing_link WHERE firm_id = %(firm)s),
    tax AS NOT MATERIALIZED (
        SELECT *, CASE WHEN withholding THEN -percent ELSE percent END AS added_percent
        FROM invoicing_invoicetax WHERE firm_id = %(firm)s
    )
"""

_BILLED_ONCE = (
    """SELECT 'Entry ' || entry_id || ' is billed ' || count(*) || ' times without a confirmed re-bill',
              max(line.invoice_id)
       FROM link JOIN line ON line.id = line_id
       WHERE NOT released AND NOT is_rebill GROUP BY entry_id HAVING count(*) > 1""",
    """SELECT title || ' has a re-bill that nobody confirmed', id FROM invoice
       WHERE id IN (SELECT invoice_id FROM link JOIN line ON line.id = line_id WHERE is_rebill)
       AND NOT EXISTS (SELECT FROM invup_auditevent WHERE firm_id = %(firm)s AND subject_id = invoice.id
                       AND subject_type = 'invoicing.invoice' AND code = 'rebill-confirmed')""",
)

_MARKS = (
    """SELECT 'Entry ' || id || CASE WHEN invoiced THEN ' is marked as invoiced, but no invoice holds it'
                                     ELSE ' is on an invoice, but is not marked as invoiced' END, NULL::bigint
       FROM timeentries_entry LEFT JOIN (SELECT DISTINCT entry_id FROM link WHERE NOT released) AS live
            ON entry_id = id
       WHERE firm_id = %(firm)s AND invoiced <> (entry_id IS NOT NULL)""",
    """SELECT DISTINCT title || CASE WHEN released THEN ' has released time without a void or a credit'
                                     ELSE ' is void, but still holds time' END, invoice.id
       FROM link JOIN line ON line.id = line_id JOIN invoice ON invoice.id = invoice_id
       WHERE CASE WHEN status = 'void' THEN NOT released ELSE released AND credited_by_id IS NULL END""",
    """SELECT 'Entry ' || entry.id || ' is locked and billed at one rate, but for another length of time',
              line.invoice_id
       FROM link JOIN line ON line.id = line_id JOIN timeentries_entry AS entry ON entry.id = entry_id
       WHERE NOT released AND rate > 0 AND (locked_rate, locked_source) = (rate, source)
       AND locked_day_seconds IS DISTINCT FROM day_seconds""",
)

_ITEM_TABLES = {"milestone": "rates_milestone", "expense": "reports_expense"}
_ITEM_LINKS = "(SELECT * FROM invoicing_itemlink WHERE firm_id = %(firm)s) AS held"

_ITEMS = (
    *(
        f"""SELECT '{source.capitalize()} ' || id || CASE
                   WHEN links > 1 THEN ' is billed ' || links || ' times'
                   WHEN invoiced THEN ' is marked as invoiced, but no invoice holds it'
                   ELSE ' is on an invoice, but is not marked as invoiced' END, NULL::bigint
            FROM {table} LEFT JOIN (SELECT {source}_id AS id, count(*) AS links FROM {_ITEM_LINKS}
                                    WHERE NOT released GROUP BY 1) AS live USING (id)
            WHERE firm_id = %(firm)s AND invoiced::integer <> coalesce(links, 0)"""
        for source, table in _ITEM_TABLES.items()
    ),
    f"""SELECT DISTINCT title || CASE
                        WHEN released THEN ' has released its ' || source || ' without a void or a credit'
                        ELSE ' is void, but still holds its ' || source END, invoice.id
        FROM {_ITEM_LINKS} JOIN line ON line.id = line_id JOIN invoice ON invoice.id = invoice_id
        WHERE CASE WHEN status = 'void' THEN NOT released ELSE released AND credited_by_id IS NULL END""",
    f"""SELECT 'Milestone ' || milestone.id || ' has changed since it was billed', invoice_id
        FROM {_ITEM_LINKS} JOIN line ON line.id = line_id
        JOIN rates_milestone AS milestone ON milestone.id = milestone_id
        WHERE NOT released AND milestone.amount <> held.amount""",
    # One that was converted depends on an exchange rate, which may have been corrected since.
    f"""SELECT 'Expense ' || expense.id || ' has changed since it was billed', invoice_id
        FROM {_ITEM_LINKS} JOIN line ON line.id = line_id
        JOIN reports_expense AS expense ON expense.id = expense_id AND expense.currency = held.currency
        WHERE NOT released AND held.amount <> round(expense.amount * (100 + markup_percent) * 0.01,
            coalesce((%(places)s::jsonb ->> held.currency)::integer, 2))""",
    """SELECT 'The milestones of ' || project.name || ' exceed its fee', NULL::bigint
       FROM rates_project AS project JOIN rates_milestone ON project_id = project.id
       WHERE project.firm_id = %(firm)s GROUP BY project.id HAVING sum(amount) > fee""",
)

_TOTALS = (
    """SELECT title || ', line ' || position || ': quantity × unit price is not its amount', invoice.id
       FROM line JOIN invoice ON invoice.id = invoice_id
       WHERE round(quantity * unit_price, places) <> amount""",
    """SELECT title || ': its totals do not follow from its lines and taxes', id FROM invoice
       LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS lines, sum(discount) AS off,
                         sum(amount) FILTER (WHERE deducts_id IS NULL) AS work FROM line GROUP BY 1)
            AS of_lines USING (id)
       LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS taxes FROM tax GROUP BY 1) AS of_taxes USING (id)
       WHERE subtotal <> coalesce(lines, 0) OR discount <> coalesce(off, 0) OR tax_total <> coalesce(taxes, 0)
       OR total <> subtotal - discount + tax_total
       OR kind = 'invoice' AND discount <> greatest(0, least(coalesce(work, 0), coalesce(
           round(work * nullif(discount_percent, 0) / 100, places), fixed_discount, 0)))""",
    # A credit note's tax is rounded on the running sum of its invoice's credits, and is checked with those.
    """SELECT DISTINCT title || ': a tax does not follow from the lines that carry it', invoice.id
       FROM (SELECT invoice_id, tax_id, sum(amount - discount) AS carried
             FROM line, unnest(ARRAY[tax1_id, tax2_id]) AS tax_id WHERE tax_id IS NOT NULL GROUP BY 1, 2)
            AS of_lines
       FULL JOIN tax USING (invoice_id, tax_id) JOIN invoice ON invoice.id = invoice_id
       WHERE base IS DISTINCT FROM carried
       OR kind = 'invoice' AND amount <> round(base * added_percent / 100, places)""",
)

_NUMBERS = (
    """SELECT 'Number ' || stem || to_char(expected, 'FM9999990000') || ' is on ' || count(invoice.id)
              || ' documents instead of one', NULL::bigint
       FROM invoicing_numberseries AS series
       CROSS JOIN generate_series(first_number, next_number - 1) AS expected
       LEFT JOIN invoice ON series_id = series.id AND sequence = expected
       WHERE series.firm_id = %(firm)s GROUP BY series.id, stem, expected HAVING count(invoice.id) <> 1""",
    """SELECT title || ' has a number that its series did not give', invoice.id
       FROM invoice LEFT JOIN invoicing_numberseries AS series ON series.id = series_id
       WHERE status <> 'draft' AND (sequence BETWEEN first_number AND next_number - 1
             AND number = stem || to_char(sequence, 'FM9999990000')) IS NOT TRUE""",
)

_SETTLEMENTS = (
    """SELECT title || ': its payments do not fit it', id FROM invoice
       LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS received FROM invoicing_payment
                  WHERE firm_id = %(firm)s AND reversed_on IS NULL GROUP BY 1) AS payments USING (id)
       WHERE paid <> coalesce(received, 0)
       OR paid <> 0 AND NOT (paid BETWEEN 0 AND total AND status = 'issued' AND kind = 'invoice')""",
    """SELECT title || ': its credit notes do not fit it', id FROM invoice
       LEFT JOIN (SELECT corrects_id AS id, sum(total) AS taken, sum(tax_total) AS tax_taken
                  FROM invoice GROUP BY 1) AS credits USING (id)
       WHERE credited <> coalesce(taken, 0) OR taken > total OR taken IS NOT NULL AND status <> 'issued'
       OR taken = total AND total > 0 AND tax_taken <> tax_total
       -- Work that a deposit still pays for keeps its tax, which need not be the deposit's.
       AND (SELECT coalesce(sum(CASE WHEN own.id = invoice.id THEN amount ELSE -amount END), 0)
            FROM line JOIN invoice AS own ON own.id = invoice_id
            WHERE deducts_id IS NOT NULL AND invoice.id IN (own.id, own.corrects_id)) = 0""",
)

_DOCUMENTS = (
    """SELECT title || ': its ' || upper(format) || ' is not the file that was issued', invoice.id
       FROM invoicing_document AS document JOIN invoice ON invoice.id = invoice_id
       WHERE encode(sha256(content), 'hex') <> document.sha256""",
    """SELECT title || ' has no stored PDF', id FROM invoice WHERE status <> 'draft'
       AND NOT EXISTS (SELECT FROM invoicing_document
                       WHERE firm_id = %(firm)s AND invoice_id = invoice.id AND format = 'pdf')""",
)

_ROWS = """(SELECT own.*, coalesce(product.included_seconds, own.included_seconds) AS hours,
                   coalesce(product.carry_over, own.carry_over) AS carries
            FROM invoicing_contractrow AS own
            LEFT JOIN invoicing_product AS product ON product.id = product_id
            WHERE own.firm_id = %(firm)s)"""

_CONTRACTS = (
    """SELECT DISTINCT 'Contract ' || contract.id || ' changes its terms on ' || until
                       || ', which begins none of its periods', NULL::bigint
       FROM invoicing_earlierrowterms AS terms
       JOIN invoicing_contract AS contract ON contract.id = contract_id
       CROSS JOIN LATERAL (SELECT CASE frequency WHEN 'weekly' THEN interval '7 days'
           WHEN 'monthly' THEN '1 month' WHEN 'quarterly' THEN '3 months' ELSE '1 year' END AS step) AS period
       WHERE terms.firm_id = %(firm)s AND NOT EXISTS (
           SELECT FROM generate_series(1, (until - starts_on) / 7) AS n
           WHERE starts_on + n * step = until)""",
    f"""SELECT 'The hours of retainer ' || pool.name || ' are not those of contract ' || contract_id,
               NULL::bigint
        FROM {_ROWS} AS own JOIN timeentries_pool AS pool ON pool.id = pool_id
        WHERE (seconds, pool.carry_over, pool.counts_from, earlier_terms) IS DISTINCT FROM
              (hours, carries, own.counts_from,
               (SELECT coalesce(jsonb_agg(jsonb_build_array(until, coalesce(included_seconds, 0), carry_over)
                                          ORDER BY until), '[]')
                FROM invoicing_earlierrowterms
                WHERE firm_id = %(firm)s AND contract_id = own.contract_id AND row_id = own.id))""",
    """SELECT DISTINCT title || ' holds minimum time of another client''s contract', invoice.id
       FROM invoicing_chargedminimum JOIN line ON line.id = line_id JOIN invoice ON invoice.id = invoice_id
       JOIN invoicing_contract AS contract ON contract.id = contract_id
       WHERE contract.client_id <> invoice.client_id""",
)

_REVIEWS = (
    """SELECT DISTINCT title || ' has reviewed time that does not say what it was drafted at', invoice.id
       FROM link JOIN line ON line.id = line_id JOIN invoice ON invoice.id = invoice_id
       WHERE (source = 'reviewed' OR reviewed_seconds IS NOT NULL) AND drafted_seconds IS NULL""",
    """SELECT title || ' has a review, but is not marked as reviewed', id FROM invoice
       WHERE NOT has_review AND id IN (
           SELECT invoice_id FROM invoicing_review WHERE firm_id = %(firm)s
           UNION SELECT invoice_id FROM link JOIN line ON line.id = line_id
           WHERE drafted_seconds IS NOT NULL)""",
)

CHECKS = [
    Check("No entry is billed twice without a confirmed re-bill", _BILLED_ONCE),
    Check("Each entry's invoiced mark agrees with its links", _MARKS),
    Check("Each milestone and expense is billed once, and milestones fit their fee", _ITEMS),
    Check("Totals follow from lines", _TOTALS),
    Check("Tax in the national currency follows from its rate", NATIONAL_TAX),
    Check("Allocations add up to their documents", ledger.ALLOCATIONS),
    Check("Invoices take their work out of work in progress", ledger.CLEARED),
    Check("Frozen months add up, and agree with their documents", ledger.FROZEN),
    Check("Reviews keep what they changed", _REVIEWS),
    Check("Deposits are deducted once, with their taxes", DEPOSITS),
    Check("Numbers have no gaps", _NUMBERS),
    Check("Payments and credits fit their invoices", _SETTLEMENTS),
    Check("Money received is on invoices, on account or refunded, and write-offs fit", ACCOUNTS),
    Check("Bank lines agree with their remittances", BANK),
    Check("Contracts' terms fit their periods, retainers and invoices", _CONTRACTS),
    Check("Card payments are recorded as they were charged", CARDS),
    Check("Closed months follow one another", CLOSED_MONTHS),
    Check("Stored documents match their hashes", _DOCUMENTS),
]
