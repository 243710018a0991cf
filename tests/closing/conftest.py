from datetime import date

import pytest

from invoicing.closing.services import close_month


@pytest.fixture
def close(accountant):
    """Closes a month of 2026."""
    return lambda month: close_month(actor=accountant, month=date(2026, month, 1), today=date(2026, 12, 1))
