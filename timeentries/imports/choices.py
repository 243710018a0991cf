"""What the user decides about a file's rows, once they have been read."""

from collections.abc import Sequence

from invup.columns import NAME_LENGTH
from invup.firms.queries import members_of
from invup.models import Member
from invup.text.strings import shorten
from timeentries.imports.matching import NO_PROJECT
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.rows import Reading, Row
from timeentries.imports.reader.table import Places


def with_rates(rows: list[Row], interview: Interview) -> list[Row]:
    if not any(row.rate is not None or row.cost_rate is not None for row in rows):
        return rows
    options = {"file": "The file's, locked on the entries", "own": "Invup's own, as for newly logged time"}
    if interview.insist("rates", "Which rates and costs apply?", options, assume="file") == "file":
        return rows
    return [row._replace(rate=None, amount=None, cost_rate=None) for row in rows]


def with_people(actor: Member, rows: list[Row], places: Places, interview: Interview) -> list[Row]:
    nameless = [row.line for row in rows if not row.person and not row.email]
    if not nameless:
        return rows
    members = {str(member.pk): member for member in members_of(actor)}
    answer = interview.insist(
        "member",
        "Whose time is it where the file names nobody?",
        {pk: f"{member} ({member.email})" if member.email else member.name for pk, member in members.items()},
        help=f"Nobody is named on {'any row' if len(nameless) == len(rows) else places.name(nameless)}.",
        aliases={member.email: pk for pk, member in members.items() if member.email},
    )
    member = members[answer]
    return [
        row if row.person or row.email else row._replace(person=member.name, email=member.email.lower())
        for row in rows
    ]


def with_project(rows: list[Row], places: Places, interview: Interview) -> tuple[list[Row], str]:
    """The rows, and the name that was given."""
    lacking = [row.line for row in rows if not row.project]
    if not lacking:
        return rows, ""
    answer = interview.ask_for_text(
        "project",
        "Project for rows that name none",
        help=f"There is none on {'any row' if len(lacking) == len(rows) else places.name(lacking)}. "
        f"Name a new or an existing one, or the time goes under “{NO_PROJECT}”.",
    )
    name = shorten(answer, NAME_LENGTH)
    return [row if row.project or not name else row._replace(project=name) for row in rows], name


def keeps_costs(home: str, rows: Sequence[Row], reading: Reading, interview: Interview) -> bool:
    """Harvest names the client's currency on each row, but writes costs in the account's own."""
    foreign = {row.cost_currency for row in rows if row.cost_rate} - {"", home}
    if not foreign:
        return True
    from_invup = "rate source" in map(str.lower, reading.unused_headings)
    answer = interview.ask(
        "costs",
        f"Are the file's cost rates in {home}?",
        {"file": f"Yes, they are in {home}: keep them", "own": "No: use the cost rates set in Invup"},
        assume="file" if from_invup else "own",
        help=f"Invup keeps costs in the firm's home currency, and the file has {', '.join(sorted(foreign))}.",
    )
    return answer == "file"


def skips_bad_rows(interview: Interview) -> bool:
    options = {"stop": "Import nothing until they are corrected", "skip": "Skip them, and import the rest"}
    return interview.insist("bad-rows", "What about the bad rows?", options, assume="stop") == "skip"
