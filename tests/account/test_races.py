from functools import partial

import pytest

from invoicing.payments.models import Remittance
from invup.refusals import Refusal
from tests.threads import race

pytestmark = pytest.mark.django_db(transaction=True)


def succeeded(results):
    return [result for result in results if not isinstance(result, Refusal)]


def test_cheques_at_the_same_moment_share_the_invoices_and_a_repeat_counts_once(books, firm):
    repeat = partial(books.receive, 5, source="gateway", external_id="pi_1")
    assert len(set(race(firm, [repeat] * 4))) == 1
    books.invoice(100)
    books.invoice(150)

    assert len(succeeded(race(firm, [partial(books.receive, 70)] * 4))) == 4

    assert (books.balances(), books.bands("03-10"), books.faults()) == ([0, 0], {"on_account": -35}, [])


def test_money_on_account_is_spent_once(books, firm):
    cheque = books.receive(100)
    uses = [partial(books.apply, books.invoice(100), "04-01") for _ in range(3)]

    assert len(succeeded(race(firm, [*uses, partial(books.refund, cheque, "04-01")]))) == 1

    assert (Remittance.objects.get(pk=cheque.pk).unallocated, books.faults()) == (0, [])


def test_a_reversal_leaves_nothing_applied_and_a_balance_is_closed_once(books, firm):
    first = books.invoice(40)
    cheque = books.receive(100)
    second = books.invoice(60)
    bounce = partial(books.reverse, cheque, "04-01")

    results = race(firm, [bounce, bounce, partial(books.apply, second, "04-01")])

    # A reversal that finds the money on a further invoice asks to be tried again.
    assert len(succeeded(results[:2]) or [bounce()]) == 1
    assert books.balances() == [40, 60]
    closers = [partial(books.write_off, first, "05-01"), partial(books.receive, 40, "05-01", {first: 40})]
    assert len(succeeded(race(firm, closers * 2))) == 1
    assert (books.balances(), books.faults()) == ([0, 60], [])
