from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("invup", "0002_cache_table")]

    operations = [
        migrations.AddField(
            model_name="firm", name="closed_at", field=models.DateTimeField(editable=False, null=True)
        ),
    ]
