import django.core.serializers.json
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import invup.columns
import invup.tenancy.constraints
import invup.tenancy.models
from invup.schema import CreateTogether


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        CreateTogether(
            [
                migrations.CreateModel(
                    name="Firm",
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
                        ("slug", models.SlugField(unique=True)),
                        (
                            "currency",
                            models.CharField(default="USD", max_length=3, verbose_name="home currency"),
                        ),
                        ("currency_is_fixed", models.BooleanField(default=False, editable=False)),
                        ("time_zone", models.CharField(default="UTC", max_length=64)),
                        (
                            "locale",
                            models.CharField(
                                default="en_US", max_length=10, verbose_name="number and date format"
                            ),
                        ),
                        (
                            "rate_lock_policy",
                            models.CharField(
                                choices=[
                                    ("at_creation", "When time is logged"),
                                    ("at_invoice", "When time is invoiced"),
                                    ("none", "Never"),
                                ],
                                default="at_invoice",
                                max_length=20,
                            ),
                        ),
                        (
                            "rate_precedence",
                            models.CharField(
                                choices=[
                                    ("project_first", "Project first"),
                                    ("member_first", "Member first"),
                                ],
                                default="project_first",
                                max_length=20,
                            ),
                        ),
                        (
                            "staff_see_rates",
                            models.BooleanField(
                                default=True, verbose_name="staff see the bill rate of their own time"
                            ),
                        ),
                        ("approvals_required", models.BooleanField(default=False)),
                        ("locked_until", models.DateField(blank=True, null=True, verbose_name="lock date")),
                        (
                            "week_starts_on",
                            models.PositiveSmallIntegerField(
                                choices=[
                                    (0, "Monday"),
                                    (1, "Tuesday"),
                                    (2, "Wednesday"),
                                    (3, "Thursday"),
                                    (4, "Friday"),
                                    (5, "Saturday"),
                                    (6, "Sunday"),
                                ],
                                default=0,
                            ),
                        ),
                        ("admins_manage_products", models.BooleanField(default=True)),
                        ("closed_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "two_factor_required",
                            models.BooleanField(default=False, verbose_name="two-factor sign-in required"),
                        ),
                    ],
                ),
                migrations.CreateModel(
                    name="User",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("password", models.CharField(max_length=128, verbose_name="password")),
                        (
                            "last_login",
                            models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                        ),
                        ("email", models.EmailField(max_length=254, unique=True)),
                        ("name", models.CharField(blank=True, max_length=200)),
                        ("is_active", models.BooleanField(default=True)),
                        ("sessions_ended", models.PositiveIntegerField(default=0)),
                    ],
                    options={
                        "constraints": [
                            models.CheckConstraint(
                                condition=models.Q(("email", django.db.models.functions.text.Lower("email"))),
                                name="user_email_is_lower_case",
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Member",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("email", models.EmailField(blank=True, max_length=254)),
                        (
                            "role",
                            models.CharField(
                                choices=[
                                    ("owner", "Owner"),
                                    ("admin", "Admin"),
                                    ("accountant", "Accountant"),
                                    ("staff", "Staff"),
                                ],
                                default="staff",
                                max_length=20,
                            ),
                        ),
                        ("is_active", models.BooleanField(default=True, verbose_name="active")),
                        ("time_zone", models.CharField(blank=True, max_length=64)),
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
                            "user",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "capacity_seconds",
                            models.PositiveIntegerField(default=144000, verbose_name="weekly capacity"),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_member_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_member_isolation"),
                            invup.tenancy.constraints.ReadableByUser(name="member_readable_by_user"),
                            models.UniqueConstraint(fields=("firm", "user"), name="member_once_per_account"),
                            models.UniqueConstraint(
                                models.F("firm"),
                                django.db.models.functions.text.Lower("email"),
                                condition=models.Q(("email", ""), _negated=True),
                                name="member_once_per_email",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("role__in", ["owner", "admin", "accountant", "staff"])),
                                name="member_role_is_known",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="AuditEvent",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "area",
                            models.CharField(
                                choices=[
                                    ("rate", "Rates"),
                                    ("lock", "Rate locks"),
                                    ("role", "Members and roles"),
                                    ("invoice", "Invoices"),
                                    ("time", "Time"),
                                    ("settings", "Settings, clients and projects"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("summary", models.TextField()),
                        ("subject_type", models.CharField(max_length=50)),
                        ("subject_id", models.BigIntegerField()),
                        (
                            "changes",
                            models.JSONField(
                                default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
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
                            "actor",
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
                        "indexes": [
                            models.Index(
                                fields=["firm", "subject_type", "subject_id"], name="audit_by_subject"
                            )
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_auditevent_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_auditevent_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="actor", name="invup_auditevent_actor_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Invitation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("token_hash", models.CharField(max_length=64)),
                        ("expires_at", models.DateTimeField()),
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
                                related_name="invitations",
                                to="invup.member",
                            ),
                        ),
                        (
                            "invited_by",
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
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_invitation_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_invitation_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="invup_invitation_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member"), name="invitation_one_per_member"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="invited_by", name="invup_invitation_invited_by_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Notification",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("title", models.TextField()),
                        ("detail", models.TextField(blank=True)),
                        ("path", models.TextField()),
                        ("key", models.CharField(blank=True, max_length=100)),
                        ("read", models.BooleanField(default=False)),
                        ("to_mail", models.BooleanField(default=False)),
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
                                related_name="notifications",
                                to="invup.member",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [
                            models.Index(fields=["firm", "member", "id"], name="notification_by_member"),
                            models.Index(
                                condition=models.Q(("read", False)),
                                fields=["firm", "member"],
                                name="notification_unread",
                            ),
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_notification_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_notification_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="invup_notification_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("key", ""), _negated=True),
                                fields=("firm", "member", "key"),
                                name="notification_once_per_key",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Receipt",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("key", models.CharField(max_length=255)),
                        ("request_hash", models.CharField(max_length=64)),
                        ("status", models.PositiveSmallIntegerField()),
                        ("content", models.BinaryField()),
                        ("expires_at", models.DateTimeField()),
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
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_receipt_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_receipt_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="invup_receipt_member_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "member", "key"), name="receipt_one_per_key"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Token",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=100)),
                        ("secret_hash", models.CharField(max_length=64)),
                        ("ending", models.CharField(max_length=4)),
                        ("created_at", models.DateTimeField()),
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
                            models.UniqueConstraint(fields=("firm", "id"), name="invup_token_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invup_token_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="member", name="invup_token_member_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "secret_hash"), name="token_secret_once"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Tally",
                    fields=[
                        ("key", models.CharField(max_length=100, primary_key=True, serialize=False)),
                        ("count", models.IntegerField()),
                        ("ends_at", models.DateTimeField()),
                    ],
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="auditevent",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="6fcdc05d32cde61a2ee9fc21c8403e36cad6d8f6",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_append_only_cba78",
                            table="invup_auditevent",
                            when="BEFORE",
                        ),
                    ),
                ),
            ]
        )
    ]
