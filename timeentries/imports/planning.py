"""What importing a file would do. The preview shows this plan, and the import carries it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from invup.models import Member
from timeentries.imports import choices, queries
from timeentries.imports.checks import check_rows
from timeentries.imports.keys import import_keys
from timeentries.imports.matching import Matches, match
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import Problem, Reading, Row, read_file
from timeentries.imports.reader.vocabulary import Meaning
from timeentries.rules.closed_periods import Closures


@dataclass(frozen=True)
class Plan:
    reading: Reading
    problems: list[Problem]
    skips_problems: bool
    # By import key.
    new_rows: dict[str, Row]
    known_rows: list[Row]
    # Keys of entries imported earlier, which this file says have been invoiced since.
    invoiced_since: list[str]
    matches: Matches
    keeps_costs: bool

    @property
    def imported_before(self) -> int:
        return len(self.known_rows)

    @property
    def is_blocked(self) -> bool:
        return bool(self.problems) and not self.skips_problems


def plan_import(actor: Member, content: bytes, interview: Interview, *, writing: bool = False) -> Plan:
    """Writes nothing. Raises `Invalid` for an unreadable file, and `Unanswered` for open questions.

    With `writing`, no week of the file's people can be submitted until the transaction ends.
    """
    reading = read_file(content, interview)
    rows, problems = check_rows(choices.with_rates(reading.rows, interview))
    rows = choices.with_people(actor, rows, reading.places, interview)
    rows, any_client = choices.with_project(rows, reading.places, interview)
    keyed = dict(zip(import_keys(rows), rows, strict=True))
    known = queries.invoiced_elsewhere_by_key(actor.firm, keyed)
    new_rows = {key: row for key, row in keyed.items() if key not in known}
    new = list(new_rows.values())
    scope = (Meaning.CLIENT in reading.meanings, any_client)
    matches = match(actor, new, interview, *scope)
    keeps_costs = choices.keeps_costs(actor.firm.currency, new, reading, interview)
    if interview.open_questions:
        raise Unanswered
    refused = dict([*_under_archived_clients(new, matches), *_in_closed_weeks(actor, new, matches, writing)])
    if refused:
        new_rows = {key: row for key, row in new_rows.items() if row.line not in refused}
        # So that nothing is created for rows that are left out.
        matches = match(actor, list(new_rows.values()), Interview(interview.answers), *scope)
    problems = sorted([*reading.problems, *problems, *map(Problem._make, refused.items())])
    return Plan(
        reading=reading,
        problems=problems,
        skips_problems=bool(problems) and choices.skips_bad_rows(interview),
        new_rows=new_rows,
        known_rows=[keyed[key] for key in known],
        invoiced_since=[key for key, invoiced in known.items() if keyed[key].invoiced and not invoiced],
        matches=matches,
        keeps_costs=keeps_costs,
    )


def behind_lock_dates(actor: Member, plan: Plan) -> list[int]:
    """The lines that are on or before the firm's or their project's lock date."""
    projects, last = plan.matches.projects.values(), actor.firm.locked_until or date.min
    if not actor.firm.locked_until and not any(project.locked_until for project in projects):
        return []
    project_of = plan.matches.project
    rows = plan.new_rows.values()
    return [row.line for row in rows if row.date <= max(last, project_of(row).locked_until or last)]


def _under_archived_clients(rows: Sequence[Row], matches: Matches) -> Iterator[Problem]:
    if not any(client.archived for client in matches.clients.values()):
        return
    for row in rows:
        project = matches.project(row)
        if project.pk is None and project.client and project.client.archived:
            yield Problem(row.line, f"{project.client} is archived. Restore it to add the project {project}.")


def _in_closed_weeks(
    actor: Member, rows: Sequence[Row], matches: Matches, writing: bool
) -> Iterator[Problem]:
    if not actor.firm.approvals_required:
        return
    member_ids = {member.pk for member in matches.members.values() if member.pk}
    closures = Closures(actor, member_ids, {row.date for row in rows}, writing=writing)
    reasons: dict[tuple[int, date], str] = {}
    for row in rows:
        if (day := (matches.member(row).pk, row.date)) not in reasons:
            reasons[day] = closures.why_closed(*day)
        if reasons[day]:
            yield Problem(row.line, reasons[day])
