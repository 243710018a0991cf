from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from invup.refusals import Refusal
from invup.tenancy.context import inside_firm


def race(firm, actions):
    """Run each action at the same moment on a connection of its own. Returns each result or refusal."""
    barrier = Barrier(len(actions))

    def run(action):
        try:
            with inside_firm(firm.pk):
                barrier.wait(timeout=30)
                return action()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))
