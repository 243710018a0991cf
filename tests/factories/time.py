from datetime import UTC, date, datetime, time, timedelta

from factory import LazyAttribute, SelfAttribute, SubFactory
from factory.django import DjangoModelFactory

from tests.factories.firms import MemberFactory, as_decimal
from tests.factories.projects import ProjectFactory
from timeentries.expenses.models import Expense
from timeentries.models import Entry
from timeentries.services import log_time
from timeentries.timers.models import Timer
from timeentries.weeks.models import Week

DAY = date(2026, 3, 15)


class EntryFactory(DjangoModelFactory):
    """Goes through the service, so that the entry locks as a real one does."""

    class Meta:
        model = Entry

    class Params:
        minutes = 60

    member = SubFactory(MemberFactory)
    actor = SelfAttribute("member")
    project = SubFactory(ProjectFactory, firm=SelfAttribute("..member.firm"))
    date = DAY
    seconds = LazyAttribute(lambda entry: round(entry.minutes * 60))

    @classmethod
    def _create(cls, model_class, **arguments):
        return log_time(**arguments)


class TimerFactory(DjangoModelFactory):
    class Meta:
        model = Timer

    member = SubFactory(MemberFactory)
    firm = SelfAttribute("member.firm")
    project = SubFactory(ProjectFactory, firm=SelfAttribute("..firm"))
    date = DAY
    started_at = LazyAttribute(lambda timer: datetime.combine(timer.date, time(9), UTC))


class WeekFactory(DjangoModelFactory):
    class Meta:
        model = Week

    member = SubFactory(MemberFactory)
    firm = SelfAttribute("member.firm")
    first_day = DAY - timedelta(DAY.weekday())
    last_day = LazyAttribute(lambda week: week.first_day + timedelta(6))
    status = "submitted"


class ExpenseFactory(DjangoModelFactory):
    class Meta:
        model = Expense

    project = SubFactory(ProjectFactory)
    firm = SelfAttribute("project.firm")
    date = DAY
    category = "Travel"
    amount = as_decimal(100)
