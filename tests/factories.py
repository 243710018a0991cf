"""Rows with sensible defaults. Entries go through the service, so that they lock as real ones do."""

from datetime import date
from decimal import Decimal
from itertools import count

from django.contrib.auth.hashers import make_password

from invup.models import Firm, Member, User
from rates.models import Client, Project, Rate, Service, Task
from timeentries.services import log_time

PASSWORD = "correct horse battery"
DAY = date(2026, 3, 15)
_numbers = count(1)


def firm(**fields):
    number = next(_numbers)
    return Firm.objects.create(**{"slug": f"firm-{number}", "name": f"Firm {number}", **fields})


def member(firm, name="Test Member", **fields):
    email = fields.pop("email", f"member{next(_numbers)}@example.com")
    if "user" not in fields:
        fields["user"] = User.objects.create(email=email, name=name, password=make_password(PASSWORD))
    return Member.objects.create(firm=firm, name=name, email=email, **fields)


def client(firm, name="Test Client", **fields):
    return Client.objects.create(firm=firm, name=name, **{"currency": firm.currency, **fields})


def service(firm, name="Test Service", **fields):
    return Service.objects.create(firm=firm, name=name, **fields)


def project(firm, name="Test Project", client=None, services=(), **fields):
    defaults = {"currency": (client or firm).currency, "uses_services": bool(services)}
    project = Project.objects.create(firm=firm, name=name, client=client, **{**defaults, **fields})
    project.services.set(services, through_defaults={"firm": firm})
    return project


def task(project, name="Test Task", **fields):
    return Task.objects.create(firm=project.firm, project=project, name=name, **fields)


def rate(firm, bill=None, cost=None, **fields):
    """`rate(firm, 150, project=audit, effective_from=...)`"""
    bill, cost = (None if value is None else Decimal(str(value)) for value in (bill, cost))
    return Rate.objects.create(
        firm=firm, bill_rate=bill, cost_rate=cost, **{"currency": firm.currency, **fields}
    )


def entry(member, project, minutes=60, date=DAY, **fields):
    return log_time(
        actor=member, member=member, project=project, date=date, seconds=round(minutes * 60), **fields
    )


def configure(firm, **settings):
    for name, value in settings.items():
        setattr(firm, name, value)
    firm.save(update_fields=list(settings))
