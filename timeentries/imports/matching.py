"""Finds the members, projects and other records that a file names. Those not found are left unsaved."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TypeVar

from invup.firms.queries import members_of
from invup.models import Member
from rates.models import Client, Project, Service, Task, Topic
from rates.queries import clients_of, projects_of, services_of, tasks_of, topics_of
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.words import name_key

NO_PROJECT = "No project"

_Named = TypeVar("_Named", Member, Client, Project, Service)
# An e-mail address and a name.
Person = tuple[str, str]
# Rows that agree in these match the same records.
names_in = attrgetter("person", "email", "client", "project", "service", "task")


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
    tasks: dict[tuple[tuple[str, str], str], Task] = field(default_factory=dict)
    topics: dict[str, Topic] = field(default_factory=dict)

    def member(self, row: Row) -> Member:
        return self.members[person_of(row)]

    def project(self, row: Row) -> Project:
        return self.projects[project_of(row)]

    def service(self, row: Row) -> Service | None:
        return self.services.get(name_key(row.service))

    def task(self, row: Row) -> Task | None:
        return self.tasks.get((project_of(row), name_key(row.task)))

    def currency(self, row: Row) -> str:
        """A rate from the file stays in the file's currency, whatever the project bills in."""
        return row.currency if row.rate is not None and row.currency else self.project(row).currency


def match(
    actor: Member, rows: Sequence[Row], interview: Interview, names_clients: bool, any_client: str
) -> Matches:
    """A new client or project takes the currency of its latest row.

    The project called `any_client` was named by the user, who could not also name its client.
    """
    topics = _match_topics(actor, rows)
    latest = {(names_in(row), row.currency): row for row in sorted(rows, key=attrgetter("date"))}
    rows = sorted(latest.values(), key=lambda row: (bool(row.currency), row.date, -row.line), reverse=True)
    matches = Matches(members=_match_members(actor, rows, interview), topics=topics)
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
            by_client = names_clients and key != ("", name_key(any_client))
            namesakes = [each for each in projects[project_key] if not by_client or each.client == client]
            known = _one_of(namesakes, interview, lambda project: str(project.client or "no client"))
            currency = row.currency or (client or actor.firm).currency
            matches.projects[key] = known or Project(
                name=row.project or NO_PROJECT, client=client, currency=currency
            )
        if row.service and (service_key := name_key(row.service)) not in matches.services:
            service = _one_of(services[service_key], interview, _billability)
            matches.services[service_key] = service or Service(name=row.service)
    _match_tasks(actor, [row for row in rows if row.task], matches)
    return matches


def _match_tasks(actor: Member, rows: Sequence[Row], matches: Matches) -> None:
    project_ids = {matches.project(row).pk for row in rows} - {None}
    known = {
        (task.project_id, name_key(task.name)): task
        for task in tasks_of(actor).filter(project__in=project_ids)
    }
    for row in rows:
        if (key := (project_of(row), name_key(row.task))) not in matches.tasks:
            matches.tasks[key] = known.get((matches.project(row).pk, key[1])) or Task(name=row.task)


def _match_topics(actor: Member, rows: Sequence[Row]) -> dict[str, Topic]:
    names = {name_key(name): name for topics in dict.fromkeys(row.topics for row in rows) for name in topics}
    known = {name_key(topic.name): topic for topic in topics_of(actor)} if names else {}
    return {key: known.get(key) or Topic(name=name) for key, name in names.items()}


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
