"""What the URL walk knows.

Each `pages_*.py` module here has a `PAGES` list that names its URLs and the lowest role that may use each.
A page's arguments, query and data are functions of a `World`: one firm's rows, made when first asked for.
A module adds a kind of row with `@row`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from invup.roles import Role
from rates.models import ProjectManager
from tests.factories import (
    ClientFactory,
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)

VISITOR = "visitor"
ACCOUNT = "anyone signed in"
RANKS = [Role.STAFF, Role.ACCOUNTANT, Role.ADMIN, Role.OWNER]

_makers = {}


def row(make):
    _makers[make.__name__] = make
    return make


class World:
    def __init__(self, owner):
        self.owner, self.firm = owner, owner.firm

    def __getattr__(self, name):
        if name not in _makers:
            raise AttributeError(name)
        setattr(self, name, made := _makers[name](self))
        return made


@row
def staff(world):
    return MemberFactory(firm=world.firm, name="Sam Staff")


@row
def manager(world):
    """Staff, who manages the project."""
    member = MemberFactory(firm=world.firm, name="Mia Manager")
    ProjectManager.objects.create(firm=world.firm, project=world.project, member=member)
    return member


@row
def colleague(world):
    return MemberFactory(firm=world.firm, name="Cleo Colleague")


@row
def other_manager(world):
    """Staff, who manages a project that holds none of the rows."""
    member = MemberFactory(firm=world.firm, name="Otto Other")
    ProjectManager.objects.create(firm=world.firm, project=ProjectFactory(firm=world.firm), member=member)
    return member


@row
def client(world):
    return ClientFactory(firm=world.firm)


@row
def service(world):
    return ServiceFactory(firm=world.firm)


@row
def project(world):
    return ProjectFactory(firm=world.firm, client=world.client, services=[world.service])


@row
def rate(world):
    return RateFactory(firm=world.firm, bill_rate=100, project=world.project)


@row
def entry(world):
    """The staff member's own."""
    return EntryFactory(member=world.staff, project=world.project, service=world.service)


@dataclass(frozen=True)
class Page:
    name: str
    # A role, or VISITOR or ACCOUNT for a URL outside any firm.
    lowest: str
    # The URL's arguments after the firm: the name of a row, for its id, or a function of the world.
    args: tuple[str | Callable, ...] = ()
    # "post" for a URL that has no GET.
    method: str = "get"
    query: Callable = lambda world: {}
    # A post that succeeds. The walk repeats it with another firm's row for each value that is a row.
    data: Callable | None = None
    # Roles that may use the URL, but not on this row, and so get a 403 or a 404.
    not_for: tuple[str, ...] = field(default=())
    # The manager of the row's project may use it, though a colleague on the staff may not.
    for_manager: bool = False


def known_pages():
    modules = sorted(Path(__file__).parent.glob("pages_*.py"))
    return [page for module in modules for page in import_module(f"{__package__}.{module.stem}").PAGES]
