"""Signed-in requests, as a browser would make them."""

import re
from html import unescape
from urllib.parse import urlencode

from django.test import Client

from benchmarks.server import Connection
from invup.models import Member

_CSRF = "a" * 32


class Browser:
    def __init__(self, port: int, member: Member) -> None:
        self.member, client = member, Client()
        assert member.user is not None
        client.force_login(member.user)
        cookies = f"sessionid={client.cookies['sessionid'].value}; csrftoken={_CSRF}"
        self.connection = Connection(port, {"Cookie": cookies, "X-CSRFToken": _CSRF})

    def get(self, path: str, **headers: str) -> str:
        response = self.connection.open("GET", path, **headers)
        text = response.read().decode()
        if response.status != 200:
            raise RuntimeError(f"GET {path} answered {response.status}.")
        return text

    def whole_page(self, path: str) -> str:
        """With the parts that it loads by itself, one after another."""
        page = self.get(path)
        tags = re.findall(r"<[^>]*hx-trigger=\"load[^>]*>", page)
        parts = [unescape(found[1]) for tag in tags if (found := re.search(r'hx-get="([^"]*)"', tag))]
        return page + "".join(self.get(part, **{"HX-Request": "true"}) for part in parts)

    def post(self, path: str, data: dict[str, object], **headers: str) -> str:
        """Returns where the answer leads, or else its text."""
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        response = self.connection.open("POST", path, urlencode(data), **headers)
        text = response.read().decode()
        if response.status not in (200, 302):
            raise RuntimeError(f"POST {path} answered {response.status}.")
        return response.getheader("Location") or text

    def count_lines(self, path: str) -> int:
        response = self.connection.open("GET", path)
        return sum(block.count(b"\n") for block in iter(lambda: response.read(2**20), b""))


def hidden_fields(page: str, *names: str) -> dict[str, object]:
    return {name: re.findall(rf'name="{name}" value="([^"]*)"', page)[0] for name in names}
