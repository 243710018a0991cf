from django.db import models
from django.db.models import Q
from django.utils import timezone

from invup.firms.models import Member
from invup.tenancy.models import FirmKey, FirmModel


class Notification(FirmModel):
    member = FirmKey(Member, models.CASCADE, related_name="notifications")
    at = models.DateTimeField(default=timezone.now)
    title = models.TextField()
    detail = models.TextField(blank=True)
    # The page that it is about.
    path = models.TextField()
    # When filled, the member gets only one notification with this key.
    key = models.CharField(max_length=100, blank=True)
    read = models.BooleanField(default=False)
    to_mail = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["firm", "member", "id"], name="notification_by_member"),
            models.Index(fields=["firm", "member"], condition=Q(read=False), name="notification_unread"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "member", "key"], condition=~Q(key=""), name="notification_once_per_key"
            )
        ]
