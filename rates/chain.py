"""The order in which rates are looked for."""

from collections.abc import Callable
from enum import StrEnum
from operator import itemgetter
from typing import NamedTuple


class Source(StrEnum):
    """Where a rate came from."""

    NON_BILLABLE = "non-billable"
    PROJECT_SERVICE_MEMBER = "project-service-member-rate"
    MEMBER_SERVICE = "member-service-rate"
    PROJECT_SERVICE = "project-service-rate"
    SERVICE = "service-rate"
    PROJECT_MEMBER = "project-member-rate"
    PROJECT_GRADE = "project-grade-rate"
    PROJECT = "project-rate"
    CLIENT_MEMBER = "client-member-rate"
    CLIENT_GRADE = "client-grade-rate"
    CLIENT = "client-rate"
    MEMBER = "member-rate"
    GRADE = "grade-rate"
    FIRM = "firm-rate"
    PRODUCT = "product-rate"
    REVIEWED = "reviewed"
    IMPORTED = "imported"
    NO_RATE = "no-rate"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def cost_label(self) -> str:
        """The level's name in the cost chain."""
        return _COST_LABELS.get(self, self.label)


_LABELS = {
    Source.NON_BILLABLE: "Non-billable",
    Source.PROJECT_SERVICE_MEMBER: "Project service member rate",
    Source.MEMBER_SERVICE: "Member service rate",
    Source.PROJECT_SERVICE: "Project service rate",
    Source.SERVICE: "Service rate",
    Source.PROJECT_MEMBER: "Project member rate",
    Source.PROJECT_GRADE: "Project grade rate",
    Source.PROJECT: "Project rate",
    Source.CLIENT_MEMBER: "Client member rate",
    Source.CLIENT_GRADE: "Client grade rate",
    Source.CLIENT: "Client rate",
    Source.MEMBER: "Base rate",
    Source.GRADE: "Grade rate",
    Source.FIRM: "Firm rate",
    Source.PRODUCT: "Product rate",
    Source.REVIEWED: "Set in review",
    Source.IMPORTED: "Imported",
    Source.NO_RATE: "No rate",
}
_COST_LABELS = {
    Source.PROJECT_MEMBER: "Project member cost",
    Source.PROJECT_GRADE: "Project grade cost",
    Source.MEMBER: "Member cost",
    Source.GRADE: "Grade cost",
    Source.PROJECT: "Project cost",
    Source.NO_RATE: "No cost",
}


class Scope(NamedTuple):
    """What a rate row applies to. All empty is the whole firm."""

    member_id: int | None = None
    client_id: int | None = None
    project_id: int | None = None
    service_id: int | None = None
    grade_id: int | None = None

    @property
    def level(self) -> Source | None:
        """None for a combination that no rate can be set on."""
        member, client, project, service, grade = self
        return _LEVEL_BY_PARTS.get(
            (
                member is not None,
                client is not None,
                project is not None,
                service is not None,
                grade is not None,
            )
        )

    def at(self, level: Source) -> "Scope | None":
        """The parts that a level looks at, or None when one of them is missing."""
        narrowed = Scope(
            *(part if name in LEVELS[level] else None for name, part in zip(PARTS, self, strict=True))
        )
        return narrowed if narrowed.level is level else None


PARTS = ("member", "client", "project", "service", "grade")
LEVELS: dict[Source, frozenset[str]] = {
    Source.PROJECT_SERVICE_MEMBER: frozenset({"project", "service", "member"}),
    Source.MEMBER_SERVICE: frozenset({"member", "service"}),
    Source.PROJECT_SERVICE: frozenset({"project", "service"}),
    Source.SERVICE: frozenset({"service"}),
    Source.PROJECT_MEMBER: frozenset({"project", "member"}),
    Source.PROJECT_GRADE: frozenset({"project", "grade"}),
    Source.PROJECT: frozenset({"project"}),
    Source.CLIENT_MEMBER: frozenset({"client", "member"}),
    Source.CLIENT_GRADE: frozenset({"client", "grade"}),
    Source.CLIENT: frozenset({"client"}),
    Source.MEMBER: frozenset({"member"}),
    Source.GRADE: frozenset({"grade"}),
    Source.FIRM: frozenset(),
}
GRADE_LEVELS = frozenset(level for level, parts in LEVELS.items() if "grade" in parts)
# Picks out of a scope the parts that a level looks at.
PARTS_AT: dict[Source, Callable[[tuple[int | None, ...]], object]] = {
    level: itemgetter(*map(PARTS.index, sorted(parts))) if parts else lambda scope: ()
    for level, parts in LEVELS.items()
}
_LEVEL_BY_PARTS = {tuple(name in parts for name in PARTS): level for level, parts in LEVELS.items()}

WITH_SERVICE = (Source.PROJECT_SERVICE_MEMBER, Source.MEMBER_SERVICE, Source.PROJECT_SERVICE, Source.SERVICE)
WITHOUT_SERVICE = (Source.PROJECT_MEMBER, Source.PROJECT_GRADE)
# What a member's time is worth, or costs, whoever it is for.
PERSONAL = (Source.MEMBER, Source.GRADE)
_PERSONAL_FOR_CLIENT = (Source.CLIENT_MEMBER, Source.CLIENT_GRADE)
TAILS = {
    "project_first": (Source.PROJECT, *_PERSONAL_FOR_CLIENT, Source.CLIENT, *PERSONAL, Source.FIRM),
    "member_first": (*_PERSONAL_FOR_CLIENT, *PERSONAL, Source.PROJECT, Source.CLIENT, Source.FIRM),
}
COST_CHAIN = (Source.PROJECT_MEMBER, Source.PROJECT_GRADE, *PERSONAL, Source.PROJECT)


def bill_chain(*, with_service: bool, precedence: str) -> tuple[Source, ...]:
    return (WITH_SERVICE if with_service else WITHOUT_SERVICE) + TAILS[precedence]
