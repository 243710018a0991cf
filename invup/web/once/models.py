from django.db import models


class UsedKey(models.Model):
    """A form's key that has saved something, and the answer that it got.

    It belongs to no firm, as some forms are outside any. Without the key itself, no column can be read.
    """

    key_hash = models.CharField(max_length=64, primary_key=True)
    submission_hash = models.CharField(max_length=64)
    sealed_answer = models.BinaryField()
    expires_at = models.DateTimeField()
