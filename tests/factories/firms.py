from decimal import Decimal

from django.db import connection
from factory import LazyFunction, SelfAttribute, Sequence, SubFactory, Transformer
from factory.django import DjangoModelFactory, Password

from invup.audit.models import Area
from invup.models import AuditEvent, Firm, Member, User
from invup.tenancy.context import FIRM_SETTING

PASSWORD = "correct horse battery"


def as_decimal(default):
    """A field that takes 150 or "9.975" and holds a `Decimal`, as a row read from the database does."""
    return Transformer(default, transform=lambda value: None if value is None else Decimal(str(value)))


def current_firm():
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_setting(%s)", [FIRM_SETTING])
        return Firm.objects.get(pk=cursor.fetchone()[0])


class FirmFactory(DjangoModelFactory):
    class Meta:
        model = Firm

    slug = Sequence(lambda number: f"firm-{number}")
    name = Sequence(lambda number: f"Firm {number}")


class InFirmFactory(DjangoModelFactory):
    """Defaults to the firm that the test is inside, since row-level security would refuse a fresh one."""

    class Meta:
        abstract = True

    firm = LazyFunction(current_firm)


class UserFactory(DjangoModelFactory):
    class Meta:
        model = User

    email = Sequence(lambda number: f"user{number}@example.com")
    password = Password(PASSWORD)


class MemberFactory(InFirmFactory):
    class Meta:
        model = Member

    name = "Test Member"
    email = Sequence(lambda number: f"member{number}@example.com")
    user = SubFactory(UserFactory, name=SelfAttribute("..name"), email=SelfAttribute("..email"))


class AuditEventFactory(InFirmFactory):
    class Meta:
        model = AuditEvent

    area = Area.INVOICE
    summary = Sequence(lambda number: f"Event {number}")
    subject_id = 1
