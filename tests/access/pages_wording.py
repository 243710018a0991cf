from invoicing.wording.forms import field_name
from invup.roles import Role
from tests.access.walk import Page

PAGES = [Page("wording:edit", Role.ADMIN, data=lambda world: {field_name("Total"): "Amount due"})]
