"""The demo firm before any time is logged."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from invup.firm_admin.services import update_firm
from invup.members.invitations import accept_invitation, invite_member
from invup.members.services import add_member
from invup.models import Member, User
from rates.chain import Scope
from rates.directory.clients.services import create_client
from rates.directory.projects.services import create_project
from rates.directory.service_types.services import create_service
from rates.editing.services import change_rate
from rates.models import Client, Project, Service, Task
from reports.demo import cast


@dataclass(frozen=True)
class Demo:
    """The firm's rows, by the names that the cast gives them."""

    owner: Member
    members: dict[str, Member]
    services: dict[str, Service]
    clients: dict[str, Client]
    projects: dict[str, Project]
    # By their project's name and what people write about them.
    tasks: dict[tuple[str, str], Task] = field(default_factory=dict)


def set_up(owner: Member, accounts: dict[cast.Person, User], now: datetime) -> Demo:
    update_firm(actor=owner, **cast.FIRM)
    members = {
        person.name: owner if user == owner.user else _join(owner, person, user, now)
        for person, user in accounts.items()
    }
    services = {
        name: create_service(actor=owner, name=name, billable=name != cast.NON_BILLABLE_SERVICE)
        for name in cast.SERVICES
    }
    clients = {customer.name: _add_client(owner, customer) for customer in cast.CUSTOMERS}
    projects = {
        job.name: create_project(
            actor=owner,
            name=job.name,
            client=clients.get(job.customer or ""),
            services=[services[name] for name in job.services],
        )
        for job in cast.JOBS
    }
    return Demo(owner, members, services, clients, projects)


def set_rates(demo: Demo, rise_on: date) -> None:
    def bill(rate: int | None, starting: date | None = None, **scope: int) -> None:
        if rate is not None:
            change_rate(actor=demo.owner, scope=Scope(**scope), rate=Decimal(rate), starting=starting)

    bill(120)
    for person in cast.PEOPLE:
        member_id = demo.members[person.name].pk
        bill(person.base_rate, member_id=member_id)
        bill(person.base_rate + 10, rise_on, member_id=member_id)
        if person.cost_rate:
            change_rate(
                actor=demo.owner, scope=Scope(member_id), kind="cost_rate", rate=Decimal(person.cost_rate)
            )
    for name, (rate, _) in cast.SERVICES.items():
        bill(rate, service_id=demo.services[name].pk)
    for job in cast.JOBS:
        bill(job.rate, project_id=demo.projects[job.name].pk)
    bill(340, member_id=demo.owner.pk, service_id=demo.services["Advisory"].pk)
    bill(220, member_id=demo.owner.pk, project_id=demo.projects["Group reporting"].pk)
    bill(175, project_id=demo.projects["Monthly books"].pk, service_id=demo.services["Tax"].pk)


def _join(owner: Member, person: cast.Person, user: User, now: datetime) -> Member:
    member = add_member(actor=owner, name=person.name, email=person.email, role=person.role)
    token = invite_member(actor=owner, member_id=member.pk, now=now)
    member = accept_invitation(firm=owner.firm, token=token, user=user, now=now)
    member.firm = owner.firm
    return member


def _add_client(owner: Member, customer: cast.Customer) -> Client:
    street, city, postal_code, country = customer.address
    return create_client(
        actor=owner,
        name=customer.name,
        currency=customer.currency,
        email=f"accounts@{customer.name.split()[0].lower()}.example.com",
        address_line1=street,
        city=city,
        postal_code=postal_code,
        country=country,
        tax_id=customer.tax_id,
    )
