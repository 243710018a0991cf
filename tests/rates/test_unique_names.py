from functools import partial

import pytest

from invup.refusals import Refusal
from rates.directory.clients.services import create_client, update_client
from rates.directory.projects.services import create_project
from rates.directory.service_types.services import create_service
from rates.models import Client
from tests.api.calling import Api
from tests.factories import ClientFactory, ProjectFactory, ServiceFactory
from tests.threads import race


@pytest.mark.parametrize("create", [create_client, create_project, create_service])
def test_a_namesake_is_refused_only_when_the_caller_asks(admin, create):
    first = create(actor=admin, name="Harbour", unique_name=True)

    with pytest.raises(Refusal, match=r"called Harbour\. Use that one"):
        create(actor=admin, name=" harbour ", unique_name=True)

    assert create(actor=admin, name="Harbour").pk != first.pk


def test_namesakes_can_be_edited_and_each_client_has_its_own_project_names(admin, customer, project):
    twin = create_client(actor=admin, name=customer.name)

    assert update_client(actor=admin, client_id=twin.pk, name=twin.name, city="Bath", unique_name=True).city
    assert create_project(actor=admin, name=project.name, client=twin, unique_name=True).client == twin


def test_each_page_refuses_a_namesake_and_the_api_does_not(firm, admin, as_):
    browser = as_(admin)
    for factory, pages, edit in [
        (ClientFactory, "clients", "edit"),
        (ProjectFactory, "projects", "edit"),
        (ServiceFactory, "services", "show"),
    ]:
        factory(firm=firm, name="Harbour", archived=True)
        other = factory(firm=firm, name="Quay")
        for url in (firm.url(f"{pages}:create"), firm.url(f"{pages}:{edit}", other.pk)):
            response = browser.post(url, {"name": "HARBOUR", "currency": "USD"})
            assert response.status_code == 422
            assert "called Harbour. Restore it" in response.context["form"].errors["name"][0]
        assert Api(admin).post(pages, name="Quay")["id"] != other.pk


@pytest.mark.django_db(transaction=True)
def test_of_several_who_add_one_name_at_once_only_one_succeeds(firm, admin):
    results = race(firm, [partial(create_client, actor=admin, name="Harbour", unique_name=True)] * 4)

    assert sum(isinstance(result, Refusal) for result in results) == 3
    assert Client.objects.count() == 1
