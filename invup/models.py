from invup.accounts.models import User
from invup.audit.models import AuditEvent
from invup.firms.models import Firm, Invitation, Member
from invup.notifications.models import Notification

__all__ = ["AuditEvent", "Firm", "Invitation", "Member", "Notification", "User"]
