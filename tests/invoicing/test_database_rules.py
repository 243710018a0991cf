"""What PostgreSQL refuses even when the code is bypassed."""

import pytest
from django.db import DatabaseError, connection, transaction

from tests.factories import EntryFactory, InvoiceFactory, RateFactory, TaxFactory

COPY_LINK = """
    INSERT INTO invoicing_link (firm_id, line_id, entry_id, date, member_name, project_name, description,
                                seconds, rate, source, currency, is_rebill)
    SELECT firm_id, line_id, entry_id, date, '', '', '', seconds, rate, source, currency, {}
    FROM invoicing_link
"""


def refused(sql):
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(sql)
    except DatabaseError as error:
        # A refusal by a constraint or trigger, not a mistake in the statement.
        return error.__cause__.sqlstate.startswith(("23", "P0"))
    return False


@pytest.fixture(autouse=True)
def entry(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    return EntryFactory(member=staff, project=project)


def test_an_issued_invoice_is_frozen(accountant, customer):
    InvoiceFactory(
        actor=accountant, client=customer, issued=True, tax_ids=(TaxFactory(actor=accountant, percent=20).pk,)
    )
    statements = [
        "UPDATE invoicing_invoicetax SET amount = 0",
        "DELETE FROM invoicing_invoicetax",
        "UPDATE invoicing_invoice SET credited = total + 1",
        "UPDATE invoicing_invoice SET total = 1",
        "UPDATE invoicing_invoice SET letterhead = '{}'",
        "UPDATE invoicing_invoice SET status = 'draft', number = ''",
        "DELETE FROM invoicing_invoice",
        "UPDATE invoicing_line SET name = 'Other'",
        "DELETE FROM invoicing_line",
        "UPDATE invoicing_link SET rate = 1",
        "DELETE FROM invoicing_link",
        COPY_LINK.format("true"),
        "UPDATE timeentries_entry SET seconds = 1",
        "DELETE FROM timeentries_entry",
    ]

    assert [sql for sql in statements if not refused(sql)] == []


def test_a_second_live_link_must_be_a_rebill(accountant, customer):
    InvoiceFactory(actor=accountant, client=customer)

    assert refused(COPY_LINK.format("false"))
    assert not refused(COPY_LINK.format("true"))
