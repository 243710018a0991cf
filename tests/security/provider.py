"""A mock OpenID Connect provider on a local port. It checks the client's secret and PKCE."""

import json
import time
from base64 import b64decode, urlsafe_b64encode
from contextlib import contextmanager
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from secrets import token_hex
from threading import Thread
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

import jwt

CLIENT_ID, SECRET = "invup", "the mock provider's secret: 100% for tests + nothing else"


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.person = {"sub": "1", "email": "Pat@example.com", "email_verified": True, "name": "Pat Example"}
        self.token_claims, self.grants, self.is_down = {}, {}, False
        # How it takes the secret, and what its configuration says about that.
        self.takes, self.advertised = "client_secret_post", None
        self.decode = unquote_plus
        self.has_userinfo, self.userinfo = True, None

    def authorize(self, url):
        """Where the browser is sent back to."""
        asked = dict(parse_qsl(urlsplit(url).query))
        self.grants[grant := token_hex(8)] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': grant, 'state': asked['state']})}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        if self.server.is_down:
            self.answer(503, {})
        elif self.path == "/.well-known/openid-configuration":
            endpoints = {f"{n}_endpoint": f"{issuer}/{n}" for n in ("authorization", "token", "userinfo")}
            if not self.server.has_userinfo:
                del endpoints["userinfo_endpoint"]
            if self.server.advertised:
                endpoints["token_endpoint_auth_methods_supported"] = self.server.advertised
            self.answer(200, {"issuer": issuer, "jwks_uri": f"{issuer}/keys", **endpoints})
        elif self.path.startswith("/authorization"):
            self.answer(302, {}, Location=self.server.authorize(self.path))
        else:
            self.answer(200, self.server.userinfo or self.server.person)

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.credentials(sent) != {self.server.takes: (CLIENT_ID, SECRET)}:
            self.answer(401, {"error": "invalid_client"})
            return
        asked = self.server.grants.pop(sent["code"], {})
        challenge = urlsafe_b64encode(sha256(sent["code_verifier"].encode()).digest()).decode().rstrip("=")
        if asked.get("code_challenge") != challenge:
            self.answer(400, {"error": "invalid_grant"})
            return
        claims = {"iss": self.server.issuer, "aud": CLIENT_ID, "exp": time.time() + 60}
        token = jwt.encode(claims | self.server.person | self.server.token_claims, SECRET)
        self.answer(200, {"access_token": token_hex(8), "token_type": "Bearer", "id_token": token})

    def credentials(self, sent):
        """By method, as in RFC 6749, section 2.3.1."""
        found = {}
        if "client_secret" in sent:
            found["client_secret_post"] = (sent["client_id"], sent["client_secret"])
        if header := self.headers["Authorization"]:
            pair = b64decode(header.removeprefix("Basic ")).decode().split(":", 1)
            found["client_secret_basic"] = tuple(map(self.server.decode, pair))
        return found

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def running_provider():
    with Provider() as provider:
        Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield provider
        finally:
            provider.shutdown()
