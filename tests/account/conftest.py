import pytest

from tests.account.books import Books


@pytest.fixture
def books(accountant, customer):
    return Books(accountant, customer)
