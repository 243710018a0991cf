"""The demo firm's people, clients and work. All are made up."""

from typing import Any, NamedTuple

from invup.roles import Role
from invup.text.strings import sort_key

SLUG = "demo"
FIRM = {
    "legal_name": "Quill & Abacus LLP",
    "email": "billing@demo.example.com",
    "address_line1": "12 Specimen Square",
    "city": "Exampleton",
    "region": "MA",
    "postal_code": "02100",
    "country": "US",
    "tax_id": "00-1234567",
    "legal_footer": "Quill & Abacus LLP is a made-up partnership. Late payments bear 1% a month.",
}
INVOICE_SETTINGS: dict[str, Any] = {
    "invoice_prefix": "QA-",
    "year_in_numbers": True,
    # The number that banks publish as an example.
    "iban": "DE89370400440532013000",
    "bank_name": "Example Savings Bank",
    "bank_code": "123456780",
    "account_number": "000123456789",
    "bank_details": "Please quote the invoice number.",
    "notes": "Thank you for your business.",
    "with_appendix": True,
}


class Person(NamedTuple):
    name: str
    role: Role
    base_rate: int
    cost_rate: int | None
    # The share of working days with time.
    presence: float

    @property
    def email(self) -> str:
        return f"{sort_key(self.name.split()[0])}@demo.example.com"


PEOPLE = [
    Person("Olive Example", Role.OWNER, 260, 120, 0.55),
    Person("Abe Sample", Role.ACCOUNTANT, 150, 68, 0.5),
    Person("Sam Specimen", Role.STAFF, 130, 55, 0.95),
    Person("Inès Fictive", Role.STAFF, 165, 74, 0.9),
    Person("Max Mustermann", Role.STAFF, 95, None, 0.6),
]

# Each with its own rate, and what people write about it.
SERVICES: dict[str, tuple[int | None, list[str]]] = {
    "Advisory": (280, ["Call about the funding round", "Board pack review", "Cash-flow scenarios"]),
    "Audit": (None, ["Stock count", "Revenue cut-off testing", "Bank confirmations", "Draft findings"]),
    "Bookkeeping": (95, ["Bank reconciliation", "Supplier invoices", "Month-end journals"]),
    "Tax": (190, ["Quarterly return", "Research credit workings", "Letter to the tax office"]),
    "Travel": (None, ["To the client's office and back"]),
}
NON_BILLABLE_SERVICE = "Travel"
GENERAL_WORK = ["Weekly check-in", "Reviewed the figures", "Prepared the schedules", "Answered queries"]


class Customer(NamedTuple):
    name: str
    currency: str
    grouping: str
    address: tuple[str, str, str, str]
    tax_id: str = ""


CUSTOMERS = [
    Customer("Acme Example Corp", "USD", "service", ("1 Anvil Way", "Sampleville", "10001", "US")),
    Customer(
        "Beispiel Maschinenbau GmbH",
        "EUR",
        "member",
        ("Musterweg 7", "Musterstadt", "12345", "DE"),
        "DE123456789",
    ),
    Customer("Lorem Bakery", "USD", "single", ("48 Ipsum Street", "Exampleton", "02101", "US")),
    Customer("Placeholder Robotics", "USD", "project", ("900 Mockup Drive", "Testburg", "94000", "US")),
]


class Job(NamedTuple):
    name: str
    customer: str | None
    rate: int | None
    services: tuple[str, ...]
    # How much of the firm's time it takes, against the others.
    weight: int


JOBS = [
    Job("Annual audit", "Acme Example Corp", None, ("Audit", "Advisory", "Travel"), 6),
    Job("Tax compliance", "Acme Example Corp", None, ("Tax",), 2),
    Job("Group reporting", "Beispiel Maschinenbau GmbH", 140, (), 4),
    Job("Monthly books", "Lorem Bakery", None, ("Bookkeeping", "Tax"), 2),
    Job("Due diligence", "Placeholder Robotics", 210, (), 3),
    Job("Payroll", "Placeholder Robotics", 60, (), 1),
    Job("Training and admin", None, None, (), 2),
]
