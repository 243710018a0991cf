from decimal import Decimal

import django.db.models.deletion
import django.db.models.functions.comparison
from django.db import migrations, models

import invup.columns
import invup.tenancy.constraints
import invup.tenancy.models
from invup.schema import CreateTogether


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("invup", "0001_initial"),
    ]

    operations = [
        CreateTogether(
            [
                migrations.CreateModel(
                    name="Client",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("legal_name", models.CharField(blank=True, max_length=200)),
                        ("email", models.EmailField(blank=True, max_length=254)),
                        (
                            "address_line1",
                            models.CharField(blank=True, max_length=200, verbose_name="address"),
                        ),
                        (
                            "address_line2",
                            models.CharField(blank=True, max_length=200, verbose_name="address, second line"),
                        ),
                        ("city", models.CharField(blank=True, max_length=100)),
                        (
                            "region",
                            models.CharField(blank=True, max_length=100, verbose_name="state or region"),
                        ),
                        ("postal_code", models.CharField(blank=True, max_length=20)),
                        ("country", models.CharField(blank=True, max_length=2)),
                        ("tax_id", models.CharField(blank=True, max_length=50, verbose_name="tax ID")),
                        ("currency", models.CharField(max_length=3)),
                        ("archived", models.BooleanField(default=False)),
                        (
                            "firm",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.firm",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_client_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_client_isolation"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Project",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("currency", models.CharField(max_length=3)),
                        ("uses_services", models.BooleanField(default=False)),
                        ("archived", models.BooleanField(default=False)),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="projects",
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
                        ("locked_until", models.DateField(blank=True, null=True, verbose_name="lock date")),
                        (
                            "services",
                            models.ManyToManyField(
                                related_name="projects", through="rates.ProjectService", to="rates.service"
                            ),
                        ),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "client"], name="project_by_client")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_project_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_project_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="rates_project_client_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Service",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("billable", models.BooleanField(default=True)),
                        ("archived", models.BooleanField(default=False)),
                        (
                            "firm",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.firm",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_service_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_service_isolation"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Assignment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="assignments",
                                to="invup.member",
                            ),
                        ),
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="assignments",
                                to="rates.project",
                            ),
                        ),
                        (
                            "service",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="assignments",
                                to="rates.service",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_assignment_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_assignment_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="rates_assignment_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="rates_assignment_service_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="rates_assignment_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "project", "service", "member"),
                                name="assignment_once",
                                nulls_distinct=False,
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ExchangeRate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("day", models.DateField()),
                        ("base", models.CharField(max_length=3)),
                        ("currency", models.CharField(max_length=3)),
                        ("units", models.DecimalField(decimal_places=10, max_digits=18)),
                        (
                            "origin",
                            models.CharField(
                                choices=[
                                    ("manual", "Entered by hand"),
                                    ("upload", "Uploaded"),
                                    ("feed", "Fetched"),
                                ],
                                max_length=10,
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
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_exchangerate_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_exchangerate_isolation"),
                            models.UniqueConstraint(
                                models.F("firm"),
                                models.F("day"),
                                django.db.models.functions.comparison.Least("base", "currency"),
                                django.db.models.functions.comparison.Greatest("base", "currency"),
                                name="exchange_rate_once_per_pair_and_day",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("units__gte", Decimal("0.000001")),
                                    ("units__lte", Decimal("10000000")),
                                    models.Q(("base", models.F("currency")), _negated=True),
                                ),
                                name="exchange_rate_is_usable",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ProjectService",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="project_services",
                                to="rates.project",
                            ),
                        ),
                        (
                            "service",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="project_services",
                                to="rates.service",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="rates_projectservice_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="rates_projectservice_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="rates_projectservice_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="rates_projectservice_service_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "project", "service"), name="project_service_once"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Rate",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("currency", models.CharField(max_length=3)),
                        (
                            "bill_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        (
                            "cost_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("effective_from", models.DateField(blank=True, null=True, verbose_name="first day")),
                        ("effective_to", models.DateField(blank=True, null=True, verbose_name="last day")),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="rates",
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
                            "member",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="rates",
                                to="invup.member",
                            ),
                        ),
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="rates",
                                to="rates.project",
                            ),
                        ),
                        (
                            "service",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="rates",
                                to="rates.service",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_rate_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_rate_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="rates_rate_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="rates_rate_client_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="rates_rate_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="rates_rate_service_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=(
                                    "firm",
                                    "member",
                                    "client",
                                    "project",
                                    "service",
                                    "currency",
                                    "effective_from",
                                ),
                                name="rate_once_per_first_day",
                                nulls_distinct=False,
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", False),
                                        ("service__isnull", False),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", True),
                                        ("service__isnull", False),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", True),
                                        ("project__isnull", False),
                                        ("service__isnull", False),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", True),
                                        ("project__isnull", True),
                                        ("service__isnull", False),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", False),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", True),
                                        ("project__isnull", False),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", False),
                                        ("member__isnull", False),
                                        ("project__isnull", True),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", False),
                                        ("member__isnull", True),
                                        ("project__isnull", True),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", True),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", True),
                                        ("project__isnull", True),
                                        ("service__isnull", True),
                                    ),
                                    _connector="OR",
                                ),
                                name="rate_scope_is_a_level",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("cost_rate", None),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", False),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", False),
                                        ("project__isnull", True),
                                        ("service__isnull", True),
                                    ),
                                    models.Q(
                                        ("client__isnull", True),
                                        ("member__isnull", True),
                                        ("project__isnull", False),
                                        ("service__isnull", True),
                                    ),
                                    _connector="OR",
                                ),
                                name="rate_cost_scope",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("bill_rate__gte", 0), ("cost_rate__gte", 0)),
                                name="rate_is_not_negative",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("effective_to__gte", models.F("effective_from"))),
                                name="rate_days_in_order",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Task",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("finished", models.BooleanField(default=False)),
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
                                related_name="tasks",
                                to="rates.project",
                            ),
                        ),
                        (
                            "topics",
                            models.ManyToManyField(
                                related_name="tasks", through="rates.TaskTopic", to="rates.topic"
                            ),
                        ),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "project"], name="task_by_project")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_task_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_task_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="rates_task_project_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Topic",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("archived", models.BooleanField(default=False)),
                        (
                            "firm",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.firm",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_topic_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_topic_isolation"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="TaskTopic",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                            "task",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="task_topics",
                                to="rates.task",
                            ),
                        ),
                        (
                            "topic",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="rates.topic",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="rates_tasktopic_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="rates_tasktopic_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="task", name="rates_tasktopic_task_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="topic", name="rates_tasktopic_topic_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "task", "topic"), name="task_topic_once"),
                        ],
                    },
                ),
            ]
        )
    ]
