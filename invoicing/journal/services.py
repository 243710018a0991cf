from collections.abc import Mapping

from django.db import transaction

from invoicing.journal.chart import Chart, accounts_of
from invoicing.journal.models import AccountCode
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission


@transaction.atomic
def set_account_codes(*, actor: Member, codes: Mapping[str, str]) -> None:
    """`codes` is by each account's key. An empty one brings back the usual code."""
    actor.require(Permission.INVOICE)
    firm = actor.firm
    chart, known, changes = Chart(firm), {account.key: account for account in accounts_of(firm)}, {}
    for key, code in sorted(codes.items()):
        if not (account := known.get(key)):
            raise Invalid(f"The journal has no such account. It has: {', '.join(known)}.", field="codes")
        code = code.strip() or account.usual_code
        if code == chart.code_of(account):
            continue
        changes[account.name] = (chart.code_of(account), code)
        if code:
            values = cleaned(AccountCode, {"code": code})
            AccountCode.objects.update_or_create(firm=firm, account=key, defaults=values)
        else:
            AccountCode.objects.filter(firm=firm, account=key).delete()
    if changes:
        record(actor, Area.INVOICE, "Changed the journal's account codes", firm, changes)
