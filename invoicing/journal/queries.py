from datetime import date
from itertools import chain

from invoicing.journal.documents import document_entries
from invoicing.journal.entries import Entry, Event
from invoicing.journal.money import money_entries
from invup.models import Member
from invup.roles import Permission

_ORDER = {event: place for place, event in enumerate(Event)}


def journal(actor: Member, first: date, last: date) -> list[Entry]:
    """The entries of a period, the earliest first. They are worked out from rows that never change."""
    actor.require(Permission.INVOICE)
    found = chain(document_entries(actor.firm, first, last), money_entries(actor.firm, first, last))
    within = (entry for entry in found if first <= entry.day <= last and entry.postings)
    return sorted(within, key=lambda entry: (entry.day, _ORDER[entry.event]))
