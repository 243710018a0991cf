"""What the walk over every form asks of one that edits."""

from urllib.parse import parse_qsl, urlencode

from invup.web.stale_edits import RECORD
from tests.access.test_walk import undone
from tests.forms.tabs import values_in
from tests.queries import writes_during

ADDING = """
    approvals:add_chain approvals:add_team calendars:upload clients:create contracts:add_row
    contracts:create credits:create deals:create exchange:upload expenses:create firms:create
    deposits:start deposits:for_client deposits:for_project
    imports:list invoices:add_line invoices:create members:add payments:record payments:refund
    products:create projects:create rates:create reports:save services:create tasks:create taxes:create
    time:list time:log timers:start tokens:create topics:create
    grades:create grades:change rises:create
    reviews:comment contacts:create
    remittances:record remittances:refund remittances:write_off
    expenses:log expenses:create_category fees:add
"""
ACTING = """
    bank:choose bank:list bank:upload
    reviews:send expenses:owed payments:send_statement
    payments:reverse remittances:allocate remittances:apply remittances:move remittances:reverse
    remittances:reverse_write_off
    cards:settings
    approvals:everyone approvals:queue
    closing:reopen
    approvals:reject approvals:reopen contracts:end contracts:resume deals:win exports:choose
    firm_data:close invoices:delete invoices:delete_line invoices:issue invoices:void
"""
# Pages with a form that has inputs but no record of what it showed.
WITHOUT_A_RECORD = {
    **dict.fromkeys(ADDING.split(), "It adds something new."),
    **dict.fromkeys(ACTING.split(), "It takes an action, and shows no stored value to type over."),
    "exports:download": "The file gets the answers on screen, which are kept only as defaults.",
}
# Pages whose record is not one fingerprint for each input.
COMPARED_THEIR_OWN_WAY = {"time:bulk_edit", "exchange:set"}
# One checkbox, which two people cannot change in different ways.
NEVER_CLASHING = {"products:list"}


def has_inputs(form):
    return bool(form.xpath(".//select | .//textarea | .//input[not(@type='hidden')]"))


def check_stale_edits(page, browser, url, forms):
    """`forms` are all of a page's that post."""
    lacking = [form for form in forms if has_inputs(form) and RECORD not in values_in(form)]
    assert bool(lacking) == (page.name in WITHOUT_A_RECORD), (
        f"{page.name}: extend EditForm, or give a reason."
    )
    for form in forms:
        if RECORD in values_in(form) and page.name not in COMPARED_THEIR_OWN_WAY:
            check_record(page, browser, form.get("action") or url, values_in(form))


def check_record(page, browser, url, values):
    [record] = values[RECORD]
    shown = {name: mark for name, mark in parse_qsl(record) if name in values}
    with undone():
        untouched = browser.post(url, values | {RECORD: urlencode(dict.fromkeys(shown, "older"))})
        assert "while you were editing" not in untouched.text, f"{page.name} does not show what is stored."
    # Nothing is left of the record of a sheet that has only rates.
    if not shown or page.name in NEVER_CLASHING:
        return
    name = next(iter(shown))
    other = [] if values[name] == ["on"] else ["987654"]
    with undone(), writes_during() as writes:
        clash = browser.post(url, values | {name: other, RECORD: urlencode(shown | {name: "older"})})
    assert clash.status_code == 422, page.name
    assert "while you were editing" in clash.text, (page.name, name)
    assert [sql for sql in writes if "invup_usedkey" not in sql] == [], page.name
