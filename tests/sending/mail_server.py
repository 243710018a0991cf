"""A real SMTP server on loopback."""

import asyncio
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mailbox:
    def __init__(self):
        self.envelopes = []
        # The server's answer to an address, or to the commands "MAIL" and "DATA".
        self.refusals = {}
        # What it does once it has a whole mail: the seconds before it answers, or whether it hangs up.
        self.delay, self.hangs_up = 0, False
        self.logins = []

    def sign_in(self, server, session, envelope, mechanism, given):
        self.logins.append((mechanism, given.login.decode(), given.password.decode()))
        return AuthResult(success="AUTH" not in self.refusals, handled=False)

    @property
    def recipients(self):
        return [address for envelope in self.envelopes for address in envelope.rcpt_tos]

    @property
    def mails(self):
        return [message_from_bytes(each.content, policy=policy.default) for each in self.envelopes]

    async def handle_MAIL(self, server, session, envelope, address, options):
        if "MAIL" not in self.refusals:
            envelope.mail_from = address
        return self.refusals.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" not in self.refusals:
            self.envelopes.append(envelope)
        await asyncio.sleep(self.delay)
        if self.hangs_up:
            server.transport.abort()
        return self.refusals.get("DATA", "250 OK")


def text_of(mail):
    return mail.get_body().get_content().replace("\r\n", "\n")


@contextmanager
def mail_server(settings, **options):
    """Yields the mailbox that Invup now sends to."""
    mailbox = Mailbox()
    options |= {"authenticator": mailbox.sign_in, "auth_require_tls": False}
    controller = Controller(
        mailbox, "127.0.0.1", free_port(), server_hostname="localhost", ready_timeout=30, **options
    )
    controller.start()
    settings.MAIL_CONFIGURED = True
    settings.EMAIL_BACKEND = "invup.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", controller.port
    settings.DEFAULT_FROM_EMAIL = "Invup <invup@example.com>"
    try:
        yield mailbox
    finally:
        controller.stop()
