import re
from datetime import UTC, date, datetime
from io import StringIO

import time_machine
from django.core.management import call_command
from django.db.models import Max, Min

from invoicing.invoices.models import Invoice, Line, Link
from invoicing.invoices.review_models import Review
from invup.models import Firm, Member, User
from invup.tenancy.context import inside_firm
from rates.models import Milestone
from tests.books.tie_out import check_tie_out, column
from tests.documents.profiled import accepted
from timeentries.expenses.models import Expense
from timeentries.models import Entry


def run():
    call_command("create_demo", stdout=(output := StringIO()))
    return output.getvalue()


@time_machine.travel(datetime(2027, 3, 10, 12, tzinfo=UTC))
def test_the_demo_has_six_months_of_history_and_is_made_once(db):
    printed = run()

    assert run() == printed
    password, email = re.search(r"password (\S+) as:\s+(\S+)", printed).groups()
    assert User.objects.get(email=email).check_password(password)
    with inside_firm(Firm.objects.get().pk):
        span = Entry.objects.aggregate(first=Min("date"), last=Max("date"))
        assert span == {"first": date(2026, 9, 1), "last": date(2027, 3, 10)}
        assert set(Invoice.objects.values_list("status", flat=True)) == {"draft", "issued", "void"}
        assert set(Invoice.objects.values_list("currency", flat=True)) == {"USD", "EUR"}
        assert list(Line.objects.filter(unit="day").values_list("quantity", "amount")) == [(2.5, 3125)]
        assert Link.objects.filter(source="project-grade-rate").exists()
        assert Review.objects.get().state == "waiting"
        assert set(Expense.objects.filter(billable=True).values_list("invoiced", flat=True)) == {True, False}
        assert list(Milestone.objects.exclude(completed_on=None).values_list("amount", flat=True)) == [3600]
        german = Invoice.objects.filter(letterhead__einvoice_profile="xrechnung")
        assert [accepted(invoice) for invoice in german]

        starts = [date(2026 + month // 12, month % 12 + 1, 1) for month in range(8, 16)]
        periods = check_tie_out(
            Member.objects.get(role="owner"), [*starts[:-1], date(2027, 3, 6), starts[-1]]
        )
        assert [column(rolls, "rebilled") for rolls in periods] == [{}] * len(periods)
        assert all(column(rolls, "worked") for rolls in periods)
