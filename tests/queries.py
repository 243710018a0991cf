from contextlib import contextmanager

from django.db import connection
from django.test.utils import CaptureQueriesContext

from invup.limits.tallies import COUNT


def count_queries(browser, url, **options):
    with CaptureQueriesContext(connection) as queries:
        assert browser.get(url, **options).status_code == 200
    return len(queries)


@contextmanager
def writes_during():
    writes = []

    def note(execute, sql, *rest):
        # Every API request is counted against its token's limit, which is none of a firm's data.
        if sql.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE")) and sql != COUNT:
            writes.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield writes
