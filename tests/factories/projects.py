from datetime import date

from factory import LazyAttribute, SelfAttribute, Sequence, SubFactory
from factory.django import DjangoModelFactory

from rates.directory.milestones.services import create_milestone
from rates.models import Assignment, Client, Milestone, Project, Rate, Service, Task, Topic
from tests.factories.firms import InFirmFactory, MemberFactory, as_decimal


class ClientFactory(InFirmFactory):
    class Meta:
        model = Client

    name = "Test Client"
    currency = SelfAttribute("firm.currency")


class ServiceFactory(InFirmFactory):
    class Meta:
        model = Service

    name = "Test Service"


class TopicFactory(InFirmFactory):
    class Meta:
        model = Topic

    name = Sequence(lambda number: f"Topic {number}")


class ProjectFactory(InFirmFactory):
    """Without a client, the project is internal."""

    class Meta:
        model = Project

    name = "Test Project"
    client = None
    services = ()
    currency = LazyAttribute(lambda project: (project.client or project.firm).currency)
    uses_services = LazyAttribute(lambda project: bool(project.services))

    @classmethod
    def _create(cls, model_class, *, services, **fields):
        project = super()._create(model_class, **fields)
        project.services.add(*services, through_defaults={"firm": project.firm})
        return project


class FixedFeeProjectFactory(ProjectFactory):
    name = "Rebrand"
    billing = "fixed_fee"
    fee = as_decimal(10_000)


class MilestoneFactory(DjangoModelFactory):
    """Made by an admin given as `actor`. It is complete, unless `completed_on` is None."""

    class Meta:
        model = Milestone

    actor = SubFactory(MemberFactory, role="admin")
    project = SubFactory(FixedFeeProjectFactory, firm=SelfAttribute("..actor.firm"))
    name = "Concept"
    percent = as_decimal(None)
    amount = as_decimal(LazyAttribute(lambda milestone: None if milestone.percent else 1000))
    completed_on = date(2026, 3, 10)

    @classmethod
    def _create(cls, model_class, *, project, **arguments):
        return create_milestone(project_id=project.pk, today=date.max, **arguments)


class TaskFactory(DjangoModelFactory):
    class Meta:
        model = Task

    project = SubFactory(ProjectFactory)
    firm = SelfAttribute("project.firm")
    name = "Test Task"


class AssignmentFactory(DjangoModelFactory):
    class Meta:
        model = Assignment

    member = SubFactory(MemberFactory)
    firm = SelfAttribute("member.firm")
    project = SubFactory(ProjectFactory, firm=SelfAttribute("..firm"))


class RateFactory(InFirmFactory):
    """Its scope is whichever of member, client, project and service are given."""

    class Meta:
        model = Rate

    bill_rate = as_decimal(None)
    cost_rate = as_decimal(None)
    currency = SelfAttribute("firm.currency")
