from invup.models import Member
from invup.roles import Role
from rates.models import ProjectManager
from tests.access import pages_invoicing  # noqa: F401
from tests.access.walk import Page, row

NOT_MANAGERS = (Role.STAFF, Role.ACCOUNTANT, Role.ADMIN)


@row
def managed_draft(world):
    """Of a project that every owner and the manager manage."""
    for member in (world.manager, *Member.objects.filter(firm=world.firm, role=Role.OWNER)):
        ProjectManager.objects.get_or_create(firm=world.firm, project=world.project, member=member)
    return world.draft


@row
def drafted_entry(world):
    return world.managed_draft.lines.get().links.earliest("id").entry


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
