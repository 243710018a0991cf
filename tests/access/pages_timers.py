from django.utils import timezone

from invup.models import Member
from invup.roles import Role
from tests.access.walk import Page, row
from timeentries.timers.services import start_timer

# Nobody but its member reaches a timer.
OTHERS = (Role.STAFF, Role.ACCOUNTANT, Role.ADMIN)


@row
def timer(world):
    """That of the owner who joined last, whom the walk signs in as."""
    owner = Member.objects.filter(firm=world.firm, role=Role.OWNER).latest("id")
    return start_timer(actor=owner, now=timezone.now(), project=world.project)[0]


def work(world):
    return {"project": world.project, "service": world.service}


PAGES = [
    Page("timers:show", Role.STAFF),
    Page("timers:start", Role.STAFF, data=work),
    Page("timers:start_from_time_page", Role.STAFF, method="post", data=work),
    Page("timers:continue", Role.STAFF, ("entry",), method="post", for_manager=True),
    Page("timers:restart", Role.STAFF, method="post"),
    Page("timers:edit", Role.STAFF, ("timer",), data=work, not_for=OTHERS),
    Page("timers:stop", Role.STAFF, ("timer",), method="post", not_for=OTHERS),
    Page("timers:discard", Role.STAFF, ("timer",), data=lambda world: {}, not_for=OTHERS),
    Page("calendars:meetings", Role.STAFF),
    Page("calendars:upload", Role.STAFF),
    Page("calendars:remove", Role.STAFF, method="post"),
    Page("preferences:edit", Role.STAFF, data=lambda world: {"time_zone": "Asia/Tokyo"}),
]
