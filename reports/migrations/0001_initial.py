import django.db.models.deletion
from django.db import migrations, models

import invup.columns
import invup.tenancy.constraints
import invup.tenancy.models
from invup.schema import CreateTogether


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("invoicing", "0001_initial"),
    ]

    operations = [
        CreateTogether(
            [
                migrations.CreateModel(
                    name="Budget",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("seconds", models.PositiveBigIntegerField(blank=True, null=True)),
                        (
                            "amount",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=20, null=True),
                        ),
                        ("currency", models.CharField(blank=True, max_length=3)),
                        ("threshold", models.PositiveSmallIntegerField(default=80)),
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
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="budgets",
                                to="rates.project",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="reports_budget_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="reports_budget_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="reports_budget_project_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "project"), name="budget_one_per_project"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(
                                        ("amount", None),
                                        ("currency", ""),
                                        ("seconds__gt", 0),
                                        ("seconds__isnull", False),
                                    ),
                                    models.Q(
                                        ("amount__gt", 0),
                                        ("amount__isnull", False),
                                        ("seconds", None),
                                        models.Q(("currency", ""), _negated=True),
                                    ),
                                    _connector="OR",
                                ),
                                name="budget_is_hours_or_money",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("threshold__range", (1, 100))),
                                name="budget_threshold_is_a_percentage",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Deal",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("value", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("currency", models.CharField(max_length=3)),
                        (
                            "stage",
                            models.CharField(
                                choices=[("open", "Open"), ("won", "Won"), ("lost", "Lost")],
                                default="open",
                                max_length=10,
                            ),
                        ),
                        ("closed_on", models.DateField(blank=True, null=True)),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="deals",
                                to="rates.client",
                            ),
                        ),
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
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="deals",
                                to="rates.project",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "client"], name="deal_by_client")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="reports_deal_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="reports_deal_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="reports_deal_client_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="reports_deal_project_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("value__gt", 0)), name="deal_has_a_value"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("closed_on", None), ("project", None), ("stage", "open")),
                                    models.Q(
                                        ("closed_on__isnull", False), ("project", None), ("stage", "lost")
                                    ),
                                    models.Q(
                                        ("closed_on__isnull", False),
                                        ("project__isnull", False),
                                        ("stage", "won"),
                                    ),
                                    _connector="OR",
                                ),
                                name="deal_has_a_project_once_won",
                            ),
                        ],
                    },
                ),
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
                migrations.CreateModel(
                    name="PlannedTime",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("seconds", models.PositiveBigIntegerField()),
                        (
                            "deal",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="plan",
                                to="reports.deal",
                            ),
                        ),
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
                            "member",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="reports_plannedtime_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="reports_plannedtime_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="deal", name="reports_plannedtime_deal_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="reports_plannedtime_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "deal", "member"), name="planned_time_once_per_member"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("seconds__gt", 0)), name="planned_time_is_not_zero"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="SavedReport",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("tab", models.CharField(max_length=20)),
                        ("query", models.CharField(max_length=7000, verbose_name="filter")),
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
                            "member",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="reports_savedreport_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="reports_savedreport_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="reports_savedreport_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "name"), name="saved_report_once"
                            ),
                        ],
                    },
                ),
            ]
        )
    ]
