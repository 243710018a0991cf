import pytest

from rates.directory.projects.services import update_project
from tests.factories import MemberFactory


@pytest.fixture
def manager(firm, owner, project):
    member = MemberFactory(firm=firm, name="Mia Manager")
    update_project(actor=owner, project_id=project.pk, managers=[member])
    return member
