from django.db import connection
from django.test import Client

from invup.tenancy.context import FIRM_SETTING

HTMX = {"HX-Request": "true"}


def set_session_firm(firm_id):
    """Returns the firm that was set before."""
    if connection.needs_rollback:
        return None
    # The driver's own cursor, so that this is not counted among a page's queries.
    connection.ensure_connection()
    return connection.connection.execute(
        "SELECT current_setting(%s, true), set_config(%s, %s, false)",
        [FIRM_SETTING, FIRM_SETTING, str(firm_id or "")],
    ).fetchone()[0]


class SignedIn(Client):
    """Makes each request outside any firm, as a server does."""

    def __init__(self, member, **options):
        super().__init__(**options)
        if member is not None:
            self.force_login(member.user)

    def request(self, **request):
        previous = set_session_firm(None)
        try:
            response = super().request(**request)
            if response.streaming:
                response.streaming_content = list(response.streaming_content)
            return response
        finally:
            set_session_firm(previous)
