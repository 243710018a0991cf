import os
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest
from django.templatetags.static import static

from invup.refusals import Refusal
from invup.runtime import cli, commands, listening
from invup.runtime.console import StartupError
from invup.runtime.embedded import EmbeddedDatabase


def get(port, path):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", path)
    response = connection.getresponse()
    response.read()
    connection.close()
    return response


def test_serve_goes_from_an_empty_folder_to_ready_and_stops_all_that_it_started(tmp_path, settings):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [sys.executable, settings.ASSET_DIR / "manage.py", "serve", "--port", str(port)],
        cwd=tmp_path,
        env={**os.environ, "INVUP_HOME": "home"},
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            assert server.stdout.readline() == f"Invup is ready at http://127.0.0.1:{port}\n"
            assert get(port, "/healthz").status == 200
            assert get(port, static("invup.css")).getheader("Cache-Control") == "max-age=31536000, public"
            assert (tmp_path / "home/postgres/postmaster.pid").exists()
            assert EmbeddedDatabase(tmp_path / "home").served_at() == f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
    assert server.returncode == 0
    assert not (tmp_path / "home/postgres/postmaster.pid").exists()
    with pytest.raises(ConnectionRefusedError):
        get(port, "/healthz")


def test_a_taken_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(StartupError, match=f"Port {port} is in use"):
            listening.bind("127.0.0.1", port)


def test_commands_have_hyphenated_names():
    assert commands.checked_name("remove-stale-contenttypes", []) == "remove_stale_contenttypes"
    assert "  serve                Serve Invup" in commands.overview()
    with pytest.raises(StartupError, match="Did you mean serve"):
        commands.checked_name("serv", [])
    with pytest.raises(StartupError, match="from 1 to 65535"):
        commands.checked_name("serve", ["--port", "80000"])


def test_a_refusal_is_one_message_and_a_failure(monkeypatch, capsys):
    def refuse(*command):
        raise Refusal("That address is taken.")

    monkeypatch.setattr(cli, "_run", refuse)
    monkeypatch.setattr(cli, "_unwind_on_signals", lambda: None)
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    assert capsys.readouterr() == ("", "That address is taken.\n")
