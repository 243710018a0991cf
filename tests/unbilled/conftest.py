from datetime import UTC, datetime

import pytest
import time_machine


@pytest.fixture(autouse=True)
def on_the_tenth_of_june():
    with time_machine.travel(datetime(2026, 6, 10, 12, tzinfo=UTC)):
        yield
