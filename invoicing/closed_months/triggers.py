"""Keeps dated rows out of closed months, whatever the code does.

A writer shares a firm's lock and a closing holds it alone. So a closing waits for the writers that are under
way and counts their rows, and a later writer waits for the closing and then sees it.
"""

import pgtrigger

from invup.db.advisory_locks import sql_to_acquire

LOCK = "a firm's closed months"


def _closed_through(row: str) -> str:
    return f"(SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = {row}.firm_id)"


def _refuse_if(condition: str, message: str) -> str:
    return f"IF {condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END IF;"


def in_open_months(*days: str) -> pgtrigger.Trigger:
    """Refuses to set, move or clear a day in a closed month. Each is a column, or SQL about `{row}`."""
    pairs = [
        [(day if "{row}" in day else f"{{row}}.{day}").format(row=row) for row in ("OLD", "NEW")]
        for day in days
    ]
    changed = (f"CASE WHEN {old} IS DISTINCT FROM {new} THEN least({old}, {new}) END" for old, new in pairs)
    refusal = _refuse_if(f"earliest <= {_closed_through('NEW')}", "That month is closed")
    return pgtrigger.Trigger(
        name="dated_in_an_open_month",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert | pgtrigger.Update,
        declare=[("earliest", "date")],
        func=pgtrigger.Func(
            f"earliest := least({', '.join(changed)}); IF earliest IS NULL THEN RETURN NEW; END IF; "
            f"PERFORM {sql_to_acquire(LOCK, 'NEW.firm_id', shared=True)}; {refusal} RETURN NEW;"
        ),
    )


def appended_in_open_months(day: str) -> pgtrigger.Trigger:
    """The same for a table that is only added to, and by many rows at once. It runs once for them all."""
    refusal = _refuse_if(f"batch.earliest <= {_closed_through('batch')}", "That month is closed")
    return pgtrigger.Trigger(
        name="dated_in_an_open_month",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        level=pgtrigger.Statement,
        referencing=pgtrigger.Referencing(new="added"),
        declare=[("batch", "record")],
        func=pgtrigger.Func(
            f"FOR batch IN SELECT firm_id, min({day}) AS earliest FROM added GROUP BY 1 LOOP "
            f"PERFORM {sql_to_acquire(LOCK, 'batch.firm_id', shared=True)}; {refusal} END LOOP; RETURN NULL;"
        ),
    )


CLOSED_MONTH = [
    pgtrigger.Trigger(
        name="only_the_last_is_reopened",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
        func=pgtrigger.Func(
            f"PERFORM {sql_to_acquire(LOCK, 'coalesce(NEW.firm_id, OLD.firm_id)')}; "
            + _refuse_if(
                f"TG_OP = 'UPDATE' OR OLD.last_day < {_closed_through('OLD')}",
                "Only the last closed month can be reopened",
            )
            + " RETURN coalesce(NEW, OLD);"
        ),
    )
]
