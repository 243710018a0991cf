from datetime import UTC, datetime

import pytest

from tests.overview.days import TODAY


@pytest.fixture(autouse=True)
def on_a_wednesday(time_machine):
    time_machine.move_to(datetime(TODAY.year, TODAY.month, TODAY.day, 12, tzinfo=UTC))
