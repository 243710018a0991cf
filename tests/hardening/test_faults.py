import logging

import pytest
from django.db import connection

from invup.runtime.logs import Formatter
from tests.clients import HTMX
from tests.time.support import typed
from timeentries.models import Entry


def failing(condition, times):
    """Has PostgreSQL raise the condition just after an entry is written."""
    left = [times]

    def wrap(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        if sql.startswith('INSERT INTO "timeentries_entry"') and left[0]:
            left[0] -= 1
            execute(f"DO $$ BEGIN RAISE {condition}; END $$", None, False, context)
        return result

    return connection.execute_wrapper(wrap)


@pytest.mark.parametrize(
    ("condition", "times", "status", "saved", "message"),
    [
        ("deadlock_detected", 2, 200, 1, ""),
        ("deadlock_detected", 3, 409, 0, "nothing was saved"),
        ("admin_shutdown", 1, 503, 0, "whole or not at all"),
    ],
)
def test_a_database_fault_is_retried_or_explained(
    as_, firm, staff, project, condition, times, status, saved, message
):
    with failing(condition, times):
        response = as_(staff).post(firm.url("time:log"), typed(project), headers=HTMX)

    assert (response.status_code, Entry.objects.count()) == (status, saved)
    assert message in response.text


def test_a_log_line_has_the_requests_id_and_no_secret(as_):
    response = as_(None).get("/healthz", headers={"X-Request-ID": "from-the-proxy"})
    text = "/join/a/SECRET/ /i/a/SECRET/pdf /account/password/reset/1-SECRET/ Bearer SECRET smtp://me:SECRET@host"
    text += " /account/signup/?proof=SECRET /join/a/SECRET/?proof=SECRET"

    line = Formatter("[%(request_id)s] %(message)s").format(logging.makeLogRecord({"msg": text}))

    assert response["X-Request-ID"] == "from-the-proxy"
    assert line.startswith("[from-the-proxy] /join/a/[hidden]/")
    assert "SECRET" not in line
    assert as_(None).get("/healthz", headers={"X-Request-ID": "a b"})["X-Request-ID"].isalnum()
