from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("invup", "0002_rate_limit_tables")]

    # The tables keep their names.
    operations = [
        migrations.AlterModelTable("receipt", "invup_receipt"),
        migrations.RenameModel("Receipt", "IdempotencyRecord"),
        migrations.AlterModelTable("tally", "invup_tally"),
        migrations.RenameModel("Tally", "LimitCounter"),
    ]
