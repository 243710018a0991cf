"""Gives each payment a remittance of its own.

A void or a reversal that is already stored counted on no day, and must go on doing so, or ageing and
statements that the firm has handed out would change. So each ends on the day on which it began.
"""

from decimal import Decimal

import django.db.models.deletion
import django.db.models.expressions
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import invup.tenancy.constraints
import invup.tenancy.models
from invup.schema import ChangeTogether

TABLES = ("invoicing_invoice", "invoicing_payment")
CONVERT = [
    *(f"ALTER TABLE {table} NO FORCE ROW LEVEL SECURITY, DISABLE TRIGGER USER" for table in TABLES),
    "UPDATE invoicing_invoice SET counts_until = issued_on WHERE status = 'void'",
    """UPDATE invoicing_payment
       SET remittance_id = id, counts_until = CASE WHEN reversed_on IS NOT NULL THEN paid_on END""",
    """INSERT INTO invoicing_remittance
           (id, firm_id, client_id, currency, amount, received_on, note, unallocated, reversed_on, counts_until)
       SELECT payment.id, payment.firm_id, client_id, currency, amount, paid_on, note, 0,
              reversed_on, payment.counts_until
       FROM invoicing_payment AS payment JOIN invoicing_invoice AS invoice ON invoice.id = invoice_id""",
    "SELECT setval(pg_get_serial_sequence('invoicing_remittance', 'id'), max(id)) FROM invoicing_remittance",
    # A table cannot be altered while checks of its keys are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
    *(f"ALTER TABLE {table} FORCE ROW LEVEL SECURITY, ENABLE TRIGGER USER" for table in TABLES),
]


class Migration(migrations.Migration):
    dependencies = [
        ("invoicing", "0011_deposits"),
        ("invup", "0008_day_rates"),
        ("rates", "0005_day_rates"),
    ]

    operations = [
        ChangeTogether(
            [
                migrations.CreateModel(
                    name="Remittance",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reversed_on", models.DateField(blank=True, null=True)),
                        ("counts_until", models.DateField(blank=True, null=True)),
                        ("currency", models.CharField(max_length=3)),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("received_on", models.DateField(verbose_name="date")),
                        ("method", models.CharField(blank=True, db_default="", default="", max_length=50)),
                        (
                            "reference",
                            models.CharField(blank=True, db_default="", default="", max_length=200),
                        ),
                        ("note", models.CharField(blank=True, max_length=200)),
                        (
                            "unallocated",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        ("source", models.CharField(blank=True, db_default="", default="", max_length=20)),
                        (
                            "external_id",
                            models.CharField(
                                blank=True,
                                db_default="",
                                default="",
                                max_length=255,
                                verbose_name="outside ID",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["received_on", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="WriteOff",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("reversed_on", models.DateField(blank=True, null=True)),
                        ("counts_until", models.DateField(blank=True, null=True)),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("date", models.DateField()),
                        ("reason", models.CharField(blank=True, max_length=500)),
                    ],
                    options={
                        "ordering": ["date", "id"],
                    },
                ),
                pgtrigger.migrations.RemoveTrigger(
                    model_name="invoice",
                    name="issued_invoice_is_frozen",
                ),
                pgtrigger.migrations.RemoveTrigger(
                    model_name="invoice",
                    name="dated_in_an_open_month",
                ),
                pgtrigger.migrations.RemoveTrigger(
                    model_name="payment",
                    name="payment_is_only_reversed",
                ),
                migrations.AddField(
                    model_name="invoice",
                    name="counts_until",
                    field=models.DateField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="invoice",
                    name="written_off",
                    field=models.DecimalField(
                        db_default=Decimal("0"), decimal_places=4, default=Decimal("0"), max_digits=20
                    ),
                ),
                migrations.AddField(
                    model_name="payment",
                    name="counts_until",
                    field=models.DateField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="payment",
                    name="kind",
                    field=models.CharField(
                        choices=[
                            ("direct", "Recorded on the invoice"),
                            ("allocated", "Allocated when it was received"),
                            ("applied", "Applied from the account"),
                            ("moved", "Moved to the account"),
                        ],
                        db_default="direct",
                        default="direct",
                        max_length=10,
                    ),
                ),
                migrations.AddField(
                    model_name="remittance",
                    name="client",
                    field=invup.tenancy.models.FirmKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="remittances",
                        to="rates.client",
                    ),
                ),
                migrations.AddField(
                    model_name="remittance",
                    name="firm",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="invup.firm",
                    ),
                ),
                migrations.AddField(
                    model_name="remittance",
                    name="refund_of",
                    field=invup.tenancy.models.FirmKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="refunds",
                        to="invoicing.remittance",
                    ),
                ),
                migrations.AddField(
                    model_name="writeoff",
                    name="firm",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="invup.firm",
                    ),
                ),
                migrations.AddField(
                    model_name="writeoff",
                    name="invoice",
                    field=invup.tenancy.models.FirmKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="write_offs",
                        to="invoicing.invoice",
                    ),
                ),
                migrations.AddField(
                    model_name="payment",
                    name="remittance",
                    field=invup.tenancy.models.FirmKey(
                        blank=True,
                        null=True,
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="invoicing.remittance",
                    ),
                ),
            ]
        ),
        migrations.RunSQL(CONVERT, migrations.RunSQL.noop),
        migrations.AlterField(
            model_name="payment",
            name="remittance",
            field=invup.tenancy.models.FirmKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="payments",
                to="invoicing.remittance",
            ),
        ),
        ChangeTogether(
            [
                pgtrigger.migrations.AddTrigger(
                    model_name="invoice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="issued_invoice_is_frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.status <> 'draft')",
                            func="IF TG_OP = 'DELETE' OR OLD.status = 'void' OR NEW.status = 'draft' OR to_jsonb(NEW) - '{status,voided_on,void_reason,counts_until,paid,credited,written_off}'::text[] <> to_jsonb(OLD) - '{status,voided_on,void_reason,counts_until,paid,credited,written_off}'::text[] THEN RAISE integrity_constraint_violation USING MESSAGE = 'An issued invoice is frozen'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="4e89e5efd2829eca3d8b55a8ccf3930fb1f5ee61",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_issued_invoice_is_frozen_8b9e1",
                            table="invoicing_invoice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="invoice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="written_off_is_their_sum",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.written_off <> NEW.written_off)",
                            func="IF NEW.written_off <> (SELECT coalesce(sum(amount), 0) FROM invoicing_writeoff WHERE firm_id = NEW.firm_id AND invoice_id = NEW.id AND reversed_on IS NULL) THEN RAISE integrity_constraint_violation USING MESSAGE = 'Only a write-off changes what is written off'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="83f272fb96d6bec24611a70adcb7c619d9237fe0",
                            operation="UPDATE",
                            pgid="pgtrigger_written_off_is_their_sum_1048b",
                            table="invoicing_invoice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="invoice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="dated_in_an_open_month",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE earliest date;",
                            func="earliest := least(CASE WHEN CASE WHEN OLD.status <> 'draft' THEN OLD.issued_on END IS DISTINCT FROM CASE WHEN NEW.status <> 'draft' THEN NEW.issued_on END THEN least(CASE WHEN OLD.status <> 'draft' THEN OLD.issued_on END, CASE WHEN NEW.status <> 'draft' THEN NEW.issued_on END) END, CASE WHEN CASE WHEN OLD.status = 'void' THEN coalesce(OLD.voided_on, OLD.issued_on) END IS DISTINCT FROM CASE WHEN NEW.status = 'void' THEN coalesce(NEW.voided_on, NEW.issued_on) END THEN least(CASE WHEN OLD.status = 'void' THEN coalesce(OLD.voided_on, OLD.issued_on) END, CASE WHEN NEW.status = 'void' THEN coalesce(NEW.voided_on, NEW.issued_on) END) END, CASE WHEN OLD.counts_until IS DISTINCT FROM NEW.counts_until THEN least(OLD.counts_until, NEW.counts_until) END); IF earliest IS NULL THEN RETURN NEW; END IF; PERFORM pg_advisory_xact_lock_shared(867649376, mod(NEW.firm_id, 2147483648)::integer); IF earliest <= (SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = NEW.firm_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'That month is closed'; END IF; RETURN NEW;",
                            hash="cbc3a79a14ca116a606a9f08312f08463c8e86de",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_dated_in_an_open_month_c0e11",
                            table="invoicing_invoice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_is_only_reversed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.reversed_on IS NOT NULL AND (OLD.reversed_on, OLD.counts_until) IS DISTINCT FROM (NEW.reversed_on, NEW.counts_until) OR to_jsonb(NEW) - 'reversed_on' - 'counts_until' <> to_jsonb(OLD) - 'reversed_on' - 'counts_until')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="e8768b7ebf59c045bfd7db76e59ee167b8a86b7f",
                            operation="UPDATE",
                            pgid="pgtrigger_payment_is_only_reversed_16df7",
                            table="invoicing_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_has_a_remittance",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF NEW.remittance_id IS NULL THEN INSERT INTO invoicing_remittance (firm_id, client_id, currency, amount, received_on, note) SELECT firm_id, client_id, currency, NEW.amount, NEW.paid_on, NEW.note FROM invoicing_invoice WHERE id = NEW.invoice_id RETURNING id INTO NEW.remittance_id; ELSIF (SELECT (client_id, currency) FROM invoicing_invoice WHERE id = NEW.invoice_id) <> (SELECT (client_id, currency) FROM invoicing_remittance WHERE id = NEW.remittance_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'A remittance pays only invoices of its client and currency'; END IF; RETURN NEW;",
                            hash="735ba0529258e3b71ffe4637b0fd61a3c92133fb",
                            operation="INSERT",
                            pgid="pgtrigger_payment_has_a_remittance_e7ce2",
                            table="invoicing_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_updates_its_remittance",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="PERFORM FROM invoicing_remittance WHERE id = NEW.remittance_id FOR NO KEY UPDATE; UPDATE invoicing_remittance SET unallocated = 0 WHERE id = NEW.remittance_id; RETURN NULL;",
                            hash="9776656cd4d9e6bfb59abed2852917c459053e0a",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_payment_updates_its_remittance_41557",
                            table="invoicing_payment",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="dated_in_an_open_month",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE earliest date;",
                            func="earliest := least(CASE WHEN OLD.paid_on IS DISTINCT FROM NEW.paid_on THEN least(OLD.paid_on, NEW.paid_on) END, CASE WHEN OLD.counts_until IS DISTINCT FROM NEW.counts_until THEN least(OLD.counts_until, NEW.counts_until) END); IF earliest IS NULL THEN RETURN NEW; END IF; PERFORM pg_advisory_xact_lock_shared(867649376, mod(NEW.firm_id, 2147483648)::integer); IF earliest <= (SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = NEW.firm_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'That month is closed'; END IF; RETURN NEW;",
                            hash="d1b7d397a75071b987d29ce2713953b3f8f1d9b9",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_dated_in_an_open_month_a5b1f",
                            table="invoicing_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddConstraint(
                    model_name="invoice",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            ("written_off", 0),
                            models.Q(
                                ("kind", "invoice"),
                                ("status", "issued"),
                                ("written_off__gt", 0),
                                (
                                    "written_off__lte",
                                    django.db.models.expressions.CombinedExpression(
                                        django.db.models.expressions.CombinedExpression(
                                            models.F("total"), "-", models.F("paid")
                                        ),
                                        "-",
                                        models.F("credited"),
                                    ),
                                ),
                            ),
                            _connector="OR",
                        ),
                        name="write_offs_fit_the_balance",
                    ),
                ),
                migrations.AddIndex(
                    model_name="payment",
                    index=models.Index(fields=["firm", "remittance"], name="payment_by_remittance"),
                ),
                migrations.AddConstraint(
                    model_name="payment",
                    constraint=invup.tenancy.constraints.SameFirm(
                        field="remittance", name="invoicing_payment_remittance_same_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="payment",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("counts_until", None), ("reversed_on", None)),
                            models.Q(
                                ("counts_until__gte", models.F("paid_on")),
                                ("counts_until__isnull", False),
                                ("reversed_on__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="payment_reversal_is_dated",
                    ),
                ),
                migrations.AddIndex(
                    model_name="remittance",
                    index=models.Index(fields=["firm", "client"], name="remittance_by_client"),
                ),
                migrations.AddIndex(
                    model_name="remittance",
                    index=models.Index(
                        condition=models.Q(("refund_of__isnull", False)),
                        fields=["firm", "refund_of"],
                        name="refund_by_remittance",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=models.UniqueConstraint(
                        fields=("firm", "id"), name="invoicing_remittance_in_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=invup.tenancy.constraints.FirmIsolation(name="invoicing_remittance_isolation"),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=invup.tenancy.constraints.SameFirm(
                        field="client", name="invoicing_remittance_client_same_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=invup.tenancy.constraints.SameFirm(
                        field="refund_of", name="invoicing_remittance_refund_of_same_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("amount__gt", 0),
                                ("refund_of", None),
                                ("unallocated__gte", 0),
                                ("unallocated__lte", models.F("amount")),
                            ),
                            models.Q(
                                ("amount__lt", 0),
                                ("unallocated__gte", models.F("amount")),
                                ("unallocated__lte", 0),
                            ),
                            _connector="OR",
                        ),
                        name="allocations_fit_the_remittance",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("reversed_on", None), ("unallocated", 0), _connector="OR"),
                        name="reversed_remittance_pays_nothing",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("external_id", ""), _negated=True),
                        fields=("firm", "source", "external_id"),
                        name="remittance_once_per_outside_id",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="remittance",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("counts_until", None), ("reversed_on", None)),
                            models.Q(
                                ("counts_until__gte", models.F("received_on")),
                                ("counts_until__isnull", False),
                                ("reversed_on__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="remittance_reversal_is_dated",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="remittance",
                    trigger=pgtrigger.compiler.Trigger(
                        name="remittance_is_not_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="280afaf4c4756268c0888a07d908e48d3ade3d95",
                            operation="DELETE",
                            pgid="pgtrigger_remittance_is_not_deleted_b02d9",
                            table="invoicing_remittance",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="remittance",
                    trigger=pgtrigger.compiler.Trigger(
                        name="remittance_is_only_reversed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.reversed_on IS NOT NULL AND (OLD.reversed_on, OLD.counts_until) IS DISTINCT FROM (NEW.reversed_on, NEW.counts_until) OR to_jsonb(NEW) - 'reversed_on' - 'counts_until' - 'unallocated' <> to_jsonb(OLD) - 'reversed_on' - 'counts_until' - 'unallocated')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="82aabffd197ad17d883e5b1aed4ad3d6dad2cd1e",
                            operation="UPDATE",
                            pgid="pgtrigger_remittance_is_only_reversed_6c634",
                            table="invoicing_remittance",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="remittance",
                    trigger=pgtrigger.compiler.Trigger(
                        name="unallocated_is_what_is_left",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="NEW.unallocated = CASE WHEN NEW.reversed_on IS NULL AND NEW.refund_of_id IS NULL THEN NEW.amount ELSE 0 END - (SELECT coalesce(sum(amount), 0) FROM invoicing_payment WHERE firm_id = NEW.firm_id AND remittance_id = NEW.id AND reversed_on IS NULL) + (SELECT coalesce(sum(amount), 0) FROM invoicing_remittance WHERE firm_id = NEW.firm_id AND refund_of_id = NEW.id AND reversed_on IS NULL); RETURN NEW;",
                            hash="a32edde83bd4a0d71b4d0a1bed35e246d10ea297",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_unallocated_is_what_is_left_15383",
                            table="invoicing_remittance",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="remittance",
                    trigger=pgtrigger.compiler.Trigger(
                        name="refund_updates_its_remittance",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (NEW.refund_of_id IS NOT NULL)",
                            func="PERFORM FROM invoicing_remittance WHERE id = NEW.refund_of_id FOR NO KEY UPDATE; UPDATE invoicing_remittance SET unallocated = 0 WHERE id = NEW.refund_of_id; RETURN NULL;",
                            hash="0938381ed1f3e661ad8884625de9e8321170c0f9",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_refund_updates_its_remittance_af4ed",
                            table="invoicing_remittance",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="remittance",
                    trigger=pgtrigger.compiler.Trigger(
                        name="dated_in_an_open_month",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE earliest date;",
                            func="earliest := least(CASE WHEN OLD.received_on IS DISTINCT FROM NEW.received_on THEN least(OLD.received_on, NEW.received_on) END, CASE WHEN OLD.counts_until IS DISTINCT FROM NEW.counts_until THEN least(OLD.counts_until, NEW.counts_until) END); IF earliest IS NULL THEN RETURN NEW; END IF; PERFORM pg_advisory_xact_lock_shared(867649376, mod(NEW.firm_id, 2147483648)::integer); IF earliest <= (SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = NEW.firm_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'That month is closed'; END IF; RETURN NEW;",
                            hash="fba3238195dfba142db0a5941d44dbac290f567d",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_dated_in_an_open_month_36e2c",
                            table="invoicing_remittance",
                            when="BEFORE",
                        ),
                    ),
                ),
                migrations.AddIndex(
                    model_name="writeoff",
                    index=models.Index(fields=["firm", "invoice"], name="write_off_by_invoice"),
                ),
                migrations.AddConstraint(
                    model_name="writeoff",
                    constraint=models.UniqueConstraint(
                        fields=("firm", "id"), name="invoicing_writeoff_in_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="writeoff",
                    constraint=invup.tenancy.constraints.FirmIsolation(name="invoicing_writeoff_isolation"),
                ),
                migrations.AddConstraint(
                    model_name="writeoff",
                    constraint=invup.tenancy.constraints.SameFirm(
                        field="invoice", name="invoicing_writeoff_invoice_same_firm"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="writeoff",
                    constraint=models.CheckConstraint(
                        condition=models.Q(("amount__gt", 0)), name="write_off_is_above_zero"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="writeoff",
                    constraint=models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("counts_until", None), ("reversed_on", None)),
                            models.Q(
                                ("counts_until__gte", models.F("date")),
                                ("counts_until__isnull", False),
                                ("reversed_on__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="write_off_reversal_is_dated",
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="writeoff",
                    trigger=pgtrigger.compiler.Trigger(
                        name="write_off_is_not_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="34c353e131671b3ff6fff0f5db537327959c52b1",
                            operation="DELETE",
                            pgid="pgtrigger_write_off_is_not_deleted_95af8",
                            table="invoicing_writeoff",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="writeoff",
                    trigger=pgtrigger.compiler.Trigger(
                        name="write_off_is_only_reversed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.reversed_on IS NOT NULL AND (OLD.reversed_on, OLD.counts_until) IS DISTINCT FROM (NEW.reversed_on, NEW.counts_until) OR to_jsonb(NEW) - 'reversed_on' - 'counts_until' <> to_jsonb(OLD) - 'reversed_on' - 'counts_until')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="e53e4785504597ac33b4e4cc15d7cac8d924a723",
                            operation="UPDATE",
                            pgid="pgtrigger_write_off_is_only_reversed_7511f",
                            table="invoicing_writeoff",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="writeoff",
                    trigger=pgtrigger.compiler.Trigger(
                        name="write_off_updates_its_invoice",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="PERFORM FROM invoicing_invoice WHERE id = NEW.invoice_id FOR NO KEY UPDATE; UPDATE invoicing_invoice SET written_off = (SELECT coalesce(sum(amount), 0) FROM invoicing_writeoff WHERE firm_id = NEW.firm_id AND invoice_id = NEW.invoice_id AND reversed_on IS NULL) WHERE id = NEW.invoice_id; RETURN NULL;",
                            hash="c95bd19e20bc8300645b29bf67d1c64e17f163b0",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_write_off_updates_its_invoice_f5daa",
                            table="invoicing_writeoff",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="writeoff",
                    trigger=pgtrigger.compiler.Trigger(
                        name="dated_in_an_open_month",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE earliest date;",
                            func="earliest := least(CASE WHEN OLD.date IS DISTINCT FROM NEW.date THEN least(OLD.date, NEW.date) END, CASE WHEN OLD.counts_until IS DISTINCT FROM NEW.counts_until THEN least(OLD.counts_until, NEW.counts_until) END); IF earliest IS NULL THEN RETURN NEW; END IF; PERFORM pg_advisory_xact_lock_shared(867649376, mod(NEW.firm_id, 2147483648)::integer); IF earliest <= (SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = NEW.firm_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'That month is closed'; END IF; RETURN NEW;",
                            hash="cc0fe6263e30efde323fbe4dd20837bf47d94a6b",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_dated_in_an_open_month_74f18",
                            table="invoicing_writeoff",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
    ]
