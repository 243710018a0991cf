from django.db import migrations, models

# An actor's name at the time is the one that their next renaming replaced, or else today's.
# The guards of both tables are lifted for this transaction alone.
NAME_EARLIER_ACTORS = [
    "ALTER TABLE invup_auditevent NO FORCE ROW LEVEL SECURITY, DISABLE TRIGGER pgtrigger_append_only_cba78",
    "ALTER TABLE invup_member NO FORCE ROW LEVEL SECURITY",
    """WITH renaming AS MATERIALIZED (
           SELECT id, subject_id, changes -> 'name' ->> 0 AS old_name FROM invup_auditevent
           WHERE subject_type = 'invup.member' AND changes -> 'name' IS NOT NULL)
       UPDATE invup_auditevent AS event SET actor_name = coalesce(
           (SELECT old_name FROM renaming
            WHERE renaming.subject_id = event.actor_id AND renaming.id >= event.id
            ORDER BY renaming.id LIMIT 1),
           member.name)
       FROM invup_member AS member WHERE member.id = event.actor_id""",
    # A table cannot be altered while checks of its keys are pending.
    "SET CONSTRAINTS ALL IMMEDIATE",
    "ALTER TABLE invup_member FORCE ROW LEVEL SECURITY",
    "ALTER TABLE invup_auditevent FORCE ROW LEVEL SECURITY, ENABLE TRIGGER pgtrigger_append_only_cba78",
]


class Migration(migrations.Migration):
    dependencies = [("invup", "0004_audit_codes")]

    operations = [
        migrations.AddField(
            "auditevent", "actor_name", models.TextField(blank=True, db_default="", default="")
        ),
        migrations.RunSQL(NAME_EARLIER_ACTORS, migrations.RunSQL.noop),
    ]
