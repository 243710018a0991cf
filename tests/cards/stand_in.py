"""A local server that answers as Stripe documents for Checkout Sessions, and signs events as Stripe does."""

import hashlib
import hmac
import json
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Lock
from urllib.parse import parse_qsl, urlsplit

API_KEY = "rk_live_standin_fictional"
TEST_KEY = "rk_test_standin_fictional"
SECRET = "whsec_standin_fictional"
SESSIONS = "/v1/checkout/sessions"


def signed(body, secret=SECRET, at=None):
    at = int(at or time.time())
    return f"t={at},v1={hmac.new(secret.encode(), f'{at}.{body}'.encode(), hashlib.sha256).hexdigest()}"


def error(status, message, kind="invalid_request_error", **more):
    return status, {"error": {"type": kind, "message": message, **more}}


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.sessions, self.intents, self.asked, self.answers, self.calls = {}, {}, {}, {}, []
        self.keys, self.is_down, self.lock = {API_KEY, TEST_KEY}, False, Lock()
        # Runs during each call, before it is answered.
        self.meanwhile = lambda path: None

    @property
    def last(self):
        return list(self.sessions.values())[-1]

    def complete(self, session, *, delayed=False):
        """What the client does on Stripe's page. Returns the event."""
        assert session["status"] == "open"
        intent = session["id"].replace("cs_", "pi_")
        self.intents[intent] = "processing" if delayed else "succeeded"
        paid = "unpaid" if delayed else "paid"
        session.update(status="complete", url=None, payment_intent=intent, payment_status=paid)
        return self.event("checkout.session.completed", session)

    def settle(self, session, *, succeeds=True):
        """What the bank does days after a delayed payment."""
        self.intents[session["payment_intent"]] = "succeeded" if succeeds else "requires_payment_method"
        session["payment_status"] = "paid" if succeeds else "unpaid"
        return self.event(f"checkout.session.async_payment_{'succeeded' if succeeds else 'failed'}", session)

    def event(self, kind, subject):
        data = {"object": subject}
        return json.dumps(
            {"id": f"evt_{kind}", "object": "event", "type": kind, "created": int(time.time()), "data": data}
        )

    def answer(self, method, path, fields, headers):
        key = headers["Authorization"].removeprefix("Bearer ")
        if key not in self.keys:
            return error(401, f"Invalid API Key provided: {key}")
        if path == SESSIONS and method == "POST":
            first = self.answers.get(once := headers["Idempotency-Key"])
            if first and first[0] != fields:
                return error(400, "The key was used with other parameters.", "idempotency_error")
            self.answers[once] = first or (fields, json.loads(json.dumps(self.create(fields, key))))
            return self.answers[once][1]
        if self.is_down:
            return error(500, "Down.", "api_error")
        if path == SESSIONS:
            return 200, {"object": "list", "data": [], "has_more": False}
        name, _, action = path.removeprefix(f"{SESSIONS}/").partition("/")
        if not (session := self.sessions.get(name)):
            return error(404, f"No such checkout.session: {name}", code="resource_missing")
        if action == "expire" and session["status"] != "open":
            return error(400, "Only an open session can be expired.")
        if session["status"] == "open" and (action == "expire" or time.time() > session["expires_at"]):
            session.update(status="expired", url=None)
        if fields.get("expand[0]") == "payment_intent" and (intent := session["payment_intent"]):
            expanded = {"id": intent, "object": "payment_intent", "status": self.intents[intent]}
            return 200, session | {"payment_intent": expanded}
        return 200, session

    def create(self, fields, key):
        amount = int(fields["line_items[0][price_data][unit_amount]"]) * int(
            fields["line_items[0][quantity]"]
        )
        if self.is_down:
            return error(500, "Down.", "api_error")
        if not 30 * 60 <= int(fields["expires_at"]) - time.time() <= 24 * 3600:
            return error(400, "expires_at must be 30 minutes to 24 hours away.")
        if amount < 50:
            return error(400, "The amount must be at least 50 cents.", code="amount_too_small")
        name = f"cs_{len(self.sessions) + 1}"
        self.asked[name] = fields
        self.sessions[name] = {
            "id": name,
            "object": "checkout.session",
            "amount_total": amount,
            "currency": fields["line_items[0][price_data][currency]"],
            "expires_at": int(fields["expires_at"]),
            "livemode": "_live_" in key,
            "metadata": {
                field[9:-1]: value for field, value in fields.items() if field.startswith("metadata[")
            },
            "payment_intent": None,
            "payment_status": "unpaid",
            "status": "open",
            "success_url": fields["success_url"],
            "url": f"{self.url}/pay/{name}#fid%2Fragment",
        }
        return 200, self.sessions[name]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        stripe, address = self.server, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        if not address.path.startswith("/v1/"):
            return self.hosted_page(address.path.removeprefix("/pay/"))
        stripe.calls.append((self.command, address.path))
        stripe.meanwhile(address.path)
        with stripe.lock:
            status, answer = stripe.answer(
                self.command, address.path, dict(parse_qsl(body or address.query)), self.headers
            )
        self.send(
            status, json.dumps(answer), {"Content-Type": "application/json", "Stripe-Should-Retry": "false"}
        )
        return None

    do_POST = do_GET

    def hosted_page(self, name):
        if self.command == "GET":
            form = "<form method=post><button>Pay now</button></form>"
            return self.send(200, form, {"Content-Type": "text/html"})
        self.server.complete(session := self.server.sessions[name])
        self.send(303, "", {"Location": session["success_url"]})
        return None

    def send(self, status, text, headers):
        # The caller may have stopped waiting.
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

    def log_message(self, *args):
        pass
