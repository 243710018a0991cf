"""The address that `serve` listens on."""

import errno
import socket
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from invup.runtime import environment
from invup.runtime.console import StartupError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", type=_host, default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=_port, default=8000, help="default: %(default)s")


def address_in(arguments: list[str]) -> str:
    """HOST:PORT from `serve`'s arguments. Settings need it before Django can parse them."""
    parser = ArgumentParser(prog="invup serve", add_help=False)
    add_arguments(parser)
    options, _ = parser.parse_known_args(arguments)
    return f"{environment.bracketed(options.host)}:{options.port}"


def bind(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise StartupError(
                f"Port {port} is in use. Stop what uses it, or choose another with --port."
            ) from error
        raise StartupError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another --host or --port."
        ) from error


def is_healthy(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    try:
        with closing(HTTPConnection(host, port, timeout=2)) as connection:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def _host(text: str) -> str:
    if not (host := text.strip("[] ")):
        raise ArgumentTypeError("must name an address, such as 127.0.0.1")
    return host


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise ArgumentTypeError("must be a number from 1 to 65535")
    return int(text)
