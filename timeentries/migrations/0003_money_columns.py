from django.db import migrations

import invup.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("timeentries", "0002_move_expenses"),
    ]

    operations = [
        migrations.AddField(
            model_name="expense",
            name="currency",
            field=invup.db.money_fields.HomeCurrencyColumn(blank=True, max_length=3),
        ),
        # While security is forced, the update would see no rows.
        migrations.RunSQL(
            [
                "ALTER TABLE reports_expense NO FORCE ROW LEVEL SECURITY",
                "UPDATE reports_expense SET currency = firm.currency "
                "FROM invup_firm firm WHERE firm.id = firm_id",
                "ALTER TABLE reports_expense FORCE ROW LEVEL SECURITY",
            ],
            migrations.RunSQL.noop,
        ),
        migrations.AlterField(
            model_name="expense",
            name="amount",
            field=invup.db.money_fields.AmountColumn(
                currency_field_name="currency", decimal_places=4, max_digits=20
            ),
        ),
    ]
