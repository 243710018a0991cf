import pytest

from rates.directory.archive.services import archive_record


@pytest.fixture
def restore(firm, as_, admin, customer, project):
    archive_record(actor=admin, item=customer)
    browser = as_(admin)
    assert "Restore with its 1 project" in browser.get(firm.url("clients:show", customer.pk)).text

    def post(**data):
        page = browser.post(firm.url("clients:restore", customer.pk), data, follow=True)
        customer.refresh_from_db()
        project.refresh_from_db()
        return page.text

    return post


def test_restoring_a_client_alone_says_that_its_projects_stay_archived(restore, customer, project):
    assert "It still has 1 archived project" in restore()
    assert (customer.archived, project.archived) == (False, True)


def test_a_client_can_bring_its_projects_back(restore, customer, project):
    assert "It still has" not in restore(with_projects="")
    assert (customer.archived, project.archived) == (False, False)
