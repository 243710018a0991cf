from invup.accounts.models import User
from invup.api.models import IdempotencyRecord
from invup.audit.models import AuditEvent
from invup.firms.models import Firm, Invitation, Member
from invup.limits.models import LimitCounter
from invup.notifications.models import Notification
from invup.tokens.models import Token
from invup.web.once.models import UsedKey

__all__ = [
    "AuditEvent",
    "Firm",
    "IdempotencyRecord",
    "Invitation",
    "LimitCounter",
    "Member",
    "Notification",
    "Token",
    "UsedKey",
    "User",
]
