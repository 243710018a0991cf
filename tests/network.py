"""A bad network between the browser and the live server, for the `network` fixture."""

import re
from contextlib import closing
from threading import Event, Lock

PATIENCE = 30
STAGED = "x-staged-failure"


class Mishap:
    """What befalls one request. It is held at the `stage`, which is "request" or "answer"."""

    def __init__(self, path, method, stage, instead=None):
        self.path, self.method, self.stage, self.instead = path, method, stage, instead
        self.reached, self.released = Event(), Event()
        if instead:
            self.released.set()

    def wait(self):
        """Returns once the request has arrived, and the server has acted if it is going to."""
        assert self.reached.wait(PATIENCE), f"No {self.method} of {self.path!r} was sent."

    def release(self):
        self.wait()
        self.released.set()

    def serve(self, app, environ, start_response):
        started = []

        def act():
            with closing(app(environ, lambda *head: started.extend(head))) as response:
                return b"".join(response)

        body = act() if self.stage == "answer" else None
        self.reached.set()
        self.released.wait()
        if self.instead:
            start_response(*self.instead)
            return [b""]
        body = act() if body is None else body
        start_response(*started)
        return [body]


class Network:
    """Each method affects the next request whose path and query match the pattern, and only that one."""

    # Chromium reports this as a network error. After a closed socket it would quietly send again.
    GARBLED = ("200 OK", [("Content-Length", "0"), ("Content-Length", "1")])

    def __init__(self):
        self.expected, self.all, self.lock = [], [], Lock()

    def hold_request(self, path="", method="POST"):
        return self._expect(Mishap(path, method, "request"))

    def hold_answer(self, path="", method="POST"):
        return self._expect(Mishap(path, method, "answer"))

    def lose_request(self, path="", method="POST"):
        return self._expect(Mishap(path, method, "request", self.GARBLED))

    def lose_answer(self, path="", method="POST"):
        return self._expect(Mishap(path, method, "answer", self.GARBLED))

    def fail(self, path="", method="POST", status=502):
        return self._expect(Mishap(path, method, "request", (f"{status} Failed", [(STAGED, "yes")])))

    def release_all(self):
        for mishap in self.all:
            mishap.released.set()

    def mishap_for(self, environ):
        address = "?".join(filter(None, [environ["PATH_INFO"], environ["QUERY_STRING"]]))
        with self.lock:
            for mishap in self.expected:
                if mishap.method == environ["REQUEST_METHOD"] and re.search(mishap.path, address):
                    self.expected.remove(mishap)
                    return mishap
        return None

    def _expect(self, mishap):
        with self.lock:
            self.expected.append(mishap)
            self.all.append(mishap)
        return mishap
