"""Asks for the allocations of existing documents, and keeps allocations out of closed months."""

import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

from invup.schema import ChangeTogether


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0016_bank_transactions"), ("runtime", "0002_upgrade_steps")]

    operations = [
        ChangeTogether(
            [
                pgtrigger.migrations.RemoveTrigger(
                    model_name="itemlink",
                    name="item_link_is_never_rewritten",
                ),
                pgtrigger.migrations.RemoveTrigger(
                    model_name="link",
                    name="link_is_never_rewritten",
                ),
                migrations.AddIndex(
                    model_name="link",
                    index=models.Index(
                        fields=["firm"],
                        condition=models.Q(("released", True), ("is_rebill", True), _connector="OR"),
                        name="link_unusual",
                    ),
                ),
                migrations.AddField(
                    model_name="itemlink",
                    name="returns_on",
                    field=models.DateField(blank=True, null=True),
                ),
                migrations.AddField(
                    model_name="link",
                    name="returns_on",
                    field=models.DateField(blank=True, null=True),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="allocation",
                    trigger=pgtrigger.compiler.Trigger(
                        name="dated_in_an_open_month",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            declare="DECLARE batch record;",
                            func="FOR batch IN SELECT firm_id, min(dated_on) AS earliest FROM added GROUP BY 1 LOOP PERFORM pg_advisory_xact_lock_shared(867649376, mod(batch.firm_id, 2147483648)::integer); IF batch.earliest <= (SELECT max(last_day) FROM invoicing_closedmonth WHERE firm_id = batch.firm_id) THEN RAISE integrity_constraint_violation USING MESSAGE = 'That month is closed'; END IF; END LOOP; RETURN NULL;",
                            hash="b7e92920251d120c79d1ea130b9134467432f4ca",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_dated_in_an_open_month_a9454",
                            referencing="REFERENCING NEW TABLE AS added ",
                            table="invoicing_allocation",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="itemlink",
                    trigger=pgtrigger.compiler.Trigger(
                        name="item_link_is_never_rewritten",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF OLD.released AND (NOT NEW.released OR NEW.returns_on IS DISTINCT FROM OLD.returns_on) OR OLD.credited_by_id IS NOT NULL AND NEW.credited_by_id IS DISTINCT FROM OLD.credited_by_id OR NEW.milestone_id IS DISTINCT FROM OLD.milestone_id AND (NEW.milestone_id IS NOT NULL OR NOT OLD.released) OR NEW.expense_id IS DISTINCT FROM OLD.expense_id AND (NEW.expense_id IS NOT NULL OR NOT OLD.released) OR to_jsonb(NEW) - '{released,returns_on,credited_by_id,milestone_id,expense_id}'::text[] <> to_jsonb(OLD) - '{released,returns_on,credited_by_id,milestone_id,expense_id}'::text[] THEN RAISE integrity_constraint_violation USING MESSAGE = 'A link can only be credited or released'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="d03a7ecd2a5d22c101f93ad3dc49904a6343e87f",
                            operation="UPDATE",
                            pgid="pgtrigger_item_link_is_never_rewritten_b0f62",
                            table="invoicing_itemlink",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="link",
                    trigger=pgtrigger.compiler.Trigger(
                        name="link_is_never_rewritten",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF OLD.released AND (NOT NEW.released OR NEW.returns_on IS DISTINCT FROM OLD.returns_on) OR OLD.credited_by_id IS NOT NULL AND NEW.credited_by_id IS DISTINCT FROM OLD.credited_by_id OR NEW.entry_id IS DISTINCT FROM OLD.entry_id AND (NEW.entry_id IS NOT NULL OR NOT OLD.released) OR (CASE WHEN to_jsonb(NEW) - '{released,returns_on,entry_id,credited_by_id}'::text[] = to_jsonb(OLD) - '{released,returns_on,entry_id,credited_by_id}'::text[] THEN false WHEN NEW.drafted_seconds IS NULL OR NEW.drafted_rate IS NULL THEN true ELSE to_jsonb(NEW) - '{description,seconds,rate,source,drafted_seconds,drafted_rate,drafted_source,reviewed_seconds}'::text[] <> to_jsonb(OLD) - '{description,seconds,rate,source,drafted_seconds,drafted_rate,drafted_source,reviewed_seconds}'::text[] OR (SELECT bool_or(status <> 'draft') FROM (SELECT status FROM invoicing_invoice WHERE id IN (SELECT invoice_id FROM invoicing_line WHERE id = OLD.line_id) FOR SHARE) AS touched) END) THEN RAISE integrity_constraint_violation USING MESSAGE = 'A link can only be credited or released'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="71e4837fa7b38afdd4ab5d05f3148d55016f8b60",
                            operation="UPDATE",
                            pgid="pgtrigger_link_is_never_rewritten_a74c8",
                            table="invoicing_link",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        ),
        migrations.RunSQL(
            "INSERT INTO runtime_upgradestep SELECT 'allocations' WHERE EXISTS (SELECT FROM invup_firm)",
            "DELETE FROM runtime_upgradestep WHERE name = 'allocations'",
        ),
    ]
