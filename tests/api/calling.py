import json

from django.utils import timezone

from invup.tenancy.context import inside_firm
from invup.tokens.services import create_token
from tests.clients import SignedIn


class Api:
    """`Api(admin).post("clients", name="Acme")` returns the JSON, having checked the status."""

    def __init__(self, member=None, token=None):
        if member is not None:
            with inside_firm(member.firm_id):
                token = create_token(actor=member, name="Test", now=timezone.now())
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.token, self.client = token, SignedIn(None, headers=headers, enforce_csrf_checks=True)

    def send(self, method, path, body=None, **options):
        """A body that is not a dict goes as it is."""
        data = json.dumps(body) if isinstance(body, dict) else body or ""
        return self.client.generic(method, f"/api/v1/{path}", data, "application/json", **options)

    def expect(self, status, method, path, body=None, **options):
        response = self.send(method, path, body, **options)
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    def get(self, path, status=200, /):
        return self.expect(status, "GET", path)

    def ids(self, path):
        return [item["id"] for item in self.get(path)["items"]]

    def post(self, path, status=201, /, **body):
        return self.expect(status, "POST", path, body or None)

    def patch(self, path, status=200, /, **body):
        return self.expect(status, "PATCH", path, body)

    def delete(self, path, status=204, /):
        return self.expect(status, "DELETE", path)
