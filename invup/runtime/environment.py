"""Reads the operator's environment variables into the values that settings need."""

import ipaddress
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import platformdirs
import psycopg
from psycopg.conninfo import conninfo_to_dict

from invup.runtime.console import StartupError

SWITCH_POSITIONS = {
    **dict.fromkeys(["1", "true", "yes", "on", "open"], True),
    **dict.fromkeys(["0", "false", "no", "off", "closed"], False),
}
SMTP_PORTS = {"smtp": 587, "smtps": 465, "smtp+insecure": 25}


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def switch(name: str, *, default: bool) -> bool:
    if not (value := text(name)):
        return default
    if value.lower() not in SWITCH_POSITIONS:
        raise StartupError(f"{name} must be on or off, not {value!r}.")
    return SWITCH_POSITIONS[value.lower()]


def number(name: str, *, default: int, least: int = 0) -> int:
    if not (value := text(name)):
        return default
    if not value.isdecimal() or int(value) < least:
        raise StartupError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def web_address(name: str) -> str:
    if (value := text(name)) and not value.startswith(("https://", "http://")):
        raise StartupError(f"{name} must be an address that starts with https://, not {value!r}.")
    return value


def home() -> Path:
    if chosen := text("INVUP_HOME"):
        return Path(chosen).expanduser().resolve()
    return Path("/var/lib/invup") if os.geteuid() == 0 else platformdirs.user_data_path("invup")


# Compiling a query costs more than it saves at the sizes that pages read, and reports group in memory.
# `options` in the URL replaces these, as a connection pooler may need.
_SESSION_SETTINGS = "-c jit=off -c work_mem=32MB -c random_page_cost=1.5"


def database(url: str) -> dict[str, Any]:
    """Django's connection settings for a URL, read by libpq so that it means what it means to psql."""
    try:
        options = conninfo_to_dict(url)
        # A bare @ or / in the password makes part of it read as the host or the port.
        if "@" in str(options.get("host")).split("/")[0] or "@" in str(options.get("dbname")):
            raise ValueError
    except (psycopg.ProgrammingError, ValueError):
        # libpq's own message would repeat the password.
        raise StartupError(
            "DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:5432/NAME, "
            "with any space, @, / or % in the password percent-encoded."
        ) from None
    if url and not options.get("dbname"):
        raise StartupError("DATABASE_URL names no database. End it with /NAME.")
    keys = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    named = {setting: options.pop(key, "") for setting, key in keys.items()}
    return {**named, "OPTIONS": {"connect_timeout": 10, "options": _SESSION_SETTINGS, **options}}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


@dataclass(frozen=True)
class Site:
    """Where Invup listens, and the address that people use to reach it."""

    base_url: str
    allowed_hosts: list[str]
    is_private: bool  # Only this machine can reach it.

    @property
    def host(self) -> str:
        return bracketed(urlsplit(self.base_url).hostname or "")

    @property
    def is_https(self) -> bool:
        return self.base_url.startswith("https:")


def site(base_url: str, listen: str) -> Site:
    """`listen` is the HOST:PORT that `serve` binds."""
    listen_host, _, port = (listen or "127.0.0.1:8000").rpartition(":")
    local_names = ["localhost", "127.0.0.1", "[::1]"]
    if not base_url:
        if is_loopback(listen_host):
            return Site(f"http://{listen_host}:{port}", [listen_host, *local_names], is_private=True)
        # The machine's names are unknown. Any is safe to accept, as links come from the base URL.
        shown = "localhost" if listen_host in ("0.0.0.0", "[::]") else listen_host
        return Site(f"http://{shown}:{port}", ["*"], is_private=False)
    try:
        url = urlsplit(base_url)
        extras = url.path.strip("/") or url.query or url.fragment or url.username
        if url.scheme not in ("http", "https") or not url.hostname or extras:
            raise ValueError
        host = bracketed(url.hostname.encode("idna").decode())
        usual_port = url.port in (None, 443 if url.scheme == "https" else 80)
    except ValueError:
        raise StartupError(
            f"INVUP_BASE_URL must look like https://time.example.com, with no path, not {base_url!r}."
        ) from None
    return Site(
        f"{url.scheme}://{host}" + ("" if usual_port else f":{url.port}"),
        [host, *local_names],
        is_private=is_loopback(listen_host) and is_loopback(host),
    )


@dataclass(frozen=True)
class MailServer:
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""
    starttls: bool = False
    tls: bool = False


def mail_server(email_url: str) -> MailServer:
    if not email_url:
        return MailServer()
    try:
        url = urlsplit(email_url)
        if url.scheme not in SMTP_PORTS or not url.hostname or url.path.strip("/") or url.query:
            raise ValueError
        port = url.port or SMTP_PORTS[url.scheme]
    except ValueError:
        raise StartupError(
            "INVUP_EMAIL_URL must look like smtp://USER:PASSWORD@HOST:587 (STARTTLS), "
            "smtps://USER:PASSWORD@HOST:465 (TLS) or smtp+insecure://HOST:25."
        ) from None
    return MailServer(
        host=url.hostname,
        port=port,
        user=unquote(url.username or ""),
        password=unquote(url.password or ""),
        starttls=url.scheme == "smtp",
        tls=url.scheme == "smtps",
    )


def openid_providers() -> list[dict[str, Any]]:
    """The provider that the operator has named, if any, as django-allauth takes it."""
    names = ("INVUP_OIDC_ISSUER", "INVUP_OIDC_CLIENT_ID", "INVUP_OIDC_CLIENT_SECRET")
    issuer, client_id, secret = values = web_address(names[0]), text(names[1]), text(names[2])
    if not any(values):
        return []
    if not all(values):
        raise StartupError(f"OpenID Connect needs all of {', '.join(names)}.")
    # Only TLS shows that an answer comes from the provider.
    if issuer.startswith("http:") and not is_loopback(urlsplit(issuer).hostname or ""):
        raise StartupError(f"INVUP_OIDC_ISSUER must start with https://, not {issuer!r}.")
    return [
        {
            "provider_id": "oidc",
            "name": text("INVUP_OIDC_NAME") or "single sign-on",
            "client_id": client_id,
            "secret": secret,
            "settings": {"server_url": issuer.rstrip("/"), "oauth_pkce_enabled": True},
        }
    ]
