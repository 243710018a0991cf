"""A firm's accounts, with its own codes."""

from invoicing.defaults.models import Tax
from invoicing.invoices.models import Invoice
from invoicing.journal import accounts
from invoicing.journal.accounts import Account
from invoicing.journal.models import AccountCode
from invoicing.payments.models import Remittance
from invup.models import Firm
from rates.models import Client


class Chart:
    def __init__(self, firm: Firm) -> None:
        self._codes = dict(AccountCode.objects.filter(firm=firm).values_list("account", "code"))

    def code_of(self, account: Account) -> str:
        """Empty for an account that is kept within another."""
        return self._codes.get(account.key, account.usual_code)

    def place(self, account: Account) -> tuple[str, Account]:
        """The code and the account that a posting is written under."""
        code = self.code_of(account)
        return self.place(account.within) if account.within and not code else (code, account)


def accounts_of(firm: Firm) -> list[Account]:
    """All that the firm's journal can post to."""
    currencies = {
        firm.currency,
        *Invoice.objects.filter(firm=firm).values_list("currency", flat=True).distinct(),
        *Remittance.objects.filter(firm=firm).order_by().values_list("currency", flat=True).distinct(),
        *Client.objects.filter(firm=firm).order_by().values_list("currency", flat=True).distinct(),
    }
    taxes = Tax.objects.filter(firm=firm).order_by("id").values_list("id", "name", "withholding")
    return [
        *(accounts.RECEIVABLES, accounts.ON_ACCOUNT, accounts.SALES, accounts.DEPOSITS, accounts.BAD_DEBTS),
        *(place(each) for each in sorted(currencies) for place in (accounts.bank, accounts.cards)),
        *(accounts.tax(*each) for each in taxes),
    ]
