"""Random sequences of what a firm does, against a separate model. INVUP_TEST_EXAMPLES sets how many."""

import os
from contextlib import ExitStack, nullcontext
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from invoicing.contracts.runs import run_next_period
from invoicing.contracts.services import create_contract
from invoicing.invoices.drafts import delete_draft
from invoicing.invoices.models import Invoice
from invoicing.setup.services import update_settings
from invoicing.verify.queries import verify_books
from invup.firm_admin.services import update_firm
from invup.refusals import Refusal
from invup.tenancy.context import inside_firm
from rates.chain import Scope
from rates.editing.services import delete_rate, save_rate
from tests.books.model import Model, Time
from tests.factories import (
    ClientFactory,
    CreditNoteFactory,
    EntryFactory,
    FirmFactory,
    InvoiceFactory,
    MemberFactory,
    ProjectFactory,
    TaxFactory,
)
from tests.invoicing import actions
from timeentries.approvals.services import approve_weeks, reopen_week, submit_week
from timeentries.approvals.setup import set_approvals_required
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.rerating.preview import Action, Rerating
from timeentries.rerating.services import rerate_entries
from timeentries.services import delete_entry, edit_entry

START = date(2026, 3, 2)
days = st.integers(0, 20).map(lambda offset: START + timedelta(offset))
which = st.integers(0, 50)
policies = st.sampled_from(["at_creation", "at_invoice", "none"])
rates = st.sampled_from(["0", "80.25", "100", "135.03", "99.9999"]).map(Decimal)
durations = st.sampled_from([1, 600, 2400, 3000, 5401])
levels = st.sampled_from(
    [(), ("member",), ("project",), ("client",), ("project", "member"), ("client", "member")]
)


def pick(choices, index):
    return list(choices)[index % len(choices)]


def refused_if(condition):
    return pytest.raises(Refusal) if condition else nullcontext()


class Firm(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.firm_scope = ExitStack()
        self.firm_scope.enter_context(transaction.atomic())
        self.firm = firm = FirmFactory()
        self.firm_scope.enter_context(inside_firm(firm.pk))
        self.admin = MemberFactory(firm=firm, role="owner")
        self.members = [MemberFactory(firm=firm) for _ in range(2)]
        self.client = ClientFactory(firm=firm)
        self.projects = [ProjectFactory(firm=firm, client=self.client) for _ in range(2)]
        update_settings(actor=self.admin, tax_ids=[TaxFactory(actor=self.admin, percent=20).pk])
        self.contract = create_contract(
            actor=self.admin,
            client_id=self.client.pk,
            frequency="weekly",
            starts_on=START,
            rows=[{"calculation": "time"}],
        )
        self.model, self.rate_ids, self.weeks, self.billed_until = Model(self.client.pk), {}, {}, START

    def teardown(self):
        transaction.set_rollback(True)
        self.firm_scope.close()

    @initialize(
        policy=policies, rate=rates, days=st.lists(days, min_size=3, max_size=3), approvals=st.booleans()
    )
    def begin(self, policy, rate, days, approvals):
        self.change_rules(policy, "project_first")
        self.change_rate(("member",), 0, 0, None, rate)
        for index, day in enumerate(days):
            self.log(index, index // 2, day, 3000)
        set_approvals_required(actor=self.admin, required=approvals)

    @rule(policy=policies, precedence=st.sampled_from(["project_first", "member_first"]))
    def change_rules(self, policy, precedence):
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
            self.rate_ids[key] = save_rate(actor=self.admin, rate_id=self.rate_ids.get(key), **values).pk
            self.model.rates[key] = scope | {"currency": "USD", "bill": rate, "first": first, "last": None}
        elif key in self.rate_ids:
            delete_rate(actor=self.admin, rate_id=self.rate_ids.pop(key))
            del self.model.rates[key]

    @rule(member=which, project=which, day=days, seconds=durations)
    def log(self, member, project, day, seconds):
        member, project = pick(self.members, member), pick(self.projects, project)
        time = Time(member.pk, project.pk, day, seconds, approved=not self.firm.approvals_required)
        with refused_if(time.week in self.model.closed_weeks):
            self.model.entries[
                EntryFactory(member=member, project=project, minutes=seconds / 60, date=day).pk
            ] = time
            self.model.write(time)

    @precondition(lambda self: self.model.entries)
    @rule(entry=which, project=which, seconds=st.none() | durations)
    def change_or_delete(self, entry, project, seconds):
        pk, project = pick(self.model.entries, entry), pick(self.projects, project)
        time = self.model.entries[pk]
        with refused_if(time.holders or time.week in self.model.closed_weeks):
            if seconds is None:
                delete_entry(actor=self.admin, entry_id=pk)
                del self.model.entries[pk]
                return
            edit_entry(actor=self.admin, entry_id=pk, project=project, seconds=seconds)
            if (time.project, time.seconds) != (project.pk, seconds) and self.firm.approvals_required:
                time.approved = False
            moved, time.project, time.seconds = time.project != project.pk, project.pk, seconds
            if moved:
                self.model.write(time)

    @precondition(lambda self: self.firm.approvals_required and self.model.entries)
    @rule(entry=which)
    def approve_or_reopen(self, entry):
        chosen = pick(self.model.entries.values(), entry)
        week, closed = chosen.week, self.model.closed_weeks
        if week in closed:
            reopen_week(actor=self.admin, week_id=self.weeks[week])
        else:
            member = next(each for each in self.members if each.pk == chosen.member)
            submitted = submit_week(actor=member, member_id=member.pk, day=chosen.day)
            approve_weeks(actor=self.admin, step_ids=[step.pk for step in submitted.steps.all()])
            self.weeks[week] = submitted.pk
        closed ^= {week}
        for time in self.model.entries.values():
            if time.week == week:
                time.approved = week in closed or bool(time.holders and time.approved)

    @rule(unlock=st.booleans())
    def rerate(self, unlock):
        expected = self.model.rerate(unlock)
        with refused_if(not expected):
            saved = rerate_entries(
                actor=self.admin, rerating=Rerating(Action.UNLOCK if unlock else Action.RERATE)
            )
            assert saved.total.entries == expected

    @rule(again=st.sampled_from([False, False, True]), then_issue=st.booleans())
    def run_wizard(self, again, then_issue):
        ids = self.model.billable(again=again)
        with refused_if(not ids):
            invoice = InvoiceFactory(
                actor=self.admin, client=self.client, exclude_invoiced=not again, confirm_rebill=again
            )
            self.model.bill(invoice.pk, ids)
        if ids and then_issue:
            self.issue(len(self.model.invoices) - 1)

    @rule()
    def run_contract(self):
        self.billed_until += timedelta(7)
        ids = self.model.billable(through=self.billed_until - timedelta(1))
        run = {"actor": self.admin, "contract_id": self.contract.pk, "today": self.billed_until}
        invoice = run_next_period(**run).invoice
        assert run_next_period(**run) is None
        assert bool(invoice) == bool(ids)
        if ids:
            self.model.bill(invoice.pk, ids)

    def chosen_invoice(self, index):
        pk = pick(self.model.invoices, index)
        return Invoice(pk=pk), self.model.invoices[pk]

    @precondition(lambda self: self.model.invoices)
    @rule(index=which)
    def issue(self, index):
        invoice, bill = self.chosen_invoice(index)
        with refused_if(bill.status != "draft"):
            assert actions.issue(self.admin, invoice).number == f"{self.model.issued + 1:04}"
            self.model.issued, bill.status = self.model.issued + 1, "issued"

    @precondition(lambda self: self.model.invoices)
    @rule(index=which, unlock=st.booleans())
    def withdraw(self, index, unlock):
        invoice, bill = self.chosen_invoice(index)
        with refused_if(bill.status == "void" or bill.has_notes):
            if bill.status == "draft":
                delete_draft(actor=self.admin, invoice_id=invoice.pk, unlock=unlock)
                del self.model.invoices[invoice.pk]
            else:
                actions.void(self.admin, invoice, unlock=unlock)
            bill.status = "void"
            self.model.release(invoice.pk, bill.entries, unlock)

    @precondition(lambda self: any(bill.status == "issued" for bill in self.model.invoices.values()))
    @rule(index=which, amount=st.decimals("0.01", 60, places=2))
    def credit_an_amount(self, index, amount):
        invoice, bill = self.chosen_invoice(index)
        with refused_if(bill.status != "issued" or bill.credited + amount > bill.total):
            CreditNoteFactory(actor=self.admin, invoice=invoice, amount=amount)
            bill.credited, bill.has_notes = bill.credited + amount, True

    @precondition(lambda self: any(bill.status == "issued" for bill in self.model.invoices.values()))
    @rule(index=which, entry=st.none() | which)
    def credit_and_release(self, index, entry):
        """One entry, or all that is left. What one entry is worth has its own tests."""
        invoice, bill = self.chosen_invoice(index)
        left = sorted(bill.entries - bill.credited_entries)
        named = [pick(left, entry)] if left and entry is not None else []
        with refused_if(bill.status != "issued" or not left):
            note = CreditNoteFactory(actor=self.admin, invoice=invoice, entry_ids=named, release=True)
            bill.credited_entries |= set(named or left)
            bill.credited = (
                bill.total if bill.credited_entries == bill.entries else bill.credited + note.total
            )
            bill.has_notes = True
            self.model.release(invoice.pk, named or left, unlock=False)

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
        invoices = Invoice.objects.filter(kind="invoice").values_list("id", "status", "total", "credited")
        assert {pk: tuple(rest) for pk, *rest in invoices} == {
            pk: (bill.status, bill.total, bill.credited) for pk, bill in self.model.invoices.items()
        }

    @invariant()
    def verifies(self):
        assert [fault for verdict in verify_books(self.firm) for fault in verdict.faults] == []


def test_any_sequence_keeps_the_books(db):
    examples = int(os.environ.get("INVUP_TEST_EXAMPLES", "5"))
    run_state_machine_as_test(
        Firm,
        settings=settings(
            max_examples=examples,
            stateful_step_count=25,
            derandomize=True,
            # Shrinking a failure takes minutes, so only a long run does it.
            phases=list(Phase) if examples > 20 else [Phase.generate],
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
