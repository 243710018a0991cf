"""A factory for each model that tests make. docs/testing.md shows how to use them."""

from tests.factories.firms import PASSWORD, AuditEventFactory, FirmFactory, MemberFactory, UserFactory
from tests.factories.invoices import (
    ISSUE_DAY,
    ClientTermsFactory,
    CreditNoteFactory,
    DeliveryFactory,
    InvoiceFactory,
    InvoiceSettingsFactory,
    LogoFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    TaxFactory,
)
from tests.factories.projects import (
    AssignmentFactory,
    ClientFactory,
    FixedFeeProjectFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
    TaskFactory,
    TopicFactory,
)
from tests.factories.time import DAY, EntryFactory, ExpenseFactory, TimerFactory, WeekFactory

__all__ = [
    "DAY",
    "ISSUE_DAY",
    "PASSWORD",
    "AssignmentFactory",
    "AuditEventFactory",
    "ClientFactory",
    "ClientTermsFactory",
    "CreditNoteFactory",
    "DeliveryFactory",
    "EntryFactory",
    "ExpenseFactory",
    "FirmFactory",
    "FixedFeeProjectFactory",
    "InvoiceFactory",
    "InvoiceSettingsFactory",
    "LogoFactory",
    "ManualInvoiceFactory",
    "MemberFactory",
    "MilestoneFactory",
    "PaymentFactory",
    "ProjectFactory",
    "RateFactory",
    "ServiceFactory",
    "TaskFactory",
    "TaxFactory",
    "TimerFactory",
    "TopicFactory",
    "UserFactory",
    "WeekFactory",
]
