"""What the database itself keeps true of a client's account."""

import pgtrigger


def only_reversed(noun: str, *derived: str) -> list[pgtrigger.Trigger]:
    """A row is never deleted or changed, except that it is reversed once."""
    reversal = "(OLD.reversed_on, OLD.counts_until) IS DISTINCT FROM (NEW.reversed_on, NEW.counts_until)"
    without = " - ".join(f"'{column}'" for column in ("reversed_on", "counts_until", *derived))
    return [
        pgtrigger.Protect(name=f"{noun}_is_not_deleted", operation=pgtrigger.Delete),
        pgtrigger.Protect(
            name=f"{noun}_is_only_reversed",
            operation=pgtrigger.Update,
            condition=pgtrigger.Condition(
                f"OLD.reversed_on IS NOT NULL AND {reversal} "
                f"OR to_jsonb(NEW) - {without} <> to_jsonb(OLD) - {without}"
            ),
        ),
    ]


def _standing(table: str, key: str) -> str:
    rows = f"firm_id = NEW.firm_id AND {key} = NEW.id AND reversed_on IS NULL"
    return f"(SELECT coalesce(sum(amount), 0) FROM {table} WHERE {rows})"


def _recount(remittance_id: str) -> str:
    # The lock comes first, so that the sums include an allocation that was under way.
    return (
        f"PERFORM FROM invoicing_remittance WHERE id = {remittance_id} FOR NO KEY UPDATE; "
        f"UPDATE invoicing_remittance SET unallocated = 0 WHERE id = {remittance_id}; RETURN NULL;"
    )


REMITTANCE = [
    *only_reversed("remittance", "unallocated"),
    pgtrigger.Trigger(
        name="unallocated_is_what_is_left",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert | pgtrigger.Update,
        func=pgtrigger.Func(
            "NEW.unallocated = "
            "CASE WHEN NEW.reversed_on IS NULL AND NEW.refund_of_id IS NULL THEN NEW.amount ELSE 0 END "
            f"- {_standing('invoicing_payment', 'remittance_id')} "
            f"+ {_standing('invoicing_remittance', 'refund_of_id')}; RETURN NEW;"
        ),
    ),
    pgtrigger.Trigger(
        name="refund_updates_its_remittance",
        when=pgtrigger.After,
        operation=pgtrigger.Insert | pgtrigger.Update,
        condition=pgtrigger.Condition("NEW.refund_of_id IS NOT NULL"),
        func=pgtrigger.Func(_recount("NEW.refund_of_id")),
    ),
]

PAYMENT = [
    *only_reversed("payment"),
    # A program that was written before there were remittances names none.
    pgtrigger.Trigger(
        name="payment_has_a_remittance",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert,
        func=pgtrigger.Func(
            "IF NEW.remittance_id IS NULL THEN "
            "INSERT INTO invoicing_remittance (firm_id, client_id, currency, amount, received_on, note) "
            "SELECT firm_id, client_id, currency, NEW.amount, NEW.paid_on, NEW.note FROM invoicing_invoice "
            "WHERE id = NEW.invoice_id RETURNING id INTO NEW.remittance_id; "
            "ELSIF (SELECT (client_id, currency) FROM invoicing_invoice WHERE id = NEW.invoice_id) "
            "<> (SELECT (client_id, currency) FROM invoicing_remittance WHERE id = NEW.remittance_id) THEN "
            "RAISE integrity_constraint_violation "
            "USING MESSAGE = 'A remittance pays only invoices of its client and currency'; "
            "END IF; RETURN NEW;"
        ),
    ),
    # Triggers fire in the order of their names, so the invoice is locked first, as in the services.
    pgtrigger.Trigger(
        name="payment_updates_its_remittance",
        when=pgtrigger.After,
        operation=pgtrigger.Insert | pgtrigger.Update,
        func=pgtrigger.Func(_recount("NEW.remittance_id")),
    ),
]
