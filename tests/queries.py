from contextlib import contextmanager

from django.db import connection
from django.test.utils import CaptureQueriesContext


def count_queries(browser, url, **options):
    with CaptureQueriesContext(connection) as queries:
        assert browser.get(url, **options).status_code == 200
    return len(queries)


@contextmanager
def writes_during():
    writes = []

    def note(execute, sql, *rest):
        if sql.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE")):
            writes.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield writes
