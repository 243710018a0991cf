from datetime import timedelta
from decimal import Decimal

from hypothesis import HealthCheck, Phase
from hypothesis.stateful import run_state_machine_as_test

from tests.books.machine import OUTCOMES, START, Firm
from tests.randomness import LONG_RUN, examples

NEXT_WEEK = START + timedelta(7)
# A few random sequences miss the rarer outcomes, so this one is planned to meet them all.
TOUR = [
    (Firm.begin, "at_creation", Decimal(100), [START, START, START], False, False),
    (Firm.rerate, False, None),
    (Firm.rerate, False, Decimal("135.03")),
    (Firm.rerate, True, None),
    (Firm.rerate, True, None),
    (Firm.change_rate, ("project",), 0, 0, None, Decimal("80.25")),
    (Firm.change_rate, ("project",), 0, 0, None, None),
    (Firm.change_or_delete, 0, 1, 5401),
    (Firm.write_down, 0, 2400),
    (Firm.run_contract,),
    (Firm.change_or_delete, 0, 0, 600),
    (Firm.change_or_delete, 0, 0, None),
    (Firm.write_down, 0, 600),
    (Firm.run_wizard, False, False),
    (Firm.withdraw, 0, False),
    (Firm.run_wizard, False, True),
    (Firm.issue, 0),
    (Firm.run_wizard, True, True),
    (Firm.withdraw, 1, True),
    (Firm.pay_or_refund, 0, Decimal(5), False),
    (Firm.withdraw, 0, False),
    (Firm.reverse, 0, 0),
    (Firm.pay_or_refund, 0, None, True),
    (Firm.pay_or_refund, 0, None, False),
    (Firm.pay_or_refund, 0, None, False),
    (Firm.credit_an_amount, 0, Decimal("12.03")),
    (Firm.credit_an_amount, 1, Decimal(1)),
    (Firm.credit_and_release, 0, 1),
    (Firm.credit_and_release, 1, None),
    (Firm.pay_or_refund, 0, None, False),
    (Firm.reverse, 0, 0),
    (Firm.log, 0, 0, NEXT_WEEK, 600),
    (Firm.approve_or_reopen, 3),
    (Firm.log, 0, 0, NEXT_WEEK, 600),
    (Firm.approve_or_reopen, 3),
    (Firm.change_or_delete, 3, 0, None),
    (Firm.plan_milestone, Decimal(400), None),
    (Firm.plan_milestone, Decimal(300), None),
    (Firm.complete_or_reopen, 1, START),
    (Firm.log_expense, START, Decimal("0.05"), 10),
    (Firm.change_billing,),
    (Firm.run_wizard, False, True),
    (Firm.complete_or_reopen, 1, None),
    (Firm.delete_item, 2),
    (Firm.credit_an_item, -1),
    (Firm.delete_item, 2),
    (Firm.change_billing,),
    (Firm.make_mistakes, 0),
    (Firm.log_expense, START, Decimal(80), 0),
    (Firm.run_wizard, False, True),
    (Firm.write_off, -1, Decimal(5)),
    (Firm.write_off, 1, None),
    (Firm.close_month, True),
    (Firm.close_month, False),
    (Firm.remit, Decimal(10), True),
    (Firm.remit, Decimal(900), False),
    (Firm.reverse_write_off, 0),
    (Firm.apply, -1, Decimal(6)),
    (Firm.apply, -1, None),
    (Firm.reopen_month,),
    (Firm.remit, Decimal(10), True),
    (Firm.refund_from_account, 1, Decimal(2000)),
    (Firm.refund_from_account, 1, Decimal(4)),
    (Firm.reverse_remittance, 1),
    (Firm.ask_for_a_deposit, Decimal(100)),
    (Firm.deduct_a_deposit, Decimal("70.01"), True),
    (Firm.close_month, False),
    (Firm.reverse_remittance, 0),
    (Firm.credit_a_deposit, 0, Decimal(30)),
    (Firm.withdraw, -2, False),
    (Firm.withdraw, -1, False),
    (Firm.credit_a_deposit, 0, Decimal(30)),
    (Firm.deduct_a_deposit, Decimal(90), True),
    (Firm.tie_out,),
]


def test_every_action_keeps_the_books_whether_done_or_refused(db):
    firm = Firm(seen := set())
    try:
        for action, *arguments in TOUR:
            action(firm, *arguments)
            firm.agrees_with_the_model()
            firm.agrees_on_the_account()
            firm.verifies()
    finally:
        firm.teardown()
    assert seen == OUTCOMES


def test_any_sequence_keeps_the_books(db):
    seen = set()
    options = examples(
        6,
        stateful_step_count=25,
        # Shrinking a failure takes minutes, so only a long run does it.
        phases=list(Phase) if LONG_RUN else [Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Firm(seen), settings=options)
    assert len(seen) > len(OUTCOMES) / 3
