"""What importing a file would do. The preview shows this plan, and the import carries it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from invup.firms.queries import members_of
from invup.models import Member
from invup.names import count_of
from timeentries.imports import queries
from timeentries.imports.checks import check_rows
from timeentries.imports.keys import import_keys
from timeentries.imports.matching import Matches, match
from timeentries.imports.reader.columns import Meaning
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import Problem, Reading, Row, read_file


@dataclass(frozen=True)
class Plan:
    reading: Reading
    problems: list[Problem]
    # By import key.
    new_rows: dict[str, Row]
    imported_before: int
    # Keys of entries imported earlier, which this file says have been invoiced since.
    invoiced_since: list[str]
    matches: Matches
    keeps_costs: bool


def plan_import(actor: Member, content: bytes, interview: Interview) -> Plan:
    """Writes nothing. Raises `Invalid` for an unreadable file, and `Unanswered` for open questions."""
    reading = read_file(content, interview)
    rows, problems = check_rows(reading.rows)
    rows = _with_people(actor, rows, interview)
    keyed = dict(zip(import_keys(rows), rows, strict=True))
    known = queries.invoiced_elsewhere_by_key(actor.firm, keyed)
    new_rows = {key: row for key, row in keyed.items() if key not in known}
    new = list(new_rows.values())
    matches = match(actor, new, interview, names_clients=Meaning.CLIENT in reading.meanings)
    keeps_costs = _keeps_costs(actor.firm.currency, new, interview)
    if interview.open_questions:
        raise Unanswered
    return Plan(
        reading=reading,
        problems=sorted([*reading.problems, *problems, *_under_archived_clients(new, matches)]),
        new_rows=new_rows,
        imported_before=len(known),
        invoiced_since=[key for key, invoiced in known.items() if keyed[key].invoiced and not invoiced],
        matches=matches,
        keeps_costs=keeps_costs,
    )


def _with_people(actor: Member, rows: list[Row], interview: Interview) -> list[Row]:
    nameless = [row.line for row in rows if not row.person and not row.email]
    if not nameless:
        return rows
    members = {str(member.pk): member for member in members_of(actor)}
    answer = interview.insist(
        "member",
        "Whose time is it where the file names nobody?",
        {pk: f"{member} ({member.email})" if member.email else member.name for pk, member in members.items()},
        help=f"Nobody is named on {count_of(len(nameless), 'row')}, starting at line {nameless[0]:,}.",
    )
    member = members[answer]
    return [
        row if row.person or row.email else row._replace(person=member.name, email=member.email.lower())
        for row in rows
    ]


def _keeps_costs(home: str, rows: Sequence[Row], interview: Interview) -> bool:
    """Harvest names the client's currency on each row, but writes costs in the account's own."""
    foreign = {row.cost_currency for row in rows if row.cost_rate} - {"", home}
    if not foreign:
        return True
    answer = interview.ask(
        "costs",
        f"Are the file's cost rates in {home}?",
        {"file": f"Yes, they are in {home}: keep them", "own": "No: use the cost rates set in Invup"},
        help=f"Invup keeps costs in the firm's home currency, and the file has {', '.join(sorted(foreign))}.",
    )
    return answer == "file"


def _under_archived_clients(rows: Sequence[Row], matches: Matches) -> Iterator[Problem]:
    if not any(client.archived for client in matches.clients.values()):
        return
    for row in rows:
        project = matches.project(row)
        if project.pk is None and project.client and project.client.archived:
            yield Problem(row.line, f"{project.client} is archived. Restore it to add the project {project}.")
