from invup.models import Member
from invup.roles import Role
from rates.models import ProjectManager
from tests.access.walk import Page, row


@row
def project_managed_by_owner(world):
    for owner in Member.objects.filter(firm=world.firm, role=Role.OWNER):
        ProjectManager.objects.get_or_create(firm=world.firm, project=world.project, member=owner)
    return world.project


PAGES = [
    Page("managed:list", Role.STAFF),
    Page(
        "managed:show",
        Role.STAFF,
        ("project_managed_by_owner",),
        not_for=(Role.STAFF, Role.ACCOUNTANT, Role.ADMIN),
        for_manager=True,
    ),
]
