from django.db import migrations, models

import invup.currencies

# What existing firms have billed with: the figures of Babel 2.19, which gives HUF, COP and others no decimals.
EARLIER_DECIMALS = {
    **dict.fromkeys(["ADP", "AFN", "ALL", "BIF", "BYR", "CLP", "COP", "DJF", "ESP", "GNF", "HUF", "IDR"], 0),
    **dict.fromkeys(["IQD", "IRR", "ISK", "ITL", "JPY", "KMF", "KPW", "KRW", "LAK", "LBP", "LUF", "MGA"], 0),
    **dict.fromkeys(["MGF", "MMK", "MRO", "PYG", "RWF", "SLL", "SOS", "STD", "SYP", "TMM", "TRL", "UGX"], 0),
    **dict.fromkeys(["UYI", "VND", "VUV", "XAF", "XOF", "XPF", "YER", "ZMK", "ZWD"], 0),
    **dict.fromkeys(["BHD", "JOD", "KWD", "LYD", "OMR", "TND"], 3),
    **dict.fromkeys(["CLF", "UYW"], 4),
}


class Migration(migrations.Migration):
    dependencies = [("invup", "0005_audit_actor_names")]

    operations = [
        migrations.AddField(
            "firm", "currency_decimals", models.JSONField(default=EARLIER_DECIMALS.copy, editable=False)
        ),
        migrations.AlterField(
            "firm",
            "currency_decimals",
            models.JSONField(default=invup.currencies.decimals_for_new_firm, editable=False),
        ),
    ]
