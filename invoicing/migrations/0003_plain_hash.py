from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0002_exchange_rates")]

    operations = [
        migrations.RemoveField("document", "sha256"),
        migrations.AddField(
            "document", "sha256", models.CharField(max_length=64, default=""), preserve_default=False
        ),
    ]
