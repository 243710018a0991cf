from datetime import date
from decimal import Decimal

import pytest

from invup.models import AuditEvent
from invup.refusals import Invalid, Refusal
from rates.directory.milestones.services import delete_milestone, update_milestone
from rates.directory.projects.services import update_project
from rates.models import Milestone
from tests.api.calling import Api
from tests.factories import FixedFeeProjectFactory, InvoiceFactory, MilestoneFactory
from tests.invoicing.actions import void

TODAY = date(2026, 4, 1)


def amounts():
    return [f"{amount:.2f}" for amount in Milestone.objects.order_by("id").values_list("amount", flat=True)]


def test_percentages_are_shared_out_to_the_cent_even_after_one_is_invoiced(firm, admin, customer):
    project = FixedFeeProjectFactory(firm=firm, client=customer, fee="100.01")
    MilestoneFactory(actor=admin, project=project, percent=50)
    InvoiceFactory(actor=admin, client=customer)
    MilestoneFactory(actor=admin, project=project, percent=50)

    assert amounts() == ["50.01", "50.00"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"amount": "9000.01"}, "would come to 10,000.01 USD, but the fee is 10,000.00 USD"),
        ({"percent": "90.01"}, "would come to 10,001.00 USD"),
        ({"percent": "101"}, "up to 100"),
        ({"percent": "1.00001"}, "decimal places"),
        ({"amount": "0"}, "above 0"),
        ({"amount": "1.001"}, "2 decimals"),
        ({"amount": "5", "percent": "5"}, "not both"),
        ({"amount": None}, "Give an amount or a percentage"),
        ({"name": " "}, "Name"),
    ],
)
def test_a_milestone_that_does_not_fit_is_refused(admin, rebrand, milestone, values, message):
    with pytest.raises(Invalid, match=message):
        MilestoneFactory(actor=admin, project=rebrand, **values)
    assert amounts() == ["1000.00"]


def test_only_a_fixed_fee_project_takes_milestones(admin, project):
    with pytest.raises(Refusal, match="has no fixed fee"):
        MilestoneFactory(actor=admin, project=project)


def test_open_percentages_follow_a_new_fee_and_an_invoiced_one_does_not(admin, customer, rebrand):
    MilestoneFactory(actor=admin, project=rebrand, percent=30)
    MilestoneFactory(actor=admin, project=rebrand, percent=50, completed_on=None)
    InvoiceFactory(actor=admin, client=customer)

    update_project(actor=admin, project_id=rebrand.pk, fee=Decimal(12_000))
    assert amounts() == ["3000.00", "6000.00"]
    with pytest.raises(Invalid, match=r"would come to 5,500\.00 USD"):
        update_project(actor=admin, project_id=rebrand.pk, fee=Decimal(5000))
    with pytest.raises(Refusal, match="keeps that currency"):
        update_project(actor=admin, project_id=rebrand.pk, currency="EUR")


def test_an_invoice_holds_its_milestone_and_its_link_outlives_it(admin, customer, rebrand, milestone):
    invoice = InvoiceFactory(actor=admin, client=customer, issued=True)
    for change in ({"name": "Other"}, {"amount": Decimal(5)}, {"completed_on": None}):
        with pytest.raises(Refusal, match="is on an invoice"):
            update_milestone(actor=admin, milestone_id=milestone.pk, today=TODAY, **change)
    with pytest.raises(Refusal, match="is on an invoice"):
        delete_milestone(actor=admin, milestone_id=milestone.pk)

    void(admin, invoice)
    delete_milestone(actor=admin, milestone_id=milestone.pk)

    link = invoice.lines.get().item_links.get()
    assert (link.item_id, link.project, link.name, link.amount) == (None, rebrand, "Rebrand – Concept", 1000)
    assert (
        AuditEvent.objects.latest("id").summary == "Deleted the milestone “Concept” of Rebrand: 1,000.00 USD"
    )


def test_it_cannot_be_completed_ahead_of_time(admin, milestone):
    with pytest.raises(Invalid, match="today or an earlier day"):
        update_milestone(actor=admin, milestone_id=milestone.pk, today=TODAY, completed_on=date(2026, 4, 2))


def test_through_the_api(admin, staff, customer):
    api = Api(admin)
    api.post("projects", 422, name="Site", billing="fixed_fee")
    api.post("projects", 422, name="Site", fee="10")
    project = api.post("projects", name="Site", client_id=customer.pk, billing="fixed_fee", fee="8000")
    assert (project["billing"], project["fee"]) == ("fixed_fee", "8000.00")
    assert "fee" not in Api(staff).get(f"projects/{project['id']}")

    made = api.post("milestones", project_id=project["id"], name="Design", percent="12.5")
    path = f"milestones/{made['id']}"
    assert api.patch(path, **made) == made
    assert (made["amount"], made["percent"]) == ("1000.00", "12.5")
    changed = api.patch(path, **made | {"amount": "900", "completed_on": "2026-03-10"})
    assert (changed["amount"], changed["percent"]) == ("900.00", None)

    request = {"client_id": customer.pk, "grouping": "project"}
    assert api.post("invoices/preview", 200, **request, include_milestones=False)["lines"] == []
    assert api.post("invoices/preview", 200, **request, entry_ids=[])["lines"] == []
    [line] = api.post("invoices/preview", 200, **request)["lines"]
    assert (line["milestone_ids"], line["amount"]) == ([made["id"]], "900.00")
    invoice = api.post("invoices", **request)
    [item] = api.get(f"invoices/{invoice['id']}/items")["items"]
    assert (item["milestone_id"], item["project_id"], item["amount"]) == (made["id"], project["id"], "900.00")
    api.delete(path, 409)
    assert api.patch(f"projects/{project['id']}", **project | {"billing": "hourly"})["fee"] is None
