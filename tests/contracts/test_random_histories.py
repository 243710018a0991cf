"""Terms change, invoices are withdrawn and time comes late, in any order. Figures must be the oracle's."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from hypothesis import HealthCheck, Phase, given
from hypothesis import strategies as st

from invoicing.contracts.product_services import create_product, update_product
from invoicing.contracts.runs import bill_again, run_next_period
from invoicing.contracts.services import save_row
from invoicing.invoices.drafts import delete_draft
from invoicing.issuing.services import void_invoice
from invoicing.verify.queries import verify_books
from tests.contracts.oracle import MONTHS, OWN_RATE, Oracle
from tests.contracts.running import balances, log_hours, monthly
from tests.factories import ProjectFactory, RateFactory
from tests.invoicing.actions import issue
from tests.randomness import LONG_RUN, examples

CHOICES = {
    "fee": (1000, 2000, 3000),
    "hours": (3, 8, 15),
    "carry": (False, True),
    "overage": (None, 150, 200),
    "hourly": (90, 110, 135),
    "fixed": (7, 40),
}
# For the retainer, the hourly product and the fixed fee: each term's field.
FIELDS = (
    {"fee": "price", "hours": "included_seconds", "carry": "carry_over", "overage": "overage_rate"},
    {"hourly": "price"},
    {"fixed": "price"},
)
STEPS = 30


def day(month, number=1):
    return date(2026, month + 1, number)


def values_of(terms, fields):
    def stored(name, value):
        if name == "hours":
            return value * 3600
        return value if name == "carry" or value is None else Decimal(value)

    return {field: stored(name, terms[name]) for name, field in fields.items() if name in terms}


class Play:
    """Does each step to Invup and to the oracle. `month` is the first that has had no run."""

    def __init__(self, random, actor, projects):
        self.random, self.actor, self.projects = random, actor, projects
        terms = {name: random.choice(choices) for name, choices in CHOICES.items()}
        retainer, hourly, fixed = (values_of(terms, fields) for fields in FIELDS)
        self.product = create_product(actor=actor, name="Help", calculation="hourly", **hourly)
        self.contract = monthly(
            actor,
            projects[0].client,
            {"calculation": "retainer", "project_ids": [projects[0].pk], **retainer},
            {"product_id": self.product.pk},
            {"calculation": "fixed", **fixed},
            starts_on=day(0),
        )
        self.on = {"actor": actor, "contract_id": self.contract.pk}
        self.oracle, self.month, self.standing, self.withdrawn = Oracle(terms), 0, {}, {}

    def log(self):
        month = self.random.choice([self.month, self.random.randint(0, self.month)])
        count, on_retainer = self.random.randint(1, 9), self.random.random() < 0.8
        log_hours(self.actor, self.projects[not on_retainer], day(month, self.random.randint(1, 28)), count)
        self.oracle.log(month, count, on_retainer)

    def change(self):
        place = self.random.choice([0, 0, 0, 1, 2])
        names = self.random.sample(list(FIELDS[place]), self.random.randint(1, len(FIELDS[place])))
        terms = {name: self.random.choice(CHOICES[name]) for name in names}
        month = self.month + self.random.choice([0, 0, 1, 2])
        values = values_of(terms, FIELDS[place]) | {"terms_from": day(month, self.random.randint(1, 28))}
        if place == 1:
            update_product(actor=self.actor, product_id=self.product.pk, **values)
        else:
            save_row(**self.on, row_id=self.contract.rows.all()[place].pk, **values)
        self.oracle.change(month, terms)

    def run(self):
        if self.month < MONTHS - 3:
            self.month += 1
            self._check(self.month - 1, run_next_period(**self.on, today=day(self.month)))

    def withdraw(self):
        if self.standing:
            month = self.random.choice(list(self.standing))
            run = self.withdrawn[month] = self.standing.pop(month)
            # Issuing makes a PDF, which is slow.
            if self.random.random() < 0.25:
                issue(self.actor, run.invoice, day(self.month))
                void_invoice(actor=self.actor, invoice_id=run.invoice_id, voided_on=day(self.month))
            else:
                delete_draft(actor=self.actor, invoice_id=run.invoice_id)
            self.oracle.withdraw(month)

    def bill_again(self):
        if self.withdrawn:
            month, own_terms = self.random.choice(list(self.withdrawn)), self.random.random() < 0.5
            if not own_terms:
                self.oracle.terms[month] = dict(self.oracle.terms[self.month])
            run_id = self.withdrawn.pop(month).pk
            self._check(
                month, bill_again(**self.on, run_id=run_id, own_terms=own_terms, today=day(self.month))
            )

    def _check(self, month, run):
        self.standing[month] = run
        assert run.invoice.total == self.oracle.bill(month)


def test_invoices_and_balances_are_the_oracles(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=OWN_RATE)
    projects = [project, ProjectFactory(firm=firm, client=customer)]

    @examples(
        4, phases=list(Phase) if LONG_RUN else [Phase.generate], suppress_health_check=[HealthCheck.too_slow]
    )
    @given(st.randoms(use_true_random=True))
    def check(random):
        with transaction.atomic():
            play = Play(random, admin, projects)
            actions = [play.log, play.change, play.run, play.withdraw, play.bill_again]
            for action in random.choices(actions, weights=[5, 2, 3, 1, 2], k=STEPS):
                action()
                shown = balances(play.contract, day(play.month))
                assert [each.over / 3600 for each in shown] == play.oracle.hours_over(play.month)
            assert [fault for verdict in verify_books(firm) for fault in verdict.faults] == []
            transaction.set_rollback(True)

    check()
