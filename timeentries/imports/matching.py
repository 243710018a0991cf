"""Finds the members, clients, projects and services that a file names. Those not found are left unsaved."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from invup.firms.queries import members_of
from invup.models import Member
from rates.models import Client, Project, Service
from rates.queries import clients_of, projects_of, services_of
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.words import name_key

NO_PROJECT = "No project"

_Named = TypeVar("_Named", Member, Client, Project, Service)
# An e-mail address and a name.
Person = tuple[str, str]


def person_of(row: Row) -> Person:
    return row.email, "" if row.email else name_key(row.person)


def project_of(row: Row) -> tuple[str, str]:
    return name_key(row.client), name_key(row.project or NO_PROJECT)


@dataclass
class Matches:
    members: dict[Person, Member] = field(default_factory=dict)
    clients: dict[str, Client] = field(default_factory=dict)
    projects: dict[tuple[str, str], Project] = field(default_factory=dict)
    services: dict[str, Service] = field(default_factory=dict)

    def member(self, row: Row) -> Member:
        return self.members[person_of(row)]

    def project(self, row: Row) -> Project:
        return self.projects[project_of(row)]

    def service(self, row: Row) -> Service | None:
        return self.services.get(name_key(row.service))

    def currency(self, row: Row) -> str:
        """A rate from the file stays in the file's currency, whatever the project bills in."""
        return row.currency if row.rate is not None and row.currency else self.project(row).currency


def match(actor: Member, rows: Sequence[Row], interview: Interview, *, names_clients: bool) -> Matches:
    """A new client or project takes the currency of its latest row."""
    rows = sorted(rows, key=lambda row: (bool(row.currency), row.date), reverse=True)
    matches = Matches(members=_match_members(actor, rows, interview))
    clients, services = _by_name(clients_of(actor)), _by_name(services_of(actor))
    projects = _by_name(projects_of(actor))
    for row in rows:
        client_key, project_key = key = project_of(row)
        if client_key and client_key not in matches.clients:
            found = _one_of(clients[client_key], interview, lambda client: client.currency)
            currency = row.currency or actor.firm.currency
            matches.clients[client_key] = found or Client(name=row.client, currency=currency)
        if key not in matches.projects:
            client = matches.clients.get(client_key)
            namesakes = [each for each in projects[project_key] if not names_clients or each.client == client]
            known = _one_of(namesakes, interview, lambda project: str(project.client or "no client"))
            currency = row.currency or (client or actor.firm).currency
            matches.projects[key] = known or Project(
                name=row.project or NO_PROJECT, client=client, currency=currency
            )
        if row.service and (service_key := name_key(row.service)) not in matches.services:
            service = _one_of(services[service_key], interview, _billability)
            matches.services[service_key] = service or Service(name=row.service)
    return matches


def _match_members(actor: Member, rows: Sequence[Row], interview: Interview) -> dict[Person, Member]:
    """By e-mail, then by name. Two addresses in a file are two people, even under one name."""
    names = {person_of(row): row.person for row in reversed(rows)}
    members = list(members_of(actor))
    by_email = {member.email.lower(): member for member in members if member.email}
    by_name = _by_name(members)
    matched = {person: by_email[person[0]] for person in names if person[0] in by_email}
    for person in sorted(names.keys() - matched.keys(), key=lambda person: (not person[0], person)):
        email, name = person[0], names[person] or person[0]
        namesakes = by_name[name_key(name)]
        if email:
            namesakes = [member for member in namesakes if member not in matched.values()]
        else:
            # Rows that lack the address which this person's other rows have.
            in_file = [member for other, member in matched.items() if name_key(names[other]) == person[1]]
            namesakes = in_file if len(in_file) == 1 else namesakes
        found = _one_of(namesakes, interview, lambda member: member.email or member.role)
        matched[person] = found or Member(name=name, email=email)
    return matched


def _by_name(records: Iterable[_Named]) -> dict[str, list[_Named]]:
    by_name = defaultdict(list)
    for record in records:
        by_name[name_key(record.name)].append(record)
    return by_name


def _one_of(namesakes: list[_Named], interview: Interview, detail: Callable[[_Named], str]) -> _Named | None:
    """The caller must not go on while the interview has open questions."""
    if len(namesakes) < 2:
        return next(iter(namesakes), None)
    first, noun = namesakes[0], namesakes[0]._meta.verbose_name
    answer = interview.ask(
        f"{noun}-{first.pk}",
        f"Which {noun} is {first.name}?",
        {str(each.pk): f"{each.name} ({detail(each)})" for each in namesakes},
        help=f"The firm has {len(namesakes)} of that name. They are listed from the oldest to the newest.",
    )
    return next((each for each in namesakes if str(each.pk) == answer), first)


def _billability(service: Service) -> str:
    return "billable" if service.billable else "non-billable"
