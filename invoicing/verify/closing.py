"""Statements for the check of closed months."""

CLOSED_MONTHS = (
    """SELECT to_char(last_day, 'FMMonth YYYY') || ' is closed, but the month before it is not', NULL::bigint
       FROM (SELECT last_day, lag(last_day) OVER (ORDER BY last_day) AS earlier
             FROM invoicing_closedmonth WHERE firm_id = %(firm)s) AS months
       WHERE earlier + 1 <> date_trunc('month', last_day::timestamp)::date""",
)
