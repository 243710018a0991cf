from django.db import migrations, models

TABLES = ("timeentries_week", "timeentries_entry")
# For a firm whose approval is off at present. Turning it off takes the digests anew.
DIGEST_APPROVED_WEEKS = [
    *(f"ALTER TABLE {table} NO FORCE ROW LEVEL SECURITY" for table in TABLES),
    """UPDATE timeentries_week AS week SET digest = (
           SELECT md5(coalesce(jsonb_agg(
               ROW(date, seconds, project_id, service_id, billable, description)
               ORDER BY date, seconds, project_id, service_id, billable, description
           )::text, ''))
           FROM timeentries_entry AS entry
           WHERE entry.firm_id = week.firm_id AND entry.member_id = week.member_id
               AND entry.date BETWEEN week.first_day AND week.last_day
       ) WHERE status = 'approved'""",
    "SET CONSTRAINTS ALL IMMEDIATE",
    *(f"ALTER TABLE {table} FORCE ROW LEVEL SECURITY" for table in TABLES),
]


class Migration(migrations.Migration):
    dependencies = [
        ("timeentries", "0004_dated_terms"),
    ]

    operations = [
        migrations.AddField(
            model_name="meeting",
            name="declined",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="week",
            name="digest",
            field=models.CharField(blank=True, db_default="", default="", max_length=32),
        ),
        migrations.RunSQL(DIGEST_APPROVED_WEEKS, migrations.RunSQL.noop),
    ]
