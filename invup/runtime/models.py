from django.db import models


class Installation(models.Model):
    """The one row that every machine of an installation shares."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    secret_key = models.TextField()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_installation")]


class UpgradeStep(models.Model):
    """Work that a migration has asked for, and that is not done yet. See `upgrade_steps`."""

    name = models.TextField(primary_key=True)
