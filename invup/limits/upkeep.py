from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone
from procrastinate.contrib.django import app

from invup.limits.models import LimitCounter


@app.periodic(cron="30 * * * *")
@app.task(name="invup.limits.upkeep.delete_what_has_expired")
def delete_what_has_expired(timestamp: int) -> None:
    LimitCounter.objects.filter(ends_at__lte=timezone.now()).delete()
    SessionStore.clear_expired()
