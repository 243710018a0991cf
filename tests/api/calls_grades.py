import tests.access.pages_grades  # noqa: F401  Its rows are used here.
from invup.roles import Role
from tests.api.walk import Call, resource

ACCOUNTANT, ADMIN = Role.ACCOUNTANT, Role.ADMIN


def rise(world):
    return {"rate_ids": [world.grade_rate], "effective_from": "2030-01-01", "percent": "5"}


CALLS = [
    *resource(
        "grade", "grades", "unused_grade", read=ACCOUNTANT, write=ADMIN, body=lambda world: {"name": "New"}
    ),
    Call("list_member_grades", ACCOUNTANT, ("staff",)),
    Call("create_member_grade", ADMIN, ("staff",), body=lambda world: {"grade_id": world.grade}),
    Call("get_member_grade", ACCOUNTANT, ("staff", "member_grade")),
    Call("delete_member_grade", ADMIN, ("staff", "member_grade")),
    Call("preview_rise", ADMIN, body=rise),
    Call("list_rises", ADMIN),
    Call("create_rise", ADMIN, body=rise),
    Call("get_rise", ADMIN, ("rise",)),
    Call("take_back_rise", ADMIN, ("rise",)),
]
