"""What the database itself refuses, whatever the code does."""

import pgtrigger

from invoicing.closed_months.triggers import in_open_months

# Columns are frozen by default, so that a new one cannot be forgotten.
_CHANGES_AFTER_ISSUE = "'{status,voided_on,void_reason,counts_until,paid,credited,written_off}'::text[]"
_LINK_CHANGES = "'{released,returns_on,entry_id,credited_by_id}'::text[]"
_RELEASE_CHANGES = "OLD.released AND (NOT NEW.released OR NEW.returns_on IS DISTINCT FROM OLD.returns_on)"
_REVIEWED = (
    "'{description,seconds,rate,source,drafted_seconds,drafted_rate,drafted_source,reviewed_seconds}'::text[]"
)
_INVOICE_OF_LINK = "SELECT invoice_id FROM invoicing_line WHERE id = OLD.line_id"


def _refuse_if(condition: str, message: str) -> pgtrigger.Func:
    # Func expands braces as a format string.
    sql = f"IF {condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END IF;"
    return pgtrigger.Func(sql.replace("{", "{{").replace("}", "}}") + " RETURN coalesce(NEW, OLD);")


def _any_issued(invoice_ids: str) -> str:
    # The share lock makes a write wait for an issue that is under way, and then see it.
    statuses = f"SELECT status FROM invoicing_invoice WHERE id IN ({invoice_ids}) FOR SHARE"
    return f"(SELECT bool_or(status <> 'draft') FROM ({statuses}) AS touched)"


def _paid_on(invoice_id: str, table: str = "invoicing_payment") -> str:
    standing = f"firm_id = NEW.firm_id AND invoice_id = {invoice_id} AND reversed_on IS NULL"
    return f"(SELECT coalesce(sum(amount), 0) FROM {table} WHERE {standing})"


def _links_of_issued_are_fixed(
    name: str, operation: pgtrigger.Operation, rows: str, what: str = "entries"
) -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name=name,
        when=pgtrigger.After,
        operation=operation,
        level=pgtrigger.Statement,
        referencing=pgtrigger.Referencing(**{rows: "links"}),
        func=_refuse_if(
            _any_issued("SELECT invoice_id FROM invoicing_line WHERE id IN (SELECT line_id FROM links)"),
            f"The {what} of an issued invoice are fixed",
        ),
    )


INVOICE = [
    pgtrigger.Trigger(
        name="issued_invoice_is_frozen",
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete,
        condition=pgtrigger.Condition("OLD.status <> 'draft'"),
        func=_refuse_if(
            "TG_OP = 'DELETE' OR OLD.status = 'void' OR NEW.status = 'draft' "
            f"OR to_jsonb(NEW) - {_CHANGES_AFTER_ISSUE} <> to_jsonb(OLD) - {_CHANGES_AFTER_ISSUE}",
            "An issued invoice is frozen",
        ),
    ),
    pgtrigger.Trigger(
        name="paid_is_the_sum_of_payments",
        when=pgtrigger.Before,
        operation=pgtrigger.Update,
        condition=pgtrigger.Condition("OLD.paid <> NEW.paid"),
        func=_refuse_if(f"NEW.paid <> {_paid_on('NEW.id')}", "Only a payment changes what is paid"),
    ),
    pgtrigger.Trigger(
        name="written_off_is_their_sum",
        when=pgtrigger.Before,
        operation=pgtrigger.Update,
        condition=pgtrigger.Condition("OLD.written_off <> NEW.written_off"),
        func=_refuse_if(
            f"NEW.written_off <> {_paid_on('NEW.id', 'invoicing_writeoff')}",
            "Only a write-off changes what is written off",
        ),
    ),
    in_open_months(
        "CASE WHEN {row}.status <> 'draft' THEN {row}.issued_on END",
        "CASE WHEN {row}.status = 'void' THEN coalesce({row}.voided_on, {row}.issued_on) END",
        "counts_until",
    ),
]

PAYMENT_UPDATES_INVOICE = pgtrigger.Trigger(
    name="payment_updates_its_invoice",
    when=pgtrigger.After,
    operation=pgtrigger.Insert | pgtrigger.Update,
    # The lock comes first, so that the sum includes a payment that was under way.
    func=pgtrigger.Func(
        "PERFORM FROM invoicing_invoice WHERE id = NEW.invoice_id FOR NO KEY UPDATE; "
        f"UPDATE invoicing_invoice SET paid = {_paid_on('NEW.invoice_id')} WHERE id = NEW.invoice_id; "
        "RETURN NULL;"
    ),
)

WRITE_OFF_UPDATES_INVOICE = pgtrigger.Trigger(
    name="write_off_updates_its_invoice",
    when=pgtrigger.After,
    operation=pgtrigger.Insert | pgtrigger.Update,
    func=pgtrigger.Func(
        "PERFORM FROM invoicing_invoice WHERE id = NEW.invoice_id FOR NO KEY UPDATE; "
        f"UPDATE invoicing_invoice SET written_off = {_paid_on('NEW.invoice_id', 'invoicing_writeoff')} "
        "WHERE id = NEW.invoice_id; RETURN NULL;"
    ),
)


def part_of_invoice() -> pgtrigger.Trigger:
    return pgtrigger.Trigger(
        name="frozen_with_its_invoice",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete,
        func=_refuse_if(_any_issued("OLD.invoice_id, NEW.invoice_id"), "An issued invoice is frozen"),
    )


LINK = [
    _links_of_issued_are_fixed("no_link_added_after_issue", pgtrigger.Insert, "new"),
    _links_of_issued_are_fixed("no_link_deleted_after_issue", pgtrigger.Delete, "old"),
    pgtrigger.Trigger(
        name="link_is_never_rewritten",
        when=pgtrigger.Before,
        operation=pgtrigger.Update,
        func=_refuse_if(
            f"{_RELEASE_CHANGES} "
            "OR OLD.credited_by_id IS NOT NULL AND NEW.credited_by_id IS DISTINCT FROM OLD.credited_by_id "
            "OR NEW.entry_id IS DISTINCT FROM OLD.entry_id "
            "AND (NEW.entry_id IS NOT NULL OR NOT OLD.released) "
            f"OR (CASE WHEN to_jsonb(NEW) - {_LINK_CHANGES} = to_jsonb(OLD) - {_LINK_CHANGES} THEN false "
            # Only a draft's link can be reviewed, and it must keep what it was drafted at.
            "WHEN NEW.drafted_seconds IS NULL OR NEW.drafted_rate IS NULL THEN true "
            f"ELSE to_jsonb(NEW) - {_REVIEWED} <> to_jsonb(OLD) - {_REVIEWED} "
            f"OR {_any_issued(_INVOICE_OF_LINK)} END)",
            "A link can only be credited or released",
        ),
    ),
    # The unique index allows one first billing. This covers an entry that only a re-bill still holds.
    pgtrigger.Trigger(
        name="second_link_is_a_rebill",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        level=pgtrigger.Statement,
        referencing=pgtrigger.Referencing(new="links"),
        func=_refuse_if(
            "EXISTS (SELECT FROM links JOIN invoicing_link AS held USING (firm_id, entry_id) "
            "WHERE NOT links.is_rebill AND held.is_rebill AND NOT held.released)",
            "This entry is already invoiced",
        ),
    ),
]


def item_link(*sources: str) -> list[pgtrigger.Trigger]:
    """A released link forgets an item that is deleted."""
    columns = [f"{source}_id" for source in sources]
    changes = f"'{{released,returns_on,credited_by_id,{','.join(columns)}}}'::text[]"
    repointed = "".join(
        f"OR NEW.{column} IS DISTINCT FROM OLD.{column} AND (NEW.{column} IS NOT NULL OR NOT OLD.released) "
        for column in columns
    )
    return [
        _links_of_issued_are_fixed("no_item_added_after_issue", pgtrigger.Insert, "new", "items"),
        _links_of_issued_are_fixed("no_item_deleted_after_issue", pgtrigger.Delete, "old", "items"),
        pgtrigger.Trigger(
            name="item_link_is_never_rewritten",
            when=pgtrigger.Before,
            operation=pgtrigger.Update,
            func=_refuse_if(
                f"{_RELEASE_CHANGES} OR OLD.credited_by_id IS NOT NULL "
                f"AND NEW.credited_by_id IS DISTINCT FROM OLD.credited_by_id {repointed}"
                f"OR to_jsonb(NEW) - {changes} <> to_jsonb(OLD) - {changes}",
                "A link can only be credited or released",
            ),
        ),
    ]
