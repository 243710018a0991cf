import pytest

from tests.deposits.acting import faults
from tests.factories import TaxFactory


@pytest.fixture
def vat(owner):
    return TaxFactory(actor=owner, percent=20)


@pytest.fixture
def sound_books(firm):
    yield
    assert faults(firm) == []
