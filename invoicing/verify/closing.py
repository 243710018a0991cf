"""Statements for the check of closed months."""

_CLOSED = "(SELECT last_day FROM invoicing_closedmonth WHERE firm_id = %(firm)s) AS closed"
_FROZEN = "(SELECT last_day FROM invoicing_freeze WHERE firm_id = %(firm)s) AS frozen"

CLOSED_MONTHS = (
    f"""SELECT to_char(last_day, 'FMMonth YYYY') || ' is closed, but the month before it is not', NULL::bigint
        FROM (SELECT last_day, lag(last_day) OVER (ORDER BY last_day) AS earlier FROM {_CLOSED}) AS months
        WHERE earlier + 1 <> date_trunc('month', last_day::timestamp)::date""",
    f"""SELECT to_char(last_day, 'FMMonth YYYY')
               || CASE WHEN frozen.last_day IS NULL THEN ' is closed, but its figures are not frozen'
                       ELSE ' is open, but its figures are frozen' END, NULL::bigint
        FROM {_CLOSED} FULL JOIN {_FROZEN} USING (last_day)
        WHERE closed.last_day IS NULL OR frozen.last_day IS NULL""",
)
