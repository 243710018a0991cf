from invup.roles import Role
from tests.access.walk import Page

PAGES = [
    Page("firm_data:show", Role.OWNER),
    Page("firm_data:export", Role.OWNER, method="post"),
    Page("firm_data:close", Role.OWNER, data=lambda world: {"confirmation": world.firm.slug}),
]
