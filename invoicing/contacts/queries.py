from django.db.models import QuerySet

from invoicing.sending.models import Contact
from invup.models import Member


def contacts_of(actor: Member, client_id: int) -> QuerySet[Contact]:
    """In the order of their names."""
    return Contact.objects.filter(firm=actor.firm, client=client_id)
