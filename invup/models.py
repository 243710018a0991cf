from invup.accounts.models import User
from invup.api.models import Receipt
from invup.audit.models import AuditEvent
from invup.firms.models import Firm, Invitation, Member
from invup.limits.models import Tally
from invup.notifications.models import Notification
from invup.tokens.models import Token

__all__ = ["AuditEvent", "Firm", "Invitation", "Member", "Notification", "Receipt", "Tally", "Token", "User"]
