"""A new amount for a rate that has a last day."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from rates.chain import Scope
from rates.editing.services import change_rate
from tests.factories import RateFactory
from tests.rates.reading import stored, submit

APRIL_1, TODAY, APRIL_30, MAY_1 = date(2026, 4, 1), date(2026, 4, 5), date(2026, 4, 30), date(2026, 5, 1)
USUAL, OFFER = (100, None, None), (80, APRIL_1, APRIL_30)


@pytest.fixture(autouse=True)
def _an_offer_for_april(firm, project):
    RateFactory(firm=firm, project=project, bill_rate=100)
    RateFactory(firm=firm, project=project, bill_rate=80, effective_from=APRIL_1, effective_to=APRIL_30)
    with time_machine.travel(datetime(2026, 4, 5, 12, tzinfo=UTC)):
        yield


def bill_rates():
    return [(bill, first, last) for bill, _, first, last in stored()]


@pytest.mark.parametrize(
    ("when", "rows"),
    [
        ({"starting": APRIL_1}, [USUAL, (85, APRIL_1, APRIL_30)]),
        ({"starting": TODAY}, [USUAL, OFFER, (85, TODAY, APRIL_30)]),
        ({"when": "always"}, [(85, None, APRIL_30), (100, MAY_1, None)]),
        ({"starting": MAY_1}, [USUAL, OFFER, (85, MAY_1, None)]),
    ],
)
def test_it_keeps_its_last_day_and_the_usual_rate_resumes(firm, as_, admin, project, when, rows):
    assert submit(as_(admin), firm.url("projects:show", project.pk), when, rate="85").status_code == 302
    assert bill_rates() == rows


def test_a_program_corrects_it_by_naming_its_first_day(admin, project):
    change_rate(actor=admin, scope=Scope(project_id=project.pk), rate=Decimal(85), starting=APRIL_1)
    assert bill_rates() == [USUAL, (85, APRIL_1, APRIL_30)]
