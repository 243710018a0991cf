from invup.audit.models import AuditEvent
from invup.members.services import update_member
from rates.queries import projects_managed_by
from tests.api.calling import Api
from tests.approvals.support import told
from tests.factories import EntryFactory


def test_the_api_names_managers_and_keeps_them_through_other_changes(owner, staff, customer):
    api = Api(owner)
    project = api.post("projects", name="Merger", client_id=customer.pk, manager_ids=[staff.pk])
    path = f"projects/{project['id']}"
    assert project["manager_ids"] == api.patch(path, name="Takeover")["manager_ids"] == [staff.pk]
    assert told(staff) == [f"{owner} made you a manager of Merger"]
    assert api.patch(path, manager_ids=[])["manager_ids"] == []
    assert told(staff) == []
    assert AuditEvent.objects.filter(summary__startswith="Changed the managers of").count() == 2


def test_only_active_members_of_the_firm_can_be_named(owner, staff, manager, outsider, project):
    api, path = Api(owner), f"projects/{project.pk}"
    for member in (staff, manager):
        update_member(actor=owner, member_id=member.pk, is_active=False)
    api.patch(path, 422, manager_ids=[outsider.pk])
    api.patch(path, 409, manager_ids=[staff.pk])
    assert api.patch(path, manager_ids=[manager.pk])["manager_ids"] == [manager.pk]
    assert not projects_managed_by(manager).exists()


def test_removal_shuts_every_door_at_the_next_request(firm, owner, manager, staff, project, as_):
    entry, browser, api = EntryFactory(member=staff, project=project), as_(manager), Api(manager)

    def reach():
        urls = (firm.url("managed:show", project.pk), firm.url("time:entry", entry.pk))
        in_sidebar = "My projects" in browser.get(firm.url("time:list")).text
        return [browser.get(url).status_code for url in urls], api.ids("time/entries"), in_sidebar

    assert reach() == ([200, 200], [entry.pk], True)
    Api(owner).patch(f"projects/{project.pk}", manager_ids=[])
    assert reach() == ([404, 404], [], False)
    assert "You manage no project" in browser.get(firm.url("managed:list")).text
