from invup.accounts.models import User
from invup.audit.models import AuditEvent
from invup.firms.models import Firm, Invitation, Member

__all__ = ["AuditEvent", "Firm", "Invitation", "Member", "User"]
