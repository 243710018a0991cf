from invup.roles import Role
from tests.access.walk import Page

PAGES = [
    Page("look:edit", Role.ADMIN, data=lambda world: {"accent": "#0f766e", "paper": "a4"}),
    Page("look:preview", Role.ADMIN),
]
