from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("invup", "0003_closed_firms")]

    operations = [
        migrations.AddField(
            "firm",
            "two_factor_required",
            models.BooleanField(default=False, verbose_name="two-factor sign-in required"),
        ),
        migrations.AddField("user", "sessions_ended", models.PositiveIntegerField(default=0)),
        migrations.CreateModel(
            "Tally",
            [
                ("key", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("count", models.IntegerField()),
                ("ends_at", models.DateTimeField()),
            ],
        ),
        migrations.RunSQL("ALTER TABLE invup_tally SET UNLOGGED", migrations.RunSQL.noop),
    ]
