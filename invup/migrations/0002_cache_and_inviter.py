from typing import Any

import django.db.models.deletion
from django.core.management import call_command
from django.db import migrations, models

import invup.tenancy.constraints
import invup.tenancy.models


def create_cache_table(apps: Any, schema_editor: Any) -> None:
    call_command("createcachetable", database=schema_editor.connection.alias, verbosity=0)


class Migration(migrations.Migration):
    dependencies = [("invup", "0001_initial")]

    operations = [
        migrations.RunPython(create_cache_table, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="member",
            name="is_active",
            field=models.BooleanField(default=True, verbose_name="active"),
        ),
        migrations.AddField(
            model_name="invitation",
            name="invited_by",
            field=invup.tenancy.models.FirmKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="invup.member",
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=invup.tenancy.constraints.SameFirm(
                field="invited_by", name="invup_invitation_invited_by_same_firm"
            ),
        ),
    ]
