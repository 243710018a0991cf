from datetime import UTC, datetime

import pytest
import time_machine

from tests.factories import ProjectFactory, RateFactory


@pytest.fixture(autouse=True)
def on_the_tenth_of_april():
    with time_machine.travel(datetime(2026, 4, 10, 12, tzinfo=UTC)):
        yield


@pytest.fixture
def halves(firm, customer):
    """1,250 a day of 8 hours, in half days."""
    project = ProjectFactory(firm=firm, name="Interim", client=customer, rate_unit="day", day_rounding="half")
    RateFactory(firm=firm, project=project, unit="day", bill_rate=1250)
    return project


@pytest.fixture
def exact(firm, customer):
    """1,000 a day of 7.5 hours."""
    project = ProjectFactory(firm=firm, name="Review", client=customer, rate_unit="day", day_seconds=27000)
    RateFactory(firm=firm, project=project, unit="day", bill_rate=1000)
    return project
