from invup.accounts.models import User
from invup.api.models import Receipt
from invup.audit.models import AuditEvent
from invup.firms.models import Firm, Invitation, Member
from invup.notifications.models import Notification
from invup.tokens.models import Token

__all__ = ["AuditEvent", "Firm", "Invitation", "Member", "Notification", "Receipt", "Token", "User"]
