from django.db import migrations, models

# The table is append-only and hides every firm's rows. Both guards are lifted for this transaction alone.
CODE_EARLIER_EVENTS = [
    "ALTER TABLE invup_auditevent NO FORCE ROW LEVEL SECURITY, DISABLE TRIGGER pgtrigger_append_only_cba78",
    """UPDATE invup_auditevent SET code = 'rebill-confirmed'
       WHERE subject_type = 'invoicing.invoice' AND summary LIKE 'Billed % again on %'""",
    # A table cannot be altered while checks of its keys are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
    "ALTER TABLE invup_auditevent FORCE ROW LEVEL SECURITY, ENABLE TRIGGER pgtrigger_append_only_cba78",
]


class Migration(migrations.Migration):
    dependencies = [("invup", "0003_rename_models")]

    operations = [
        migrations.AddField(
            "auditevent", "code", models.CharField(blank=True, db_default="", default="", max_length=40)
        ),
        migrations.RunSQL(CODE_EARLIER_EVENTS, migrations.RunSQL.noop),
    ]
