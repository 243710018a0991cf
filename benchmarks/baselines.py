"""Plain SQL that does each page's work, on the same tables and under the same row-level security."""

# The levels that the benchmark's firm has rates at, most specific first. Its rows never overlap.
_LEVELS = {
    "at_service": "p.uses_services AND {r}.service_id = e.service_id",
    "at_pair": "NOT p.uses_services AND {r}.project_id = e.project_id AND {r}.member_id = e.member_id",
    "at_project": "{r}.project_id = e.project_id AND {r}.member_id IS NULL",
    "at_client": "{r}.client_id = p.client_id",
    "at_member": "{r}.member_id = e.member_id AND {r}.project_id IS NULL",
}
_JOINS = " ".join(
    f"LEFT JOIN rates_rate AS {level} ON {level}.firm_id = %(firm)s AND {scope.format(r=level)} "
    f"AND e.date BETWEEN {level}.effective_from AND coalesce({level}.effective_to, 'infinity')"
    for level, scope in _LEVELS.items()
)
_RATES = ", ".join(f"{level}.bill_rate" for level in _LEVELS)
_PRICED = f"""
    (SELECT e.*, p.client_id, coalesce(e.locked_rate, {_RATES}, 0) AS rate
     FROM timeentries_entry AS e JOIN rates_project AS p ON p.id = e.project_id {_JOINS}
     WHERE e.firm_id = %(firm)s) AS priced
"""
_UNBILLED = "NOT invoiced AND NOT invoiced_elsewhere AND billable"
_IN_PERIOD = "date BETWEEN %(first)s AND %(last)s"
_VALUE = "round(sum(coalesce(billed_seconds, seconds) * rate) / 3600, 2)"

# The first column of each is a figure that the page must show too.
PREVIEW = f"""
    SELECT sum(amount) FROM (SELECT {_VALUE} AS amount FROM {_PRICED}
                             WHERE {_UNBILLED} AND client_id = %(client)s GROUP BY project_id) AS lines
"""
# Unbilled time by line and age, and for the period the margin by project and the hours by member.
DASHBOARD = f"""
    SELECT (SELECT sum(amount) FROM (SELECT round(sum(value) / 3600, 2) AS amount FROM (
                SELECT project_id, sum(coalesce(billed_seconds, seconds) * rate) AS value
                FROM {_PRICED} WHERE {_UNBILLED}
                GROUP BY project_id, least((%(last)s - date - 1) / 30, 3)) AS ages
                GROUP BY project_id) AS lines),
           ARRAY(SELECT {_VALUE} - sum(seconds * cost_rate) / 3600 FROM {_PRICED} WHERE {_IN_PERIOD}
                 GROUP BY project_id),
           ARRAY(SELECT sum(seconds) FROM timeentries_entry WHERE firm_id = %(firm)s AND {_IN_PERIOD}
                 GROUP BY member_id)
"""
PROFITABILITY_UNLOCKED = f"""
    SELECT max(revenue), max(cost) FROM (SELECT {_VALUE} AS revenue, sum(seconds * cost_rate) AS cost
                                         FROM {_PRICED} GROUP BY project_id) AS projects
"""
PROFITABILITY = f"""
    SELECT round(max(revenue) / 3600, 2), max(cost) FROM (
        SELECT sum(coalesce(billed_seconds, seconds) * locked_rate) FILTER (WHERE billable) AS revenue,
               sum(seconds * cost_rate) AS cost
        FROM timeentries_entry WHERE firm_id = %(firm)s AND {_IN_PERIOD} GROUP BY project_id) AS projects
"""
MONTH = f"""
    SELECT (SELECT {_VALUE} FROM {_PRICED} WHERE {_IN_PERIOD}),
           ARRAY(SELECT rate FROM {_PRICED} WHERE {_IN_PERIOD} ORDER BY date DESC, id DESC LIMIT 50)
"""
# Only unbilled time has its rate resolved, and time that was invoiced before the period is not valued.
ROLL_FORWARD = f"""
    SELECT sum(closing), sum(opening), sum(worked), sum(written), sum(billed), sum(adjusted) FROM (
        SELECT client_id, sum(value) FILTER (WHERE date < %(first)s) AS opening,
               sum(worked) FILTER (WHERE date >= %(first)s) AS worked,
               sum(value - worked) FILTER (WHERE date >= %(first)s) AS written,
               sum(value) FILTER (WHERE issued_on IS NULL OR issued_on > %(last)s) AS closing
        FROM (SELECT client_id, date, issued_on, round(seconds * rate / 3600, 2) AS worked,
                     round(coalesce(billed_seconds, seconds) * rate / 3600, 2) AS value
              FROM (SELECT client_id, date, NULL AS issued_on, seconds, billed_seconds, rate
                    FROM {_PRICED} WHERE {_UNBILLED}
                    UNION ALL
                    SELECT client_id, e.date, issued_on, e.seconds, billed_seconds, rate
                    FROM invoicing_link AS k JOIN invoicing_line AS l ON l.id = line_id
                    JOIN invoicing_invoice AS i ON i.id = invoice_id
                    JOIN timeentries_entry AS e ON e.id = entry_id
                    WHERE k.firm_id = %(firm)s AND NOT released
                    AND (issued_on IS NULL OR issued_on >= %(first)s)) AS time
              WHERE date <= %(last)s) AS valued GROUP BY client_id) AS work
    FULL JOIN (SELECT client_id, sum(amount) AS billed, sum(amount - cleared) AS adjusted
               FROM invoicing_allocation WHERE firm_id = %(firm)s AND dated_on BETWEEN %(first)s AND %(last)s
               GROUP BY client_id) AS documents USING (client_id)
"""
WEEK = f"""
    SELECT sum(seconds) FROM (SELECT sum(seconds) AS seconds FROM timeentries_entry
                              WHERE firm_id = %(firm)s AND member_id = %(member)s AND {_IN_PERIOD}
                              GROUP BY project_id, service_id, date) AS cells
"""
_ENTRY_COLUMNS = """firm_id, member_id, project_id, date, seconds, description, billable, currency,
    locked_source, approved, invoiced, invoiced_elsewhere"""
SAVE_ENTRY = f"""
    INSERT INTO timeentries_entry ({_ENTRY_COLUMNS})
    VALUES (%(firm)s, %(member)s, %(project)s, %(last)s, 3600, 'Work', true, 'USD', '', true, false, false)
"""
CREATE_INVOICE = f"""
    WITH billed AS MATERIALIZED (SELECT * FROM {_PRICED} WHERE {_UNBILLED} AND client_id = %(client)s),
    sums AS (SELECT project_id, {_VALUE} AS amount FROM billed GROUP BY 1),
    lines AS (
        INSERT INTO invoicing_line (firm_id, invoice_id, position, name, quantity, unit, unit_price, amount,
                                    discount)
        SELECT %(firm)s, %(invoice)s, project_id, 'Project', 1, 'piece', amount, amount, 0 FROM sums
        RETURNING id, position AS project_id),
    links AS (
        INSERT INTO invoicing_link (firm_id, line_id, entry_id, date, member_name, project_name, description,
                                    seconds, rate, source, currency)
        SELECT %(firm)s, lines.id, billed.id, date, 'Member', 'Project', description, seconds, rate,
               'project-rate', currency
        FROM billed JOIN lines USING (project_id)),
    locks AS (
        UPDATE timeentries_entry AS entry
        SET invoiced = true, locked_rate = rate, locked_source = 'project-rate'
        FROM billed WHERE entry.id = billed.id)
    SELECT sum(amount) FROM sums
"""
UPLOAD_TABLE = """
    CREATE TEMPORARY TABLE upload (day date, client text, project text, description text, hours numeric,
                                   member text, rate numeric) ON COMMIT DROP
"""
IMPORT = f"""
    WITH added AS (
        INSERT INTO timeentries_entry ({_ENTRY_COLUMNS}, locked_rate, import_key)
        SELECT %(firm)s, m.id, p.id, day, hours * 3600, description, true, 'USD', 'imported', true, false,
               false, rate, md5(upload::text)::uuid
        FROM upload JOIN invup_member AS m ON m.name = member JOIN rates_project AS p ON p.name = project
        RETURNING seconds)
    SELECT sum(seconds) FROM added
"""
LOCK_THE_REST = f"""
    UPDATE timeentries_entry AS entry SET locked_rate = rate, locked_source = 'project-rate'
    FROM {_PRICED} WHERE entry.id = priced.id AND priced.locked_rate IS NULL
"""
