from invup.roles import Role
from tests.access.pages_reviews import NOT_MANAGERS
from tests.api.walk import Call

DRAFT, ENTRY = ("managed_draft",), ("managed_draft", "drafted_entry")


def for_reviewers(name, args=(), **options):
    return Call(name, Role.STAFF, args, not_for=(Role.STAFF,), for_manager=True, **options)


CALLS = [
    for_reviewers("list_drafts_to_review"),
    for_reviewers("get_review", DRAFT),
    for_reviewers("list_reviewed_entries", DRAFT),
    for_reviewers("get_reviewed_entry", ENTRY),
    for_reviewers("review_entry", ENTRY, body=lambda world: {"description": "Drafting", "seconds": 720}),
    for_reviewers("hold_entry", ENTRY),
    for_reviewers("comment_on_draft", DRAFT, body=lambda world: {"text": "Fine by me."}),
    Call("send_for_review", Role.ACCOUNTANT, DRAFT, body=lambda world: {"manager_ids": [world.manager]}),
    Call("approve_draft", Role.STAFF, DRAFT, not_for=NOT_MANAGERS, for_manager=True),
]
