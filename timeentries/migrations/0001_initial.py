import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import invup.columns
import invup.tenancy.constraints
import invup.tenancy.models
from invup.schema import CreateTogether


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("rates", "0001_initial"),
    ]

    operations = [
        CreateTogether(
            [
                migrations.CreateModel(
                    name="Calendar",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("file_name", models.CharField(max_length=255)),
                        ("expires_at", models.DateTimeField()),
                        (
                            "problems",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.TextField(), blank=True, default=list, size=None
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
                                fields=("firm", "id"), name="timeentries_calendar_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_calendar_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_calendar_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member"), name="calendar_one_per_member"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Team",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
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
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_team_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_team_isolation"),
                            models.UniqueConstraint(fields=("firm", "sort_name"), name="team_name_once"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Chain",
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
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="rates.project",
                            ),
                        ),
                        (
                            "team",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="timeentries.team",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_chain_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_chain_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_chain_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="team", name="timeentries_chain_team_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="timeentries_chain_project_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "team", "project"),
                                name="chain_once",
                                nulls_distinct=False,
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("member", None), ("team", None)),
                                    models.Q(("member", None), ("project", None)),
                                    models.Q(("project", None), ("team", None)),
                                    _connector="OR",
                                ),
                                name="chain_has_one_subject",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Import",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("file_name", models.CharField(max_length=255)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "created_by",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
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
                        ("content", models.BinaryField(null=True)),
                        ("entries_created", models.PositiveIntegerField(default=0)),
                        ("entries_skipped", models.PositiveIntegerField(default=0)),
                        ("finished_at", models.DateTimeField(blank=True, null=True)),
                        ("first_date", models.DateField(blank=True, null=True)),
                        ("last_date", models.DateField(blank=True, null=True)),
                        ("seconds_created", models.PositiveBigIntegerField(default=0)),
                        ("answers", models.JSONField(blank=True, default=dict)),
                        ("bad_rows", models.PositiveIntegerField(default=0)),
                        ("failure", models.TextField(blank=True)),
                        (
                            "queued_by",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "size",
                            models.PositiveBigIntegerField(default=0, verbose_name="bytes when unpacked"),
                        ),
                        ("undone_at", models.DateTimeField(blank=True, null=True)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_import_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_import_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="created_by", name="timeentries_import_created_by_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("finished_at", None), ("content", None), _connector="OR"),
                                name="import_keeps_no_file_once_finished",
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="queued_by", name="timeentries_import_queued_by_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Entry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("seconds", models.PositiveIntegerField(verbose_name="duration")),
                        (
                            "billed_seconds",
                            models.PositiveIntegerField(blank=True, null=True, verbose_name="billed time"),
                        ),
                        ("description", models.TextField(blank=True, max_length=5000)),
                        ("billable", models.BooleanField(default=True)),
                        ("started_at", models.DateTimeField(blank=True, null=True)),
                        ("ended_at", models.DateTimeField(blank=True, null=True)),
                        ("currency", models.CharField(max_length=3)),
                        (
                            "locked_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("locked_source", models.CharField(blank=True, max_length=30)),
                        (
                            "cost_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("approved", models.BooleanField(default=True)),
                        ("invoiced", models.BooleanField(default=False)),
                        ("invoiced_elsewhere", models.BooleanField(default=False)),
                        ("import_key", models.UUIDField(blank=True, null=True)),
                        (
                            "firm",
                            models.ForeignKey(
                                db_constraint=False,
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
                                related_name="entries",
                                to="invup.member",
                            ),
                        ),
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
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
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="rates.service",
                            ),
                        ),
                        (
                            "task",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="rates.task",
                            ),
                        ),
                        (
                            "imported_by",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="timeentries.import",
                            ),
                        ),
                        (
                            "topics",
                            models.ManyToManyField(
                                related_name="entries", through="timeentries.EntryTopic", to="rates.topic"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "entries",
                        "indexes": [
                            models.Index(fields=["firm", "date"], name="entry_by_date"),
                            models.Index(fields=["firm", "member", "date"], name="entry_by_member"),
                            models.Index(
                                condition=models.Q(("invoiced", False), ("invoiced_elsewhere", False)),
                                fields=["firm", "project", "date"],
                                name="entry_unbilled",
                            ),
                            models.Index(
                                condition=models.Q(("approved", False)),
                                fields=["firm", "member", "date"],
                                name="entry_pending",
                            ),
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_entry_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_entry_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_entry_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="timeentries_entry_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="timeentries_entry_service_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="task", name="timeentries_entry_task_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="imported_by", name="timeentries_entry_imported_by_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("seconds__range", (1, 86400)),
                                    ("imported_by__isnull", False),
                                    _connector="OR",
                                ),
                                name="entry_lasts_a_second_to_a_day",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("locked_rate", None), ("locked_source", "")),
                                    models.Q(
                                        ("locked_rate__isnull", False),
                                        models.Q(("locked_source", ""), _negated=True),
                                    ),
                                    _connector="OR",
                                ),
                                name="entry_lock_has_rate_and_source",
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("import_key__isnull", False)),
                                fields=("firm", "import_key"),
                                name="entry_imported_once",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Conversion",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("identity", models.UUIDField()),
                        ("likeness", models.UUIDField()),
                        ("series", models.UUIDField()),
                        ("subject", models.UUIDField()),
                        (
                            "entry",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="timeentries.entry",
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
                                fields=("firm", "id"), name="timeentries_conversion_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_conversion_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_conversion_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="entry", name="timeentries_conversion_entry_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "identity"), name="meeting_converted_once"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "likeness"), name="meeting_copy_converted_once"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "entry"), name="conversion_one_per_entry"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="EntryTopic",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "entry",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="entry_topics",
                                to="timeentries.entry",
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
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="timeentries_entrytopic_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_entrytopic_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="entry", name="timeentries_entrytopic_entry_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="topic", name="timeentries_entrytopic_topic_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "entry", "topic"), name="entry_topic_once"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="KeptRow",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("day", models.DateField()),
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
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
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
                                related_name="+",
                                to="rates.service",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="timeentries_keptrow_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_keptrow_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_keptrow_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="timeentries_keptrow_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="timeentries_keptrow_service_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "day", "project", "service"),
                                name="row_kept_once_a_week",
                                nulls_distinct=False,
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Level",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("position", models.PositiveSmallIntegerField()),
                        (
                            "approver",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "chain",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="levels",
                                to="timeentries.chain",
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
                            "stand_in",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["position"],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_level_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_level_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="chain", name="timeentries_level_chain_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="approver", name="timeentries_level_approver_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="stand_in", name="timeentries_level_stand_in_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "chain", "position"), name="level_once"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Meeting",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("identity", models.UUIDField()),
                        ("likeness", models.UUIDField()),
                        ("series", models.UUIDField()),
                        ("subject", models.UUIDField()),
                        ("title", models.TextField()),
                        ("started_at", models.DateTimeField()),
                        ("ended_at", models.DateTimeField()),
                        (
                            "calendar",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="meetings",
                                to="timeentries.calendar",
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
                        "indexes": [
                            models.Index(fields=["firm", "calendar", "started_at"], name="meeting_by_start")
                        ],
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="timeentries_meeting_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_meeting_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="calendar", name="timeentries_meeting_calendar_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("ended_at__gt", models.F("started_at"))),
                                name="meeting_has_a_length",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Pool",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "frequency",
                            models.CharField(
                                choices=[
                                    ("weekly", "Weekly"),
                                    ("monthly", "Monthly"),
                                    ("quarterly", "Quarterly"),
                                    ("yearly", "Yearly"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("starts_on", models.DateField(verbose_name="start")),
                        ("ends_on", models.DateField(blank=True, null=True, verbose_name="end")),
                        (
                            "project_ids",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BigIntegerField(),
                                blank=True,
                                default=list,
                                size=None,
                                verbose_name="projects",
                            ),
                        ),
                        (
                            "topic_ids",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BigIntegerField(),
                                blank=True,
                                default=list,
                                size=None,
                                verbose_name="topics",
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("currency", models.CharField(max_length=3)),
                        ("seconds", models.PositiveIntegerField()),
                        ("past_seconds", models.JSONField(default=dict)),
                        ("carry_over", models.BooleanField(default=False)),
                        ("hard_block", models.BooleanField(default=False)),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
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
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "client"], name="pool_by_client")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_pool_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_pool_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="timeentries_pool_client_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Week",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("first_day", models.DateField()),
                        ("last_day", models.DateField()),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("open", "Open"),
                                    ("submitted", "Submitted"),
                                    ("approved", "Approved"),
                                    ("rejected", "Rejected"),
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
                        (
                            "member",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="weeks",
                                to="invup.member",
                            ),
                        ),
                        ("reason", models.TextField(blank=True, max_length=1000)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_week_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_week_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_week_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "first_day"), name="week_once_per_member"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("last_day__gte", models.F("first_day"))),
                                name="week_days_in_order",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Step",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("route", models.PositiveSmallIntegerField()),
                        ("title", models.TextField()),
                        (
                            "project_ids",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BigIntegerField(), size=None
                            ),
                        ),
                        ("position", models.PositiveSmallIntegerField()),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("later", "Later"),
                                    ("waiting", "Waiting"),
                                    ("approved", "Approved"),
                                    ("dropped", "Dropped"),
                                ],
                                max_length=10,
                            ),
                        ),
                        (
                            "approved_by",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "approver",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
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
                            "stand_in",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "week",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="steps",
                                to="timeentries.week",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [
                            models.Index(
                                condition=models.Q(("state", "waiting")), fields=["firm"], name="step_waiting"
                            )
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_step_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_step_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="week", name="timeentries_step_week_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="approver", name="timeentries_step_approver_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="stand_in", name="timeentries_step_stand_in_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="approved_by", name="timeentries_step_approved_by_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "week", "route", "position"), name="step_once"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="TeamPlace",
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
                                related_name="+",
                                to="invup.member",
                            ),
                        ),
                        (
                            "team",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="places",
                                to="timeentries.team",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="timeentries_teamplace_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_teamplace_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="team", name="timeentries_teamplace_team_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_teamplace_member_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "member"), name="member_in_one_team"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Timer",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "topic_ids",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.BigIntegerField(), blank=True, default=list, size=None
                            ),
                        ),
                        ("description", models.TextField(blank=True, max_length=5000)),
                        ("billable", models.BooleanField(default=True)),
                        ("date", models.DateField()),
                        ("started_at", models.DateTimeField()),
                        ("stopped_at", models.DateTimeField(blank=True, null=True)),
                        ("question", models.TextField(blank=True)),
                        ("currency", models.CharField(max_length=3)),
                        (
                            "locked_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("locked_source", models.CharField(blank=True, max_length=30)),
                        (
                            "cost_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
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
                        (
                            "project",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="timers",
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
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="timers",
                                to="rates.service",
                            ),
                        ),
                        (
                            "task",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to="rates.task",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="timeentries_timer_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="timeentries_timer_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="timeentries_timer_member_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="project", name="timeentries_timer_project_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="service", name="timeentries_timer_service_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="task", name="timeentries_timer_task_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "member"), name="timer_one_per_member"),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("stopped_at", None),
                                    ("stopped_at__gte", models.F("started_at")),
                                    _connector="OR",
                                ),
                                name="timer_stops_after_its_start",
                            ),
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="invoiced_entry_is_not_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition='WHEN (OLD."invoiced")',
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="ca09b414830463a9cc80d9968e3e686bb835b717",
                            operation="DELETE",
                            pgid="pgtrigger_invoiced_entry_is_not_deleted_b47d0",
                            table="timeentries_entry",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="entry",
                    trigger=pgtrigger.compiler.Trigger(
                        name="invoiced_entry_is_not_edited",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.invoiced AND (OLD.member_id, OLD.project_id, OLD.service_id, OLD.task_id, OLD.date, OLD.seconds, OLD.billed_seconds, OLD.description, OLD.billable, OLD.started_at, OLD.ended_at, OLD.currency) IS DISTINCT FROM (NEW.member_id, NEW.project_id, NEW.service_id, NEW.task_id, NEW.date, NEW.seconds, NEW.billed_seconds, NEW.description, NEW.billable, NEW.started_at, NEW.ended_at, NEW.currency))",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="46aa247e3a46316a6b9375fe4eb0fd3709933be4",
                            operation="UPDATE",
                            pgid="pgtrigger_invoiced_entry_is_not_edited_0631f",
                            table="timeentries_entry",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
