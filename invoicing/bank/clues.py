"""Which invoices a bank line names, and which client sent it."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from invoicing.bank import words
from invoicing.bank.models import BankTransaction
from invoicing.invoices.models import Invoice
from rates.models import Client

_SHORTEST_CLEAR_NUMBER = 6
_SHORTEST_NAME = 4
_YEAR = re.compile(r"20\d\d")
_INVOICE_WORD = re.compile(r"inv|invoices?|re|rg|rechnung\w*|fa[ck]?t+u+r\w*|no|nr")


class Mention(NamedTuple):
    invoice: Invoice
    reason: str
    # A short number, or one without its zeros, may be a date or a customer number.
    is_clear: bool


class InvoiceIndex:
    def __init__(self, invoices: Iterable[Invoice]) -> None:
        self._numbers: dict[str, list[Invoice]] = defaultdict(list)
        self._shortened: dict[str, list[Invoice]] = defaultdict(list)
        self._orders: dict[str, list[Invoice]] = defaultdict(list)
        for invoice in invoices:
            parts = words.pieces(invoice.number)
            self._numbers["".join(parts)].append(invoice)
            digits = [part for part in parts if part.isdigit()]
            if len("".join(digits)) >= 4:
                self._shortened[words.without_zeros(digits)].append(invoice)
            if invoice.is_owed and len(order := words.squeezed(invoice.reference)) >= 4:
                self._orders[order].append(invoice)

    def mentions(self, line: BankTransaction) -> list[Mention]:
        """In the order of the line's words."""
        found: dict[int, Mention] = {}

        def add(invoices: list[Invoice], reason: str, *, is_clear: bool) -> None:
            for invoice in invoices:
                if invoice.pk not in found or (is_clear and not found[invoice.pk].is_clear):
                    said = reason.format(number=invoice.number, order=invoice.reference)
                    found[invoice.pk] = Mention(invoice, said, is_clear and len(invoices) == 1)

        for held in words.creditor_references(f"{line.reference} , {line.text}"):
            invoices = self._numbers.get(held) or self._numbers.get(held.lstrip("0"), [])
            add(invoices, "The reference holds the number {number}.", is_clear=True)
        for place, text in (("reference", f"{line.reference} {line.end_to_end}"), ("text", line.text)):
            for before, run in words.runs(words.pieces(text)):
                joined = "".join(run)
                is_announced = bool(_INVOICE_WORD.fullmatch(before))
                is_padded = len(joined) >= 4 and joined.startswith("00") and not _YEAR.fullmatch(before)
                is_clear = is_announced or is_padded or len(joined) >= _SHORTEST_CLEAR_NUMBER
                add(self._numbers.get(joined, []), f"The {place} names {{number}}.", is_clear=is_clear)
                reason = f"The {place} names {{order}}, the purchase order of {{number}}."
                add(self._orders.get(joined, []), reason, is_clear=False)
                if is_announced or len(joined) >= 4:
                    shortened = self._shortened.get(words.without_zeros(run), [])
                    add(shortened, f"The {place} has the digits of {{number}}.", is_clear=False)
        return list(found.values())


class PayerIndex:
    def __init__(self, clients: Iterable[Client], earlier: Iterable[tuple[str, str, int]]) -> None:
        """`earlier` has the payer's account, the payer's name and the client of each confirmed payment."""
        self.clients = {client.pk: client for client in clients}
        self._accounts: dict[str, set[int]] = defaultdict(set)
        self._payers: dict[str, set[int]] = defaultdict(set)
        self._names: dict[str, set[int]] = defaultdict(set)
        for account, party, client_id in earlier:
            self._accounts[words.squeezed(account)].add(client_id)
            self._payers[words.name_key(party)].add(client_id)
        for client in self.clients.values():
            self._names[words.name_key(client.name)].add(client.pk)

    def payer(self, line: BankTransaction) -> tuple[Client | None, str]:
        name = words.name_key(line.party)
        for index, key, reason in (
            (self._accounts, words.squeezed(line.party_account), "This account has paid for them before."),
            (self._names, name, "The payer has the client's name."),
            (self._payers, name, "This payer has paid for them before."),
        ):
            if key and len(ids := index.get(key, set())) == 1:
                return self.clients[min(ids)], reason
        keys = {"".join(run) for _, run in words.runs(words.name_pieces(line.party or line.text))}
        ids = {pk for key in keys if len(key) >= _SHORTEST_NAME for pk in self._names.get(key, ())}
        return (self.clients[min(ids)], "The client's name appears in it.") if len(ids) == 1 else (None, "")
