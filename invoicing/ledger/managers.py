"""A project with several managers counts for the one who was named first, so that the totals add up."""

from invup.models import Firm
from rates.models import ProjectManager

FIRST_MANAGERS = """(SELECT DISTINCT ON (project_id) project_id, member_id FROM rates_projectmanager
                     WHERE firm_id = %(firm)s ORDER BY project_id, id)"""


def managers_by_project(firm: Firm) -> dict[int, int]:
    return dict(ProjectManager.objects.filter(firm=firm).order_by("-id").values_list("project", "member"))
