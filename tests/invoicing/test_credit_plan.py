from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from invoicing.credits.plan import Ledger, Part
from invoicing.rules.arithmetic import Charge, add_up
from invoicing.rules.lines import lump
from tests.randomness import examples

PERCENTS = {1: Decimal(20), 2: Decimal("9.975"), 3: Decimal(0), 4: Decimal(-7)}
charges = st.builds(
    Charge, st.decimals(-20, 300, places=2), st.sampled_from([(), (1,), (2,), (1, 2), (3,), (1, 4), (4,)])
)
steps = st.decimals("0.01", 200, places=2) | st.tuples(
    st.integers(0, 4), st.fractions(0, 1, max_denominator=7)
)


@examples(400)
@given(
    st.lists(charges, min_size=1, max_size=5),
    st.none() | st.decimals(0, 100, places=1),
    st.lists(steps, max_size=6),
)
def test_however_it_is_credited_in_parts_an_invoice_cancels_to_the_cent(charges, discount, steps):
    invoice = add_up(charges, PERCENTS, "USD", discount_percent=discount)
    lines = [Part("", lump(c.amount), c.tax_ids, invoice.discounts[pk], pk) for pk, c in enumerate(charges)]
    ledger = Ledger("Invoice", "USD", lines, PERCENTS, [], {})
    total, taxes, bases, shares = 0, Counter(), Counter(), Counter()

    for step in [*steps, "the rest"]:
        if step == "the rest":
            plan = ledger.credit_shares(dict.fromkeys(range(len(lines)), Fraction(1)))
        elif isinstance(step, Decimal):
            if total + step > invoice.total:
                continue
            plan = ledger.credit_amount(step)
            if all(charge.amount >= 0 for charge in charges):
                assert abs(plan.sums.total - step) <= Decimal("0.01")
        else:
            pk = step[0] % len(lines)
            shares[pk] = max(shares[pk], step[1])
            plan = ledger.credit_shares({pk: Fraction(shares[pk])})
        total += plan.sums.total
        for pk, tax in plan.sums.taxes.items():
            taxes[pk] += tax.amount
            bases[pk] += tax.base
            assert abs(tax.amount - tax.base * PERCENTS[pk] / 100) < Decimal("0.04")
        ledger = replace(ledger, credited=[*ledger.credited, *plan.parts], credited_tax=dict(taxes))

    assert total == invoice.total
    assert {pk: (bases[pk], taxes[pk]) for pk in invoice.taxes} == invoice.taxes


def test_a_small_credit_beside_a_deduction_takes_its_own_share_of_the_tax():
    """The invoice is 0.10. A tenth of it is -0.04 untaxed, and 0.04 with a cent of tax."""
    lines = [
        Part("", lump(Decimal("-0.36")), (), line_id=0),
        Part("", lump(Decimal("0.38")), (1,), line_id=1),
    ]
    plan = Ledger("Invoice", "USD", lines, PERCENTS, [], {}).credit_amount(Decimal("0.01"))

    assert [part.net for part in plan.parts] == [Decimal("-0.04"), Decimal("0.04")]
    assert (plan.sums.taxes[1].amount, plan.sums.total) == (Decimal("0.01"), Decimal("0.01"))
