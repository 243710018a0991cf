from decimal import Decimal

import django.contrib.postgres.fields
import django.core.validators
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
        ("timeentries", "0001_initial"),
    ]

    operations = [
        CreateTogether(
            [
                migrations.CreateModel(
                    name="NumberSeries",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "kind",
                            models.CharField(
                                choices=[("invoice", "Invoice"), ("credit_note", "Credit note")],
                                max_length=20,
                            ),
                        ),
                        ("stem", models.CharField(blank=True, max_length=30)),
                        ("first_number", models.PositiveIntegerField(default=1)),
                        ("next_number", models.PositiveIntegerField(default=1)),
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
                        "verbose_name_plural": "number series",
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_numberseries_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_numberseries_isolation"),
                            models.UniqueConstraint(
                                fields=("firm", "kind", "stem"), name="series_one_per_stem"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Invoice",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "kind",
                            models.CharField(
                                choices=[("invoice", "Invoice"), ("credit_note", "Credit note")],
                                default="invoice",
                                max_length=20,
                            ),
                        ),
                        (
                            "status",
                            models.CharField(
                                choices=[("draft", "Draft"), ("issued", "Issued"), ("void", "Void")],
                                default="draft",
                                max_length=10,
                            ),
                        ),
                        ("sequence", models.PositiveIntegerField(blank=True, null=True)),
                        ("number", models.CharField(blank=True, max_length=50)),
                        ("currency", models.CharField(max_length=3)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("request_key", models.UUIDField(blank=True, null=True)),
                        ("grouping", models.CharField(blank=True, max_length=10)),
                        ("period_start", models.DateField(blank=True, null=True)),
                        ("period_end", models.DateField(blank=True, null=True)),
                        ("issued_on", models.DateField(blank=True, null=True)),
                        (
                            "terms_days",
                            models.PositiveSmallIntegerField(
                                default=0,
                                validators=[django.core.validators.MaxValueValidator(365)],
                                verbose_name="days to pay",
                            ),
                        ),
                        ("due_on", models.DateField(blank=True, null=True)),
                        (
                            "reference",
                            models.CharField(blank=True, max_length=100, verbose_name="purchase order"),
                        ),
                        ("notes", models.TextField(blank=True, max_length=5000)),
                        ("with_appendix", models.BooleanField(default=False, verbose_name="time appendix")),
                        ("letterhead", models.JSONField(blank=True, default=dict)),
                        (
                            "discount_percent",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=7, null=True),
                        ),
                        (
                            "fixed_discount",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=20, null=True),
                        ),
                        (
                            "subtotal",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        (
                            "discount",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        (
                            "tax_total",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        ("total", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20)),
                        ("paid", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20)),
                        (
                            "credited",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        ("voided_on", models.DateField(blank=True, null=True)),
                        ("void_reason", models.CharField(blank=True, max_length=500)),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="invoices",
                                to="rates.client",
                            ),
                        ),
                        (
                            "corrects",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="credit_notes",
                                to="invoicing.invoice",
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
                            "series",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="invoices",
                                to="invoicing.numberseries",
                            ),
                        ),
                        ("rounding", models.CharField(blank=True, max_length=50)),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "client"], name="invoice_by_client")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_invoice_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_invoice_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="corrects", name="invoicing_invoice_corrects_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="invoicing_invoice_client_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="series", name="invoicing_invoice_series_same_firm"
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("number", ""), _negated=True),
                                fields=("firm", "number"),
                                name="invoice_number_once",
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "request_key"), name="invoice_once_per_request"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("number", ""), ("status", "draft")),
                                    models.Q(
                                        ("issued_on__isnull", False),
                                        ("status__in", ["issued", "void"]),
                                        models.Q(("number", ""), _negated=True),
                                    ),
                                    _connector="OR",
                                ),
                                name="invoice_is_numbered_when_issued",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("corrects", None), ("kind", "invoice")),
                                    models.Q(("corrects__isnull", False), ("kind", "credit_note")),
                                    _connector="OR",
                                ),
                                name="credit_note_names_its_invoice",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("credited", 0), ("paid", 0)),
                                    models.Q(
                                        ("kind", "invoice"),
                                        ("status", "issued"),
                                        ("credited__gte", 0),
                                        ("credited__lte", models.F("total")),
                                        ("paid__gte", 0),
                                        ("paid__lte", models.F("total")),
                                    ),
                                    _connector="OR",
                                ),
                                name="payments_and_credits_fit_the_invoice",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ClientLink",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("token", models.CharField(blank=True, max_length=64)),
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.invoice",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_clientlink_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_clientlink_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_clientlink_invoice_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice"), name="client_link_one_per_invoice"
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("token", ""), _negated=True),
                                fields=("firm", "token"),
                                name="token_once",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Tax",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("sort_name", invup.columns.SortKeyField(db_collation="C", editable=False)),
                        ("percent", models.DecimalField(decimal_places=4, max_digits=7)),
                        (
                            "category",
                            models.CharField(
                                choices=[
                                    ("standard", "Charged"),
                                    ("zero_rated", "Zero-rated"),
                                    ("exempt", "Exempt"),
                                    ("reverse_charge", "Reverse charge"),
                                ],
                                default="standard",
                                max_length=20,
                            ),
                        ),
                        ("reason", models.CharField(blank=True, max_length=300)),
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
                        "verbose_name_plural": "taxes",
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_tax_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_tax_isolation"),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(
                                        ("category", "standard"), ("percent__gt", 0), ("percent__lte", 100)
                                    ),
                                    models.Q(
                                        models.Q(("category", "standard"), _negated=True), ("percent", 0)
                                    ),
                                    _connector="OR",
                                ),
                                name="tax_percent_fits_category",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ClientTerms",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("has_own_taxes", models.BooleanField(default=False)),
                        (
                            "terms_days",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                null=True,
                                validators=[django.core.validators.MaxValueValidator(365)],
                                verbose_name="days to pay",
                            ),
                        ),
                        (
                            "locale",
                            models.CharField(
                                blank=True, max_length=10, verbose_name="number and date format"
                            ),
                        ),
                        (
                            "reference",
                            models.CharField(blank=True, max_length=100, verbose_name="purchase order"),
                        ),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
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
                        (
                            "tax1",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="tax",
                            ),
                        ),
                        (
                            "tax2",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="second tax",
                            ),
                        ),
                        (
                            "rounding_direction",
                            models.CharField(
                                choices=[("nearest", "nearest"), ("up", "up"), ("down", "down")],
                                default="nearest",
                                max_length=10,
                            ),
                        ),
                        (
                            "rounding_per",
                            models.CharField(
                                choices=[("entry", "each entry"), ("line", "each line")],
                                default="entry",
                                max_length=10,
                            ),
                        ),
                        (
                            "rounding_step",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                choices=[
                                    (0, "Exact time"),
                                    (36, "0.01 h"),
                                    (60, "1 min"),
                                    (300, "5 min"),
                                    (360, "6 min"),
                                    (600, "10 min"),
                                    (900, "15 min"),
                                    (1800, "30 min"),
                                    (3600, "60 min"),
                                ],
                                null=True,
                                verbose_name="round time to",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "client terms",
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_clientterms_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_clientterms_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="tax1", name="invoicing_clientterms_tax1_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax2", name="invoicing_clientterms_tax2_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="invoicing_clientterms_client_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm", "client"), name="terms_one_per_client"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Contract",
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
                        ("name", models.CharField(blank=True, max_length=200)),
                        ("currency", models.CharField(max_length=3)),
                        (
                            "finish",
                            models.CharField(
                                choices=[
                                    ("draft", "Make a draft"),
                                    ("issue", "Issue it"),
                                    ("send", "Issue and send it"),
                                ],
                                default="draft",
                                max_length=10,
                                verbose_name="after a run",
                            ),
                        ),
                        ("paused", models.BooleanField(default=False)),
                        ("failure", models.TextField(blank=True)),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="contracts",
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
                        "indexes": [models.Index(fields=["firm", "client"], name="contract_by_client")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_contract_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_contract_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="invoicing_contract_client_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("ends_on__gte", models.F("starts_on"))),
                                name="contract_days_in_order",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Product",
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
                        (
                            "calculation",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("time", "Time at its own rates"),
                                    ("member_rate", "Time at members' base rates"),
                                    ("hourly", "Time at one price"),
                                    ("fixed", "Fixed price"),
                                    ("retainer", "Retainer"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "price",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        (
                            "grouping",
                            models.CharField(
                                choices=[
                                    ("single", "single"),
                                    ("project", "project"),
                                    ("service", "service"),
                                    ("member", "member"),
                                    ("task", "task"),
                                    ("entry", "entry"),
                                ],
                                default="project",
                                max_length=10,
                            ),
                        ),
                        ("billable_only", models.BooleanField(default=True)),
                        (
                            "minimum_seconds",
                            models.PositiveIntegerField(blank=True, null=True, verbose_name="minimum time"),
                        ),
                        (
                            "bill_by",
                            models.CharField(
                                choices=[
                                    ("all", "All time"),
                                    ("approved", "Approved time"),
                                    ("finished_tasks", "Finished tasks' time"),
                                ],
                                default="approved",
                                max_length=20,
                            ),
                        ),
                        (
                            "included_seconds",
                            models.PositiveIntegerField(blank=True, null=True, verbose_name="hours included"),
                        ),
                        ("carry_over", models.BooleanField(default=False)),
                        ("hard_block", models.BooleanField(default=False)),
                        (
                            "overage_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("has_own_taxes", models.BooleanField(default=False)),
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
                        (
                            "tax1",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="tax",
                            ),
                        ),
                        (
                            "tax2",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="second tax",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_product_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_product_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="tax1", name="invoicing_product_tax1_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax2", name="invoicing_product_tax2_same_firm"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ContractRow",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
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
                        (
                            "calculation",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("time", "Time at its own rates"),
                                    ("member_rate", "Time at members' base rates"),
                                    ("hourly", "Time at one price"),
                                    ("fixed", "Fixed price"),
                                    ("retainer", "Retainer"),
                                ],
                                max_length=20,
                            ),
                        ),
                        (
                            "price",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        (
                            "grouping",
                            models.CharField(
                                choices=[
                                    ("single", "single"),
                                    ("project", "project"),
                                    ("service", "service"),
                                    ("member", "member"),
                                    ("task", "task"),
                                    ("entry", "entry"),
                                ],
                                default="project",
                                max_length=10,
                            ),
                        ),
                        ("billable_only", models.BooleanField(default=True)),
                        (
                            "minimum_seconds",
                            models.PositiveIntegerField(blank=True, null=True, verbose_name="minimum time"),
                        ),
                        (
                            "bill_by",
                            models.CharField(
                                choices=[
                                    ("all", "All time"),
                                    ("approved", "Approved time"),
                                    ("finished_tasks", "Finished tasks' time"),
                                ],
                                default="approved",
                                max_length=20,
                            ),
                        ),
                        (
                            "included_seconds",
                            models.PositiveIntegerField(blank=True, null=True, verbose_name="hours included"),
                        ),
                        ("carry_over", models.BooleanField(default=False)),
                        ("hard_block", models.BooleanField(default=False)),
                        (
                            "overage_rate",
                            models.DecimalField(blank=True, decimal_places=4, max_digits=13, null=True),
                        ),
                        ("has_own_taxes", models.BooleanField(default=False)),
                        ("position", models.PositiveIntegerField()),
                        ("name", models.CharField(blank=True, max_length=200)),
                        (
                            "quantity",
                            models.DecimalField(decimal_places=4, default=Decimal("1"), max_digits=13),
                        ),
                        (
                            "contract",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="rows",
                                to="invoicing.contract",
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
                            "pool",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="timeentries.pool",
                            ),
                        ),
                        (
                            "tax1",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="tax",
                            ),
                        ),
                        (
                            "tax2",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="second tax",
                            ),
                        ),
                        (
                            "product",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="rows",
                                to="invoicing.product",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["position", "id"],
                        "indexes": [models.Index(fields=["firm", "contract"], name="row_by_contract")],
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_contractrow_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_contractrow_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="tax1", name="invoicing_contractrow_tax1_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax2", name="invoicing_contractrow_tax2_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="contract", name="invoicing_contractrow_contract_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="product", name="invoicing_contractrow_product_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="pool", name="invoicing_contractrow_pool_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(("calculation", ""), ("product__isnull", False)),
                                    models.Q(("product", None), models.Q(("calculation", ""), _negated=True)),
                                    _connector="OR",
                                ),
                                name="row_is_a_product_or_a_calculation",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Delivery",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("request_key", models.UUIDField()),
                        ("recipient", models.EmailField(max_length=254)),
                        ("reply_to", models.EmailField(blank=True, max_length=254)),
                        ("subject", models.CharField(max_length=200)),
                        ("message", models.TextField(blank=True, max_length=5000)),
                        ("reminder_days", models.PositiveSmallIntegerField(blank=True, null=True)),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("queued", "Queued"),
                                    ("retrying", "Retrying"),
                                    ("sent", "Sent"),
                                    ("failed", "Failed"),
                                    ("cancelled", "Cancelled"),
                                ],
                                default="queued",
                                max_length=10,
                            ),
                        ),
                        ("attempts", models.PositiveSmallIntegerField(default=0)),
                        ("reason", models.CharField(blank=True, max_length=300)),
                        ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("retry_at", models.DateTimeField(blank=True, null=True)),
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="deliveries",
                                to="invoicing.invoice",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "deliveries",
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_delivery_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_delivery_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_delivery_invoice_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice", "request_key", "recipient"),
                                name="delivery_once_per_request",
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("reminder_days__isnull", False)),
                                fields=("firm", "invoice", "reminder_days", "recipient"),
                                name="reminder_once",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Document",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "format",
                            models.CharField(
                                choices=[("pdf", "PDF"), ("cii", "CII"), ("ubl", "UBL")], max_length=3
                            ),
                        ),
                        ("content", models.BinaryField()),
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="documents",
                                to="invoicing.invoice",
                            ),
                        ),
                        ("sha256", models.CharField(max_length=64)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_document_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_document_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_document_invoice_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice", "format"), name="document_once_per_format"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ExportSetup",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "layout",
                            models.CharField(
                                choices=[
                                    ("invoices", "Plain CSV"),
                                    ("lines", "Plain CSV, by line"),
                                    ("xero", "Xero"),
                                    ("quickbooks", "QuickBooks Online"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("answers", models.JSONField(default=dict)),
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
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_exportsetup_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_exportsetup_isolation"),
                            models.UniqueConstraint(
                                fields=("firm", "layout"), name="export_setup_one_per_layout"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Logo",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("png", models.BinaryField()),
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
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_logo_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_logo_isolation"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="InvoiceSettings",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("iban", models.CharField(blank=True, max_length=34, verbose_name="IBAN")),
                        ("bic", models.CharField(blank=True, max_length=11, verbose_name="BIC")),
                        (
                            "bank_details",
                            models.TextField(
                                blank=True, max_length=1000, verbose_name="other payment details"
                            ),
                        ),
                        (
                            "terms_days",
                            models.PositiveSmallIntegerField(
                                default=30,
                                validators=[django.core.validators.MaxValueValidator(365)],
                                verbose_name="days to pay",
                            ),
                        ),
                        ("notes", models.TextField(blank=True, max_length=5000)),
                        (
                            "paper",
                            models.CharField(
                                choices=[("a4", "A4"), ("letter", "Letter")], default="a4", max_length=10
                            ),
                        ),
                        ("with_appendix", models.BooleanField(default=False, verbose_name="time appendix")),
                        (
                            "invoice_prefix",
                            models.CharField(
                                blank=True,
                                max_length=20,
                                validators=[
                                    django.core.validators.RegexValidator(
                                        "\\A([A-Za-z0-9][A-Za-z0-9./_-]*)?\\Z",
                                        "Use letters and digits, then also . / _ or -.",
                                    )
                                ],
                            ),
                        ),
                        (
                            "credit_prefix",
                            models.CharField(
                                default="CN-",
                                max_length=20,
                                validators=[
                                    django.core.validators.RegexValidator(
                                        "\\A([A-Za-z0-9][A-Za-z0-9./_-]*)?\\Z",
                                        "Use letters and digits, then also . / _ or -.",
                                    )
                                ],
                                verbose_name="credit note prefix",
                            ),
                        ),
                        ("year_in_numbers", models.BooleanField(default=False)),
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
                            "logo",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.logo",
                            ),
                        ),
                        (
                            "tax1",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="tax",
                            ),
                        ),
                        (
                            "tax2",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="second tax",
                            ),
                        ),
                        (
                            "rounding_direction",
                            models.CharField(
                                choices=[("nearest", "nearest"), ("up", "up"), ("down", "down")],
                                default="nearest",
                                max_length=10,
                            ),
                        ),
                        (
                            "rounding_per",
                            models.CharField(
                                choices=[("entry", "each entry"), ("line", "each line")],
                                default="entry",
                                max_length=10,
                            ),
                        ),
                        (
                            "rounding_step",
                            models.PositiveSmallIntegerField(
                                blank=True,
                                choices=[
                                    (0, "Exact time"),
                                    (36, "0.01 h"),
                                    (60, "1 min"),
                                    (300, "5 min"),
                                    (360, "6 min"),
                                    (600, "10 min"),
                                    (900, "15 min"),
                                    (1800, "30 min"),
                                    (3600, "60 min"),
                                ],
                                null=True,
                                verbose_name="round time to",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "invoice settings",
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_invoicesettings_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(
                                name="invoicing_invoicesettings_isolation"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax1", name="invoicing_invoicesettings_tax1_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax2", name="invoicing_invoicesettings_tax2_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="logo", name="invoicing_invoicesettings_logo_same_firm"
                            ),
                            models.UniqueConstraint(fields=("firm",), name="invoice_settings_one_per_firm"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="InvoiceTax",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("percent", models.DecimalField(decimal_places=4, max_digits=7)),
                        (
                            "category",
                            models.CharField(
                                choices=[
                                    ("standard", "Charged"),
                                    ("zero_rated", "Zero-rated"),
                                    ("exempt", "Exempt"),
                                    ("reverse_charge", "Reverse charge"),
                                ],
                                default="standard",
                                max_length=20,
                            ),
                        ),
                        ("reason", models.CharField(blank=True, max_length=300)),
                        ("name", models.CharField(max_length=200)),
                        ("base", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="taxes",
                                to="invoicing.invoice",
                            ),
                        ),
                        (
                            "tax",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "invoice taxes",
                        "ordering": ["tax_id"],
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_invoicetax_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_invoicetax_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_invoicetax_invoice_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax", name="invoicing_invoicetax_tax_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice", "tax"), name="tax_once_per_invoice"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Line",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("position", models.PositiveIntegerField()),
                        ("name", models.CharField(max_length=500)),
                        ("quantity", models.DecimalField(decimal_places=8, max_digits=20)),
                        (
                            "unit",
                            models.CharField(choices=[("hour", "hour"), ("piece", "piece")], max_length=10),
                        ),
                        ("unit_price", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
                        (
                            "discount",
                            models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=20),
                        ),
                        (
                            "credits",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.line",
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="lines",
                                to="invoicing.invoice",
                            ),
                        ),
                        (
                            "tax1",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="tax",
                            ),
                        ),
                        (
                            "tax2",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.tax",
                                verbose_name="second tax",
                            ),
                        ),
                        ("pool_id", models.BigIntegerField(blank=True, null=True)),
                        ("exchange_date", models.DateField(blank=True, null=True)),
                        (
                            "exchange_rate",
                            models.DecimalField(blank=True, decimal_places=20, max_digits=34, null=True),
                        ),
                        (
                            "source_amount",
                            models.DecimalField(blank=True, decimal_places=8, max_digits=28, null=True),
                        ),
                        (
                            "source_currency",
                            models.CharField(blank=True, db_default="", default="", max_length=3),
                        ),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_line_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_line_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="tax1", name="invoicing_line_tax1_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="tax2", name="invoicing_line_tax2_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_line_invoice_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="credits", name="invoicing_line_credits_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice", "position"), name="line_position_once"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    models.Q(
                                        ("exchange_date", None),
                                        ("exchange_rate", None),
                                        ("source_amount", None),
                                        ("source_currency", ""),
                                    ),
                                    models.Q(
                                        models.Q(("source_currency", ""), _negated=True),
                                        ("exchange_date__isnull", False),
                                        ("exchange_rate__isnull", False),
                                        ("source_amount__isnull", False),
                                    ),
                                    _connector="OR",
                                ),
                                name="line_keeps_its_whole_conversion",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Link",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("date", models.DateField()),
                        ("member_name", models.TextField()),
                        ("project_name", models.TextField()),
                        ("description", models.TextField(blank=True)),
                        ("seconds", models.PositiveIntegerField()),
                        ("rate", models.DecimalField(decimal_places=4, max_digits=13)),
                        ("source", models.CharField(max_length=30)),
                        ("currency", models.CharField(max_length=3)),
                        ("is_rebill", models.BooleanField(db_default=False)),
                        ("released", models.BooleanField(db_default=False)),
                        (
                            "credited_by",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="invoicing.invoice",
                            ),
                        ),
                        (
                            "entry",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="links",
                                to="timeentries.entry",
                            ),
                        ),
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
                            "line",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="links",
                                to="invoicing.line",
                            ),
                        ),
                        ("covered_seconds", models.PositiveIntegerField(db_default=0)),
                    ],
                    options={
                        "indexes": [
                            models.Index(fields=["firm", "line"], name="link_by_line"),
                            models.Index(fields=["firm", "entry"], name="link_by_entry"),
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_link_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_link_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="line", name="invoicing_link_line_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="entry", name="invoicing_link_entry_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="credited_by", name="invoicing_link_credited_by_same_firm"
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("is_rebill", False), ("released", False)),
                                fields=("firm", "entry"),
                                name="entry_billed_once",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Payment",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("amount", models.DecimalField(decimal_places=4, max_digits=20)),
                        ("paid_on", models.DateField(verbose_name="date")),
                        ("note", models.CharField(blank=True, max_length=200)),
                        ("reversed_on", models.DateField(blank=True, null=True)),
                        ("request_key", models.UUIDField(blank=True, null=True)),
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="payments",
                                to="invoicing.invoice",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "invoice"], name="payment_by_invoice")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_payment_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_payment_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_payment_invoice_same_firm"
                            ),
                            models.CheckConstraint(
                                condition=models.Q(("amount", 0), _negated=True), name="payment_is_not_zero"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "invoice", "request_key"), name="payment_once_per_request"
                            ),
                        ],
                        "ordering": ["paid_on", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="ReminderExemption",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "client",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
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
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_reminderexemption_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(
                                name="invoicing_reminderexemption_isolation"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="client", name="invoicing_reminderexemption_client_same_firm"
                            ),
                            models.UniqueConstraint(
                                fields=("firm", "client"), name="exemption_one_per_client"
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ReminderSettings",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("is_on", models.BooleanField(default=False, verbose_name="send reminders")),
                        (
                            "days",
                            django.contrib.postgres.fields.ArrayField(
                                base_field=models.PositiveSmallIntegerField(),
                                size=None,
                                verbose_name="days after the due date",
                            ),
                        ),
                        ("message", models.TextField(blank=True, max_length=5000)),
                        ("since", models.DateField()),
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
                        "verbose_name_plural": "reminder settings",
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("firm", "id"), name="invoicing_remindersettings_in_firm"
                            ),
                            invup.tenancy.constraints.FirmIsolation(
                                name="invoicing_remindersettings_isolation"
                            ),
                            models.UniqueConstraint(fields=("firm",), name="reminder_settings_one_per_firm"),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Run",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("period_start", models.DateField()),
                        ("period_end", models.DateField()),
                        ("is_extra", models.BooleanField(default=False)),
                        (
                            "outcome",
                            models.CharField(
                                choices=[
                                    ("billed", "Billed"),
                                    ("nothing", "Nothing to bill"),
                                    ("skipped", "Skipped"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("note", models.TextField(blank=True)),
                        ("ran_at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "contract",
                            invup.tenancy.models.FirmKey(
                                db_constraint=False,
                                db_index=False,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="runs",
                                to="invoicing.contract",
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
                            "invoice",
                            invup.tenancy.models.FirmKey(
                                blank=True,
                                db_constraint=False,
                                db_index=False,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="runs",
                                to="invoicing.invoice",
                            ),
                        ),
                    ],
                    options={
                        "indexes": [models.Index(fields=["firm", "invoice"], name="run_by_invoice")],
                        "constraints": [
                            models.UniqueConstraint(fields=("firm", "id"), name="invoicing_run_in_firm"),
                            invup.tenancy.constraints.FirmIsolation(name="invoicing_run_isolation"),
                            invup.tenancy.constraints.SameFirm(
                                field="contract", name="invoicing_run_contract_same_firm"
                            ),
                            invup.tenancy.constraints.SameFirm(
                                field="invoice", name="invoicing_run_invoice_same_firm"
                            ),
                            models.UniqueConstraint(
                                condition=models.Q(("is_extra", False)),
                                fields=("firm", "contract", "period_start"),
                                name="period_runs_once",
                            ),
                        ],
                    },
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="invoice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="issued_invoice_is_frozen",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.status <> 'draft')",
                            func="IF TG_OP = 'DELETE' OR OLD.status = 'void' OR NEW.status = 'draft' OR to_jsonb(NEW) - '{status,voided_on,void_reason,paid,credited}'::text[] <> to_jsonb(OLD) - '{status,voided_on,void_reason,paid,credited}'::text[] THEN RAISE integrity_constraint_violation USING MESSAGE = 'An issued invoice is frozen'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="4268458e6a9600d1c1598f5272fee23912a24341",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_issued_invoice_is_frozen_8b9e1",
                            table="invoicing_invoice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="invoice",
                    trigger=pgtrigger.compiler.Trigger(
                        name="paid_is_the_sum_of_payments",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.paid <> NEW.paid)",
                            func="IF NEW.paid <> (SELECT coalesce(sum(amount), 0) FROM invoicing_payment WHERE firm_id = NEW.firm_id AND invoice_id = NEW.id AND reversed_on IS NULL) THEN RAISE integrity_constraint_violation USING MESSAGE = 'Only a payment changes what is paid'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="79e0c566c03f440fdce79db65be1121046f3b6e3",
                            operation="UPDATE",
                            pgid="pgtrigger_paid_is_the_sum_of_payments_5beb7",
                            table="invoicing_invoice",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="document",
                    trigger=pgtrigger.compiler.Trigger(
                        name="append_only",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                            hash="42b1e7fa675947acf2738fd93388ed3909d1d8d2",
                            operation="UPDATE OR DELETE",
                            pgid="pgtrigger_append_only_eb016",
                            table="invoicing_document",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="invoicetax",
                    trigger=pgtrigger.compiler.Trigger(
                        name="frozen_with_its_invoice",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF (SELECT bool_or(status <> 'draft') FROM (SELECT status FROM invoicing_invoice WHERE id IN (OLD.invoice_id, NEW.invoice_id) FOR SHARE) AS touched) THEN RAISE integrity_constraint_violation USING MESSAGE = 'An issued invoice is frozen'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="98b0869f43f46fbf1cf44fd05f1bae13ee70e2b3",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_with_its_invoice_cdfde",
                            table="invoicing_invoicetax",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="line",
                    trigger=pgtrigger.compiler.Trigger(
                        name="frozen_with_its_invoice",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF (SELECT bool_or(status <> 'draft') FROM (SELECT status FROM invoicing_invoice WHERE id IN (OLD.invoice_id, NEW.invoice_id) FOR SHARE) AS touched) THEN RAISE integrity_constraint_violation USING MESSAGE = 'An issued invoice is frozen'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="854b5b9a14cf8412e54f3685f5c1a962c4d6c32f",
                            operation="INSERT OR UPDATE OR DELETE",
                            pgid="pgtrigger_frozen_with_its_invoice_28401",
                            table="invoicing_line",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="link",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_link_added_after_issue",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF (SELECT bool_or(status <> 'draft') FROM (SELECT status FROM invoicing_invoice WHERE id IN (SELECT invoice_id FROM invoicing_line WHERE id IN (SELECT line_id FROM links)) FOR SHARE) AS touched) THEN RAISE integrity_constraint_violation USING MESSAGE = 'The entries of an issued invoice are fixed'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="81ce3009f7ae111d3b716e1d9e7d9b026ba7263d",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_no_link_added_after_issue_a989b",
                            referencing="REFERENCING NEW TABLE AS links ",
                            table="invoicing_link",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="link",
                    trigger=pgtrigger.compiler.Trigger(
                        name="no_link_deleted_after_issue",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF (SELECT bool_or(status <> 'draft') FROM (SELECT status FROM invoicing_invoice WHERE id IN (SELECT invoice_id FROM invoicing_line WHERE id IN (SELECT line_id FROM links)) FOR SHARE) AS touched) THEN RAISE integrity_constraint_violation USING MESSAGE = 'The entries of an issued invoice are fixed'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="f8d479c9ae65ce0a312d556e6bad6327a82064b0",
                            level="STATEMENT",
                            operation="DELETE",
                            pgid="pgtrigger_no_link_deleted_after_issue_fc83d",
                            referencing="REFERENCING OLD TABLE AS links ",
                            table="invoicing_link",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="link",
                    trigger=pgtrigger.compiler.Trigger(
                        name="link_is_never_rewritten",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF OLD.released AND NOT NEW.released OR OLD.credited_by_id IS NOT NULL AND NEW.credited_by_id IS DISTINCT FROM OLD.credited_by_id OR NEW.entry_id IS DISTINCT FROM OLD.entry_id AND (NEW.entry_id IS NOT NULL OR NOT OLD.released) OR to_jsonb(NEW) - '{released,entry_id,credited_by_id}'::text[] <> to_jsonb(OLD) - '{released,entry_id,credited_by_id}'::text[] THEN RAISE integrity_constraint_violation USING MESSAGE = 'A link can only be credited or released'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="ba206c231a7ef2964b327cefece4c9501d4d9130",
                            operation="UPDATE",
                            pgid="pgtrigger_link_is_never_rewritten_a74c8",
                            table="invoicing_link",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="link",
                    trigger=pgtrigger.compiler.Trigger(
                        name="second_link_is_a_rebill",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="IF EXISTS (SELECT FROM links JOIN invoicing_link AS held USING (firm_id, entry_id) WHERE NOT links.is_rebill AND held.is_rebill AND NOT held.released) THEN RAISE integrity_constraint_violation USING MESSAGE = 'This entry is already invoiced'; END IF; RETURN coalesce(NEW, OLD);",
                            hash="ca332f250fe48b92c751d06f3a28999898e3b531",
                            level="STATEMENT",
                            operation="INSERT",
                            pgid="pgtrigger_second_link_is_a_rebill_97ed3",
                            referencing="REFERENCING NEW TABLE AS links ",
                            table="invoicing_link",
                            when="AFTER",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_is_not_deleted",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="RAISE EXCEPTION 'pgtrigger: Cannot delete rows from % table', TG_TABLE_NAME;",
                            hash="ee030594d0bf080f7265e76e9b91ad65acdb3a7a",
                            operation="DELETE",
                            pgid="pgtrigger_payment_is_not_deleted_0de9a",
                            table="invoicing_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_is_only_reversed",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            condition="WHEN (OLD.reversed_on IS NOT NULL OR to_jsonb(NEW) - 'reversed_on' <> to_jsonb(OLD) - 'reversed_on')",
                            func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                            hash="5b09d391dad57c8d72088e399dd9450a17bb9839",
                            operation="UPDATE",
                            pgid="pgtrigger_payment_is_only_reversed_16df7",
                            table="invoicing_payment",
                            when="BEFORE",
                        ),
                    ),
                ),
                pgtrigger.migrations.AddTrigger(
                    model_name="payment",
                    trigger=pgtrigger.compiler.Trigger(
                        name="payment_updates_its_invoice",
                        sql=pgtrigger.compiler.UpsertTriggerSql(
                            func="PERFORM FROM invoicing_invoice WHERE id = NEW.invoice_id FOR NO KEY UPDATE; UPDATE invoicing_invoice SET paid = (SELECT coalesce(sum(amount), 0) FROM invoicing_payment WHERE firm_id = NEW.firm_id AND invoice_id = NEW.invoice_id AND reversed_on IS NULL) WHERE id = NEW.invoice_id; RETURN NULL;",
                            hash="cb8ca40f5b793e922abf9c18eed5c5c3cd2ec175",
                            operation="INSERT OR UPDATE",
                            pgid="pgtrigger_payment_updates_its_invoice_d99c2",
                            table="invoicing_payment",
                            when="AFTER",
                        ),
                    ),
                ),
            ]
        )
    ]
