"""What must be true of allocations and of frozen months. See `checks` for what each statement can use."""

_OWN = "(SELECT * FROM invoicing_allocation WHERE firm_id = %(firm)s) AS own"
_PLACES = "coalesce((%(places)s::jsonb ->> {currency})::integer, 2)"

ALLOCATIONS = (
    f"""SELECT title || ': its allocations do not add up to it', id FROM invoice
        LEFT JOIN (SELECT document_id AS id, sum(amount) FILTER (WHERE cause <> 'void') AS issued,
                          sum(amount) FILTER (WHERE cause = 'void') AS voided,
                          sum(amount) FILTER (WHERE cause <> 'void' AND kind = 'deposit') AS deposits
                   FROM {_OWN} GROUP BY 1) AS allocated USING (id)
        LEFT JOIN (SELECT invoice_id AS id, sum(amount) AS deducted FROM line
                   WHERE deducts_id IS NOT NULL GROUP BY 1) AS deductions USING (id)
        CROSS JOIN LATERAL (SELECT CASE WHEN status = 'draft' THEN 0 WHEN kind = 'invoice' THEN 1
                                        ELSE -1 END AS sign) AS signed
        WHERE coalesce(issued, 0) <> sign * (subtotal - discount)
        OR coalesce(voided, 0) <> CASE WHEN status = 'void' THEN discount - subtotal ELSE 0 END
        OR coalesce(deposits, 0)
           <> sign * CASE WHEN is_deposit THEN subtotal - discount ELSE coalesce(deducted, 0) END""",
    f"""SELECT title || ', line ' || position || ': its allocations do not add up to it', invoice.id
        FROM line JOIN invoice ON invoice.id = invoice_id
        LEFT JOIN (SELECT line_id, sum(amount) AS issued FROM {_OWN} WHERE cause = 'issue' GROUP BY 1)
             AS allocated ON line_id = line.id
        WHERE status <> 'draft' AND kind = 'invoice' AND issued IS DISTINCT FROM amount - line.discount""",
    f"""SELECT DISTINCT title || ' has an allocation with another date, client or currency', invoice.id
        FROM {_OWN} JOIN invoice ON invoice.id = document_id
        WHERE (own.client_id, own.currency) <> (invoice.client_id, invoice.currency)
        OR cause <> 'release'
        AND dated_on IS DISTINCT FROM CASE WHEN cause = 'void' THEN counts_until ELSE issued_on END""",
    f"""SELECT title || ': its allocations in the home currency do not follow from its rate', invoice.id
        FROM (SELECT line.invoice_id AS id, sum(own.amount) AS net, sum(home_amount) AS at_home,
                     max(home_rate) AS rate, count(*) - count(home_amount) AS lacking
              FROM {_OWN} JOIN line ON line.id = line_id GROUP BY 1) AS allocated
        JOIN invoice USING (id) JOIN invup_firm AS firm ON firm.id = %(firm)s
        WHERE at_home <> round(net * rate, {_PLACES.format(currency="firm.currency")})
        OR rate IS NOT NULL AND lacking > 0""",
)

# The roll-forward shows as "billed twice" whatever else makes the documents and the work differ, so these
# rule out each other cause: the amount, whose it is, its currency and its day. Released work may have changed
# since, so only what is still held is valued.
CLEARED = (
    f"""SELECT DISTINCT title || ' did not take out of work in progress what its work is worth', invoice.id
        FROM (SELECT line_id, project_id, member_id, work_currency, work_cleared AS amount FROM {_OWN}
              UNION ALL
              SELECT line_id, project_id, member_id, currency, -amount FROM invoicing_itemlink
              WHERE firm_id = %(firm)s AND NOT released
              UNION ALL
              SELECT line_id, project_id, member_id, entry.currency, -round(CASE
                         WHEN covered_seconds > 0 AND locked_source = 'product-rate'
                         THEN time * locked_rate / 3600
                         ELSE time * coalesce(drafted_rate, rate) / coalesce(day_seconds, 3600) END,
                         {_PLACES.format(currency="link.currency")})
              FROM link JOIN timeentries_entry AS entry ON entry.id = entry_id,
                   coalesce(billed_seconds, entry.seconds) AS time
              WHERE NOT released) AS sides
        JOIN line ON line.id = line_id JOIN invoice ON invoice.id = invoice_id WHERE status <> 'draft'
        GROUP BY invoice.id, title, line_id, sides.project_id, member_id, work_currency
        HAVING sum(sides.amount) <> 0""",
    f"""SELECT DISTINCT title || ' explains its amount by other work than it took', invoice.id
        FROM {_OWN} JOIN invoice ON invoice.id = document_id
        WHERE work_currency = own.currency AND cleared <> work_cleared
        OR (own.kind IN ('fee', 'deposit') OR cause = 'credit') AND (cleared, work_cleared) <> (0, 0)""",
    f"""SELECT DISTINCT title || ' and its work do not agree on when that was released', invoice.id
        FROM (SELECT document_id, line_id, dated_on, true AS is_allocation FROM {_OWN} WHERE cause = 'release'
              UNION
              SELECT credited_by_id, line_id, coalesce(returns_on, issued_on), false
              FROM (SELECT credited_by_id, line_id, returns_on FROM link WHERE released
                    UNION SELECT credited_by_id, line_id, returns_on FROM invoicing_itemlink
                    WHERE firm_id = %(firm)s AND released) AS let_go
              JOIN invoice ON invoice.id = credited_by_id) AS sides
        JOIN invoice ON invoice.id = document_id
        GROUP BY invoice.id, title, issued_on, line_id, dated_on
        HAVING count(*) <> 2 OR dated_on < issued_on""",
)

_FROZEN = "(SELECT * FROM invoicing_frozenfigure WHERE firm_id = %(firm)s) AS frozen"

FROZEN = (
    f"""SELECT DISTINCT 'The frozen roll-forward of ' || to_char(month, 'YYYY-MM') || ' does not add up',
               NULL::bigint
        FROM {_FROZEN} WHERE figure <> 'deposits'
        GROUP BY month, client_id, project_id, member_id, manager_id, currency
        HAVING sum(CASE WHEN figure IN ('billed', 'moved') THEN -amount ELSE amount END) <> 0""",
    f"""SELECT DISTINCT 'What was billed in ' || to_char(month, 'YYYY-MM') || ' is not what was frozen',
               NULL::bigint
        FROM (SELECT month, client_id, project_id, member_id, currency, amount FROM {_FROZEN}
              WHERE figure = 'billed'
              UNION ALL
              SELECT date_trunc('month', dated_on)::date, client_id, project_id, member_id, currency, -amount
              FROM {_OWN} WHERE kind <> 'deposit'
              AND dated_on <= (SELECT max(last_day) FROM invoicing_freeze WHERE firm_id = %(firm)s)) AS sides
        GROUP BY month, client_id, project_id, member_id, currency HAVING sum(amount) <> 0""",
    """SELECT to_char(last_day, 'YYYY-MM') || ' is closed but not frozen, or frozen but not closed',
              NULL::bigint
       FROM (SELECT last_day FROM invoicing_closedmonth WHERE firm_id = %(firm)s UNION ALL
             SELECT last_day FROM invoicing_freeze WHERE firm_id = %(firm)s) AS months
       GROUP BY last_day HAVING count(*) <> 2""",
)
