from django.db import migrations

import invup.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_move_expenses"),
    ]

    operations = [
        migrations.AlterField(
            model_name="budget",
            name="amount",
            field=invup.db.money_fields.AmountColumn(
                blank=True, currency_field_name="currency", decimal_places=4, max_digits=20, null=True
            ),
        ),
        migrations.AlterField(
            model_name="deal",
            name="value",
            field=invup.db.money_fields.AmountColumn(
                currency_field_name="currency", decimal_places=4, max_digits=20
            ),
        ),
    ]
