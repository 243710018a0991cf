from django.db import OperationalError, connection

from invup.runtime import bootstrap


def test_the_secret_key_is_made_once_and_the_environment_overrides_it(db, settings, monkeypatch):
    settings.SECRET_KEY = ""
    bootstrap.load_secret_key()
    generated = settings.SECRET_KEY
    assert len(generated) >= 50

    settings.SECRET_KEY = ""
    bootstrap.load_secret_key()
    assert generated == settings.SECRET_KEY

    monkeypatch.setenv("INVUP_SECRET_KEY", "chosen")
    settings.SECRET_KEY = "chosen"
    bootstrap.load_secret_key()
    assert settings.SECRET_KEY == "chosen"


def test_only_one_process_migrates_at_a_time(db):
    with bootstrap.migration_lock(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [bootstrap.MIGRATION_LOCK])
        assert cursor.fetchone() == (False,)


def test_health_follows_the_database(db, client):
    def unreachable(*query):
        raise OperationalError

    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(unreachable):
        assert client.get("/healthz").status_code == 503
