from invup.roles import Role
from tests.api.walk import Call

CALLS = [Call("report_wip", Role.ACCOUNTANT)]
