"""What a firm does, each action played on both Invup and a separate model."""

from contextlib import ExitStack, contextmanager, nullcontext
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import (
    initialize,
    invariant,
    precondition,
    rule,
)

from invoicing.contracts.runs import run_next_period
from invoicing.contracts.services import create_contract
from invoicing.invoices.drafts import delete_draft
from invoicing.invoices.models import Invoice, ItemLink, Line
from invoicing.issuing.services import void_invoice
from invoicing.payments.models import Payment
from invoicing.payments.services import reverse_payment
from invoicing.setup.services import update_settings
from invoicing.verify.queries import verify_books
from invup.firm_admin.services import update_firm
from invup.models import AuditEvent
from invup.refusals import Refusal
from invup.tenancy.context import inside_firm
from rates.chain import Scope
from rates.directory.milestones.services import delete_milestone, update_milestone
from rates.directory.projects.services import update_project
from rates.editing.services import delete_rate, save_rate
from rates.models import Milestone, Rate
from tests.books import account
from tests.books.choices import amounts, pick, seldom, which
from tests.books.mistakes import error_of, mistakes
from tests.books.model import Item, Model, Time, cents
from tests.factories import (
    ISSUE_DAY,
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    FirmFactory,
    FixedFeeProjectFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    MemberFactory,
    MilestoneFactory,
    PaymentFactory,
    ProjectFactory,
    TaxFactory,
)
from tests.invoicing import actions
from timeentries.approvals.services import approve_weeks, reopen_week, submit_week
from timeentries.approvals.setup import set_approvals_required
from timeentries.expenses.models import Expense
from timeentries.expenses.services import add_expense, delete_expense
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.rerating.preview import Action, Rerating
from timeentries.rerating.services import rerate_entries
from timeentries.services import delete_entry, edit_entry
from timeentries.writedowns.services import set_billed_time

START, FEE = date(2026, 3, 2), Decimal(500)
days = st.integers(0, 20).map(lambda offset: START + timedelta(offset))
policies = st.sampled_from(["at_creation", "at_invoice", "none"])
rates = st.sampled_from(["0", "80.25", "100", "135.03", "99.9999"]).map(Decimal)
durations = st.sampled_from([1, 600, 2400, 3000, 5401])
levels = st.sampled_from(
    [(), ("member",), ("project",), ("client",), ("project", "member"), ("client", "member")]
)

REFUSABLE = [
    *("log", "edit", "delete", "write down", "rerate", "unlock", "run the wizard", "issue", "void"),
    *("credit an amount", "credit time", "pay", "refund"),
    *("plan a milestone", "complete a milestone", "delete an item"),
    *account.REFUSABLE,
]
OUTCOMES = {
    *(
        "change the rules",
        "save a rate",
        "delete a rate",
        "approve",
        "reopen",
        "bill again",
        "run a contract",
    ),
    *("delete a draft", "reverse a payment", "make mistakes"),
    *("log an expense", "credit an item", "change the billing"),
    *account.ALWAYS_DONE,
    *REFUSABLE,
    *(f"{action}, refused" for action in REFUSABLE),
}


def stored():
    return [
        list(model.objects.order_by("pk").values())
        for model in (AuditEvent, Entry, Invoice, Line, Payment, Rate)
    ]


class Firm(account.AccountRules):
    def __init__(self, seen):
        super().__init__()
        self.seen, self.has_erred, self.today = seen, False, ISSUE_DAY
        self.firm_scope = ExitStack()
        self.firm_scope.enter_context(transaction.atomic())
        self.firm = firm = FirmFactory()
        self.firm_scope.enter_context(inside_firm(firm.pk))
        self.admin = MemberFactory(firm=firm, role="owner")
        self.members = [MemberFactory(firm=firm) for _ in range(2)]
        self.client = ClientFactory(firm=firm)
        # Pays deposits, against which typed lines are billed.
        self.payer = ClientFactory(firm=firm)
        self.projects = [ProjectFactory(firm=firm, client=self.client) for _ in range(2)]
        self.fixed_fee = FixedFeeProjectFactory(firm=firm, client=self.client, fee=FEE)
        self.tax = TaxFactory(actor=self.admin, percent=20)
        update_settings(actor=self.admin, tax_ids=[self.tax.pk])
        self.contract = create_contract(
            actor=self.admin,
            client_id=self.client.pk,
            frequency="weekly",
            starts_on=START,
            rows=[{"calculation": "time"}],
            with_items=True,
        )
        self.model, self.rate_ids, self.weeks, self.billed_until = Model(self.client.pk), {}, {}, START

    def teardown(self):
        transaction.set_rollback(True)
        self.firm_scope.close()

    @contextmanager
    def doing(self, action, refused_if=False):
        with pytest.raises(Refusal) if refused_if else nullcontext():
            yield
        self.seen.add(f"{action}, refused" if refused_if else action)

    @initialize(
        policy=policies,
        rate=rates,
        days=st.lists(days, min_size=3, max_size=3),
        approvals=st.booleans(),
        billed=st.sampled_from([True, True, False]),
    )
    def begin(self, policy, rate, days, approvals, billed):
        self.change_rules(policy, "project_first")
        self.change_rate(("member",), 0, 0, None, rate)
        for index, day in enumerate(days):
            self.log(index, index // 2, day, 3000)
        self.plan_milestone(Decimal("120.01"), days[1])
        self.log_expense(days[2], Decimal("40.05"), 10)
        # Chance alone seldom gets as far as a refund.
        if billed:
            self.run_wizard(again=False, then_issue=True)
            self.pay_or_refund(0, None, wrong_way=False)
            self.credit_an_amount(0, Decimal(10))
            self.log(0, 0, days[0], 2400)
        set_approvals_required(actor=self.admin, required=approvals)

    @rule(policy=policies, precedence=st.sampled_from(["project_first", "member_first"]))
    def change_rules(self, policy, precedence):
        with self.doing("change the rules"):
            update_firm(actor=self.admin, rate_lock_policy=policy, rate_precedence=precedence)
        self.model.policy, self.model.precedence = policy, precedence

    @rule(level=levels, member=which, project=which, first=st.none() | days, rate=st.none() | rates)
    def change_rate(self, level, member, project, first, rate):
        parts = {
            "member": pick(self.members, member),
            "client": self.client,
            "project": pick(self.projects, project),
        }
        scope = {name: row.pk if name in level else None for name, row in parts.items()} | {"service": None}
        key = (*scope.values(), first)
        if rate is not None:
            values = {"scope": Scope(*scope.values()), "bill_rate": rate, "effective_from": first}
            with self.doing("save a rate"):
                self.rate_ids[key] = save_rate(actor=self.admin, rate_id=self.rate_ids.get(key), **values).pk
            self.model.rates[key] = scope | {"currency": "USD", "bill": rate, "first": first, "last": None}
        elif key in self.rate_ids:
            with self.doing("delete a rate"):
                delete_rate(actor=self.admin, rate_id=self.rate_ids.pop(key))
            del self.model.rates[key]

    @rule(member=which, project=which, day=days, seconds=durations)
    def log(self, member, project, day, seconds):
        member, project = pick(self.members, member), pick(self.projects, project)
        time = Time(member.pk, project.pk, day, seconds, approved=not self.firm.approvals_required)
        with self.doing("log", refused_if=time.week in self.model.closed_weeks):
            entry = EntryFactory(member=member, project=project, seconds=seconds, date=day)
            self.model.entries[entry.pk] = time
            self.model.write(time)

    @precondition(lambda self: self.model.entries)
    @rule(entry=which, project=which, seconds=st.none() | durations)
    def change_or_delete(self, entry, project, seconds):
        pk, project = pick(self.model.entries, entry), pick(self.projects, project)
        time = self.model.entries[pk]
        action = "delete" if seconds is None else "edit"
        with self.doing(action, refused_if=time.holders or time.week in self.model.closed_weeks):
            if seconds is None:
                delete_entry(actor=self.admin, entry_id=pk)
                del self.model.entries[pk]
                return
            edit_entry(actor=self.admin, entry_id=pk, project=project, seconds=seconds)
            if (time.project, time.seconds) != (project.pk, seconds) and self.firm.approvals_required:
                time.approved = False
            if time.seconds != seconds:
                time.billed = None
            moved, time.project, time.seconds = time.project != project.pk, project.pk, seconds
            if moved:
                self.model.write(time)

    @precondition(lambda self: self.model.entries)
    @rule(entry=which, seconds=st.sampled_from([None, 0]) | durations)
    def write_down(self, entry, seconds):
        pk = pick(self.model.entries, entry)
        time = self.model.entries[pk]
        with self.doing("write down", refused_if=time.holders):
            set_billed_time(actor=self.admin, entry_id=pk, billed_seconds=seconds)
            time.billed = seconds

    @precondition(lambda self: self.model.entries)
    @rule(entry=which)
    def approve_or_reopen(self, entry):
        set_approvals_required(actor=self.admin, required=True)
        chosen = pick(self.model.entries.values(), entry)
        week, closed = chosen.week, self.model.closed_weeks
        if week in closed:
            reopen_week(actor=self.admin, week_id=self.weeks[week])
        else:
            member = next(each for each in self.members if each.pk == chosen.member)
            submitted = submit_week(actor=member, member_id=member.pk, day=chosen.day)
            approve_weeks(actor=self.admin, step_ids=[step.pk for step in submitted.steps.all()])
            self.weeks[week] = submitted.pk
        self.seen.add("reopen" if week in closed else "approve")
        closed ^= {week}
        for time in self.model.entries.values():
            if time.week == week:
                time.approved = week in closed or bool(time.holders and time.approved)

    @rule(unlock=st.booleans(), new_rate=rates | st.none())
    def rerate(self, unlock, new_rate):
        if new_rate is not None:
            self.change_rate(("member",), 0, 0, None, new_rate)
        expected = self.model.rerate(unlock)
        with self.doing("unlock" if unlock else "rerate", refused_if=not expected):
            saved = rerate_entries(
                actor=self.admin, rerating=Rerating(Action.UNLOCK if unlock else Action.RERATE)
            )
            assert saved.total.entries == expected

    @rule(amount=st.decimals("0.01", 400, places=2), completed_on=st.none() | days)
    def plan_milestone(self, amount, completed_on):
        planned = sum(item.price for (source, _), item in self.model.items.items() if source == "milestone")
        with self.doing("plan a milestone", refused_if=planned + amount > FEE):
            made = MilestoneFactory(
                actor=self.admin, project=self.fixed_fee, amount=amount, completed_on=completed_on
            )
            self.model.items["milestone", made.pk] = Item(amount, completed_on)

    @precondition(lambda self: any(source == "milestone" for source, _ in self.model.items))
    @rule(index=which, day=st.none() | days)
    def complete_or_reopen(self, index, day):
        key = pick([key for key in self.model.items if key[0] == "milestone"], index)
        item = self.model.items[key]
        with self.doing("complete a milestone", refused_if=item.holder and day != item.day):
            update_milestone(actor=self.admin, milestone_id=key[1], today=ISSUE_DAY, completed_on=day)
            item.day = day

    @rule(day=days, amount=st.decimals("0.01", 90, places=2), markup=st.sampled_from([0, 10, 33]))
    def log_expense(self, day, amount, markup):
        values = {"date": day, "category": "Travel", "amount": amount, "markup_percent": Decimal(markup)}
        with self.doing("log an expense"):
            made = add_expense(actor=self.admin, project=self.projects[1], billable=True, **values)
        self.model.items["expense", made.pk] = Item(cents(amount * (100 + markup) / 100), day)

    @precondition(lambda self: self.model.items)
    @rule(index=which)
    def delete_item(self, index):
        source, pk = key = pick(self.model.items, index)
        delete = delete_milestone if source == "milestone" else delete_expense
        with self.doing("delete an item", refused_if=self.model.items[key].holder):
            delete(actor=self.admin, **{f"{source}_id": pk})
            del self.model.items[key]

    @rule()
    def change_billing(self):
        pk = self.projects[1].pk
        self.model.fixed_fee_projects ^= {pk}
        terms = (
            {"billing": "fixed_fee", "fee": FEE} if self.model.fixed_fee_projects else {"billing": "hourly"}
        )
        with self.doing("change the billing"):
            update_project(actor=self.admin, project_id=pk, **terms)

    @rule(again=seldom, then_issue=st.booleans())
    def run_wizard(self, again, then_issue):
        ids, items = self.model.billable(again=again), self.model.billable_items()
        rebills = ids != self.model.billable()
        with self.doing("bill again" if rebills else "run the wizard", refused_if=not (ids or items)):
            invoice = InvoiceFactory(
                actor=self.admin, client=self.client, exclude_invoiced=not again, confirm_rebill=again
            )
            self.model.bill(invoice.pk, ids, items)
        if (ids or items) and then_issue:
            self.issue(len(self.model.invoices) - 1)

    @rule()
    def run_contract(self):
        self.billed_until += timedelta(7)
        last = self.billed_until - timedelta(1)
        ids, items = self.model.billable(through=last), self.model.billable_items(through=last)
        run = {"actor": self.admin, "contract_id": self.contract.pk, "today": self.billed_until}
        invoice = run_next_period(**run).invoice
        assert run_next_period(**run) is None
        assert bool(invoice) == bool(ids or items)
        if invoice:
            self.model.bill(invoice.pk, ids, items)
            self.seen.add("run a contract")

    def chosen_invoice(self, index, among=None):
        pk = pick(among or self.model.invoices, index)
        return Invoice(pk=pk), self.model.invoices[pk]

    def for_work(self):
        """Invoices that have nothing to do with deposits, if any of them is issued."""
        bills = {pk: bill for pk, bill in self.model.invoices.items() if bill.client == self.client.pk}
        return bills if any(bill.status == "issued" for bill in bills.values()) else {}

    def credit(self, invoice, **credit):
        return CreditNoteFactory(actor=self.admin, invoice=invoice, issued_on=self.today, **credit)

    @precondition(lambda self: self.model.invoices)
    @rule(index=which)
    def issue(self, index):
        invoice, bill = self.chosen_invoice(index)
        with self.doing("issue", refused_if=bill.status != "draft"):
            assert actions.issue(self.admin, invoice, self.today).number == f"{self.model.issued + 1:04}"
            self.model.issued, bill.status, bill.issued_on = self.model.issued + 1, "issued", self.today

    @precondition(lambda self: self.model.invoices)
    @rule(index=which, unlock=st.booleans())
    def withdraw(self, index, unlock):
        invoice, bill = self.chosen_invoice(index)
        action = "delete a draft" if bill.status == "draft" else "void"
        is_held = bill.has_notes or bill.paid or bill.write_offs or self.model.deducted_of(invoice.pk)
        with self.doing(action, refused_if=bill.status == "void" or is_held):
            if bill.status == "draft":
                delete_draft(actor=self.admin, invoice_id=invoice.pk, unlock=unlock)
                del self.model.invoices[invoice.pk]
            else:
                void_invoice(actor=self.admin, invoice_id=invoice.pk, voided_on=self.today, unlock=unlock)
            bill.status = "void"
            self.model.release(invoice.pk, bill.entries, unlock)
            self.model.release_items(bill, bill.items)

    @precondition(lambda self: self.for_work())
    @rule(index=which, amount=st.decimals("0.01", 60, places=2))
    def credit_an_amount(self, index, amount):
        invoice, bill = self.chosen_invoice(index, self.for_work())
        is_too_much = bill.credited + amount > bill.total or bill.bars(amount)
        with self.doing("credit an amount", refused_if=bill.status != "issued" or is_too_much):
            self.credit(invoice, amount=amount)
            bill.credited, bill.has_notes = bill.credited + amount, True

    @precondition(lambda self: self.for_work())
    @rule(index=which, entry=st.none() | which)
    def credit_and_release(self, index, entry):
        """One entry, or all that is left. What one entry is worth has its own tests."""
        invoice, bill = self.chosen_invoice(index, self.for_work())
        while bill.write_offs:
            self.reverse_write_off(0)
        left = sorted(bill.entries - bill.credited_entries)
        named = [pick(left, entry)] if left and entry is not None else []
        with self.doing("credit time", refused_if=bill.status != "issued" or not (left or bill.items)):
            note = self.credit(invoice, entry_ids=named, release=True)
            bill.credited_entries |= set(named or left)
            self.model.release(invoice.pk, named or left, unlock=False)
            self.model.release_items(bill, [] if named else bill.items)
            bill.add_note(note.total)

    def issued_items(self):
        bills = self.model.invoices.items()
        return [
            (pk, key)
            for pk, bill in bills
            if bill.status == "issued" and not bill.write_offs
            for key in sorted(bill.items)
        ]

    @precondition(lambda self: self.issued_items())
    @rule(index=which)
    def credit_an_item(self, index):
        pk, key = pick(self.issued_items(), index)
        line_id = ItemLink.objects.get(released=False, **dict([key])).line_id
        with self.doing("credit an item"):
            note = self.credit(Invoice(pk=pk), line_ids=[line_id], release=True)
        self.model.release_items(self.model.invoices[pk], [key])
        self.model.invoices[pk].add_note(note.total)

    @precondition(lambda self: self.model.invoices)
    @rule(index=which, amount=amounts, wrong_way=seldom)
    def pay_or_refund(self, index, amount, wrong_way):
        """Without an amount, all that is open."""
        invoice, bill = self.chosen_invoice(index)
        refund = (bill.owed < 0) != wrong_way
        sign = -1 if refund else 1
        amount = amount or abs(bill.owed) or Decimal(1)
        with self.doing("refund" if refund else "pay", refused_if=amount > sign * bill.owed):
            payment = PaymentFactory(
                actor=self.admin, invoice=invoice, amount=amount, refund=refund, paid_on=self.today
            )
            bill.payments[payment.pk] = sign * amount

    @precondition(lambda self: any(bill.payments for bill in self.model.invoices.values()))
    @rule(index=which, payment=which)
    def reverse(self, index, payment):
        pk, bill = pick([each for each in self.model.invoices.items() if each[1].payments], index)
        payment = pick(bill.payments, payment)
        with pytest.raises(Refusal) if bill.needs([payment]) else self.doing("reverse a payment"):
            reverse_payment(actor=self.admin, invoice_id=pk, payment_id=payment, reversed_on=self.today)
            self.model.unpay(payment)

    @precondition(lambda self: not self.has_erred and self.today == ISSUE_DAY)
    @rule(project=which)
    def make_mistakes(self, project):
        """Each is refused and leaves no trace. The rows that they are tried on are then rolled back."""
        self.has_erred, project = True, pick(self.projects, project)
        with self.doing("make mistakes"), transaction.atomic():
            entry = EntryFactory(member=self.admin, project=project)
            draft = ManualInvoiceFactory(actor=self.admin, client=self.client)
            invoice = ManualInvoiceFactory(actor=self.admin, client=self.client, issued=True)
            before = stored()
            for error, request in mistakes(self.admin, self.members[0], project, entry.pk, draft, invoice):
                assert error_of(request) is error, request
            assert stored() == before
            transaction.set_rollback(True)

    @invariant()
    def agrees_with_the_model(self):
        priced = price_entries(self.firm, list(Entry.objects.all()))
        assert {
            each.entry.pk: (
                (each.rate, each.source),
                each.entry.is_locked,
                each.entry.invoiced,
                each.entry.approved,
            )
            for each in priced
        } == {
            pk: (self.model.rate_of(time), bool(time.lock), bool(time.holders), time.approved)
            for pk, time in self.model.entries.items()
        }
        assert {
            (model._meta.model_name, pk): invoiced
            for model in (Milestone, Expense)
            for pk, invoiced in model.objects.values_list("id", "invoiced")
        } == {key: bool(item.holder) for key, item in self.model.items.items()}
        invoices = Invoice.objects.filter(kind="invoice").values_list(
            "id", "status", "total", "credited", "paid"
        )
        assert {pk: tuple(rest) for pk, *rest in invoices} == {
            pk: (bill.status, bill.total, bill.credited, bill.paid)
            for pk, bill in self.model.invoices.items()
        }

    @invariant()
    def verifies(self):
        assert [fault for verdict in verify_books(self.firm) for fault in verdict.faults] == []
