import pytest

from invup.runtime import supervisor
from invup.runtime.console import StartupError


def test_the_worker_is_started_again_but_the_web_servers_death_fails_the_whole(monkeypatch, capfd):
    with supervisor.Supervisor() as children:
        children.keep_running("worker", "platform")  # Prints a line and ends.
        for pause, started_again in ((3600, False), (0, True)):
            monkeypatch.setattr(supervisor, "SECONDS_BETWEEN_STARTS", pause)
            children._children["worker"].wait()
            children.check()
            assert ("Starting it again" in capfd.readouterr().err) == started_again

        children.start("web server", "platform", [])
        children._children["web server"].wait()
        with pytest.raises(StartupError, match="web server stopped"):
            children.check()
