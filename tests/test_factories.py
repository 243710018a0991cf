import pytest

from invup.tenancy.context import inside_firm
from tests import factories
from tests.factories import ISSUE_DAY, EntryFactory, InvoiceFactory, ProjectFactory, RateFactory, TaskFactory

# A firm and a user are in no firm, and these others have nothing to hold until they are given it.
NEED_ARGUMENTS = {"FirmFactory", "UserFactory", "InvoiceFactory", "RateFactory"}


def test_a_factory_with_no_arguments_makes_a_row_in_the_current_firm(firm):
    names = [name for name in factories.__all__ if name.endswith("Factory") and name not in NEED_ARGUMENTS]
    assert {name: getattr(factories, name)().firm for name in names} == dict.fromkeys(names, firm)


def test_the_current_firm_is_the_one_entered_last(firm, outsider):
    with inside_firm(outsider.firm_id):
        assert TaskFactory().project.firm == outsider.firm


@pytest.mark.parametrize(
    ("traits", "issued_on", "paid"),
    [({}, None, 0), ({"issued": True}, ISSUE_DAY, 0), ({"paid": True}, ISSUE_DAY, 150)],
)
def test_an_invoice_goes_as_far_as_its_trait(customer, traits, issued_on, paid):
    RateFactory(bill_rate=100)
    EntryFactory(project=ProjectFactory(client=customer), minutes=90)
    invoice = InvoiceFactory(client=customer, **traits)
    assert (invoice.total, invoice.issued_on, invoice.paid) == (150, issued_on, paid)
