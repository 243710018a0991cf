"""How a page, an API call, a job, a download or a command starts to work for a firm."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone

from invup.firms.models import Firm, Member
from invup.tenancy.context import inside_firm
from invup.text.formats import using_locale


@contextmanager
def working_for(who: Firm | Member) -> Iterator[None]:
    """One transaction that sees only the firm's rows, under `conventions_of(who)`."""
    with inside_firm(_firm_of(who).pk), conventions_of(who):
        yield


@contextmanager
def conventions_of(who: Firm | Member) -> Iterator[None]:
    """The firm's number and date format, and the time zone that makes `timezone.localdate()` their day."""
    with using_locale(_firm_of(who).locale), timezone.override(who.zone):
        yield


def _firm_of(who: Firm | Member) -> Firm:
    return who.firm if isinstance(who, Member) else who
