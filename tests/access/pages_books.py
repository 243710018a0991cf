from invup.roles import Role
from tests.access.walk import Page

PAGES = [Page("books:verify", Role.ADMIN)]
