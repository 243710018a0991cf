"""The accounts that the journal posts to."""

from typing import NamedTuple


class Account(NamedTuple):
    # It is stored with the firm's code, and the API names it.
    key: str
    name: str
    # Where it stands in a chart of accounts.
    path: str
    usual_code: str = ""
    # What it is part of, while it has no code of its own.
    within: "Account | None" = None


RECEIVABLES = Account("receivables", "Receivables", "Assets:Receivables", "1200")
ON_ACCOUNT = Account("on_account", "Money on account", "Liabilities:OnAccount", within=RECEIVABLES)
DEPOSITS = Account("deposits", "Deposits", "Liabilities:Deposits", "2300")
SALES = Account("sales", "Sales", "Income:Sales", "4000")
BAD_DEBTS = Account("bad_debts", "Bad debts", "Expenses:BadDebts", "6900")


def bank(currency: str) -> Account:
    return Account(f"bank-{currency}", f"Bank, {currency}", "Assets:Bank", "1000")


def cards(currency: str) -> Account:
    """A card's money reaches the bank later, with others and less a fee."""
    return Account(f"cards-{currency}", f"Card payments, {currency}", "Assets:Cards", within=bank(currency))


def tax(tax_id: int, name: str, withholding: bool = False) -> Account:
    if withholding:
        # The client pays it to the tax office, where it counts towards the firm's own tax.
        return Account(f"withheld-{tax_id}", name, "Assets:WithheldTax", "1300")
    return Account(f"tax-{tax_id}", name, "Liabilities:Tax", "2200")
