from invup.models import Member
from invup.roles import Role
from rates.models import ProjectManager
from tests.access.walk import Page, row
from tests.factories import ClientFactory, EntryFactory, InvoiceFactory, ProjectFactory, RateFactory

NOT_MANAGERS = (Role.STAFF, Role.ACCOUNTANT, Role.ADMIN)


@row
def drafted_entry(world):
    """On a project of its own, which the manager and every owner manage."""
    project = ProjectFactory(firm=world.firm, client=ClientFactory(firm=world.firm))
    for member in (world.manager, *Member.objects.filter(firm=world.firm, role=Role.OWNER)):
        ProjectManager.objects.create(firm=world.firm, project=project, member=member)
    RateFactory(firm=world.firm, project=project, bill_rate=100)
    return EntryFactory(member=world.staff, project=project)


@row
def managed_draft(world):
    return InvoiceFactory(actor=world.owner, client=world.drafted_entry.project.client)


def for_reviewers(name, *args, **options):
    return Page(f"reviews:{name}", Role.STAFF, args, not_for=(Role.STAFF,), for_manager=True, **options)


PAGES = [
    for_reviewers("list"),
    for_reviewers("waiting"),
    for_reviewers("show", "managed_draft"),
    for_reviewers("comment", "managed_draft", data=lambda world: {"text": "Fine by me."}),
    for_reviewers("entry", "managed_draft", "drafted_entry"),
    for_reviewers("hold", "managed_draft", "drafted_entry"),
    Page(
        "reviews:send",
        Role.ACCOUNTANT,
        ("managed_draft",),
        data=lambda world: {"manager_ids": [world.manager]},
    ),
    Page(
        "reviews:approve",
        Role.STAFF,
        ("managed_draft",),
        method="post",
        not_for=NOT_MANAGERS,
        for_manager=True,
    ),
]
