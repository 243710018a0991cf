import django.db.models.deletion
from django.db import migrations, models

import invup.tenancy.constraints
import invup.tenancy.models


class Migration(migrations.Migration):
    dependencies = [
        ("invup", "0003_rename_models"),
        ("rates", "0001_initial"),
        ("reports", "0002_move_expenses"),
        ("timeentries", "0001_initial"),
    ]

    # The table stays as it is.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Expense",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("category", models.CharField(max_length=50)),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("note", models.CharField(blank=True, max_length=500)),
                        (
                            "firm",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.firm",
                            ),
                        ),
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="expenses",
                                to="rates.project",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "reports_expense",
                        "indexes": [
                            models.Index(fields=["firm", "project", "date"], name="expense_by_project")
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="reports_expense_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="reports_expense_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="reports_expense_project_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("amount", 0), _negated=True), name="expense_is_not_zero"
                            ),
                        ],
                    },
                ),
            ]
        )
    ]
