from django.db.models import QuerySet

from invoicing.exports.models import ExportFile
from invup.models import Member
from invup.roles import Permission


def export_files(actor: Member) -> QuerySet[ExportFile]:
    """The newest first."""
    actor.require(Permission.INVOICE)
    files = ExportFile.objects.filter(firm=actor.firm).select_related("made_by")
    return files.defer("content").order_by("-id")
