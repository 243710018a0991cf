"""Django's SMTP backend, able to tell a mail that did not go from one that may have."""

import hmac
import smtplib
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends import smtp
from django.core.mail.backends.base import BaseEmailBackend

_SIGNED_IN, _ACCEPTED, _CHALLENGE, _SEND_THE_MAIL = 235, 250, 334, 354


class OutcomeUnknown(smtplib.SMTPException):
    """The server was given the whole mail and did not answer. Sending it again may make a second copy."""


class _Session(smtplib.SMTP):
    answer_timeout: float
    _awaits_verdict = False

    def getreply(self) -> tuple[int, bytes]:
        if self._awaits_verdict:
            return self._verdict()
        code, words = super().getreply()
        if code == _SEND_THE_MAIL:
            # smtplib reads the next reply only once the mail and its closing dot have been written.
            self._awaits_verdict = True
            self._wait_up_to(self.answer_timeout)
        return code, words

    def _verdict(self) -> tuple[int, bytes]:
        self._awaits_verdict = False
        try:
            code, words = super().getreply()
        except OSError as error:
            raise OutcomeUnknown(str(error)) from error
        finally:
            self._wait_up_to(self.timeout)
        if code != _ACCEPTED and not 400 <= code < 600:
            raise OutcomeUnknown(f"The answer was neither yes nor no: {code} {words!r}")
        return code, words

    def _wait_up_to(self, seconds: float) -> None:
        if self.sock:
            self.sock.settimeout(seconds)

    def auth(self, mechanism: str, authobject: Any, *, initial_response_ok: bool = True) -> tuple[int, bytes]:
        """smtplib writes credentials in ASCII, where RFC 4616 asks for UTF-8."""
        if (self.user + self.password).isascii():
            return super().auth(mechanism, authobject, initial_response_ok=initial_response_ok)
        user, password = (text.encode(errors="surrogateescape") for text in (self.user, self.password))
        code, words = self.docmd("AUTH", mechanism)
        if mechanism == "CRAM-MD5" and code == _CHALLENGE:
            answers = [user + b" " + hmac.new(password, b64decode(words), "md5").hexdigest().encode()]
        else:
            answers = [user, password] if mechanism == "LOGIN" else [b"\0" + user + b"\0" + password]
        while code == _CHALLENGE and answers:
            code, words = self.docmd(b64encode(answers.pop(0)).decode())
        if code != _SIGNED_IN:
            raise smtplib.SMTPAuthenticationError(code, words)
        return code, words

    def quit(self) -> tuple[int, bytes]:
        """How the server says goodbye has no bearing on the mail."""
        with suppress(OSError):
            return super().quit()
        self.close()
        return -1, b""


class _TlsSession(_Session, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    def __init__(self, *, answer_timeout: float | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.answer_timeout = answer_timeout or settings.EMAIL_ANSWER_TIMEOUT

    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _TlsSession if self.use_ssl else _Session

    def open(self) -> bool | None:
        is_new = super().open()
        if isinstance(self.connection, _Session):
            self.connection.answer_timeout = self.answer_timeout
        return is_new


def connection_for_page() -> BaseEmailBackend:
    """Someone is waiting for the page, so it is less patient than a job."""
    seconds = settings.EMAIL_PAGE_TIMEOUT
    connection: BaseEmailBackend = get_connection(timeout=seconds, answer_timeout=seconds)
    return connection
