from datetime import date
from decimal import Decimal
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from rates.book import Grading, Outcome, ProjectFacts, RateBook, RateRow, Work
from rates.chain import Scope
from tests.randomness import examples
from tests.rates import naive

LEVELS = [
    *("project-service-member", "member-service", "project-service", "service", "project-member"),
    *("project", "client-member", "client", "member", "firm", "project-grade", "client-grade", "grade"),
]
COST_LEVELS = ("project-member", "project-grade", "member", "grade", "project")
# Few values of each, so that rows and entries meet often.
IDS = [1, 1, 2]
DAYS = [date(2026, 1, day) for day in range(1, 7)]
CURRENCIES = ["USD", "USD", "EUR"]
AMOUNTS = [*[None] * 10, *map(Decimal, range(10))]
OPEN_OR_DAYS = [None] * len(DAYS) + DAYS
ids = st.sampled_from(IDS)


def combinations(*choices):
    """One draw for several values, as drawing takes far longer than the resolver does."""
    return st.sampled_from(list(product(*choices)))


def rate_row(scope, period, amounts):
    (level, currency, *keys), (first, last), (bill, cost) = scope, period, amounts
    return {
        **{key: pk if key in level.split("-") else None for key, pk in zip(naive.KEYS, keys, strict=True)},
        "currency": currency,
        "bill": bill,
        "cost": cost if level in COST_LEVELS else None,
        "first": first,
        "last": max(first, last) if first and last else last,
    }


rate_rows = st.builds(
    rate_row,
    combinations(LEVELS, CURRENCIES, *[IDS] * len(naive.KEYS)),
    combinations(OPEN_OR_DAYS, OPEN_OR_DAYS),
    combinations(AMOUNTS, AMOUNTS),
)
kinds_of_work = combinations(IDS, IDS, [None] * len(IDS) + IDS, DAYS, CURRENCIES).map(Work._make)


@examples(300)
@given(
    rows=st.lists(
        rate_rows,
        min_size=6,
        max_size=30,
        unique_by=lambda row: tuple(row[key] for key in (*naive.KEYS, "currency", "first")),
    ),
    projects=st.fixed_dictionaries({pk: st.tuples(st.none() | ids, st.booleans()) for pk in (1, 2)}),
    non_billable=st.sampled_from([set(), {2}]),
    precedence=st.sampled_from(["project_first", "member_first"]),
    gradings=st.dictionaries(combinations(IDS, OPEN_OR_DAYS), st.sampled_from([*IDS, None]), max_size=6),
    works=st.lists(kinds_of_work, min_size=4, max_size=10),
)
def test_the_resolver_agrees_with_a_naive_reading(rows, projects, non_billable, precedence, gradings, works):
    book = RateBook(
        rows=[
            RateRow(
                pk,
                Scope(*(row[key] for key in naive.KEYS)),
                *(row[key] for key in ("currency", "bill", "cost", "first", "last")),
            )
            for pk, row in enumerate(rows)
        ],
        projects={pk: ProjectFacts(*facts) for pk, facts in projects.items()},
        non_billable_service_ids=non_billable,
        precedence=precedence,
        home_currency="USD",
        gradings=[Grading(member, first, grade) for (member, first), grade in gradings.items()],
    )
    for work in works:
        client, uses_services = projects[work.project_id]
        entry = dict(zip(("member", "project", "service", "date", "currency"), work, strict=True))
        entry["client"], entry["grade"] = client, naive.grade(gradings, entry)
        expected = naive.bill_rate(
            rows,
            entry,
            uses_services=uses_services,
            service_is_billable=work.service_id not in non_billable,
            precedence=precedence,
        )

        assert book.bill_rate(work) == expected
        assert book.cost_rate(work) == naive.cost_rate(rows, entry, "USD")
        used = [(s.rate, s.source) for s in book.explain_bill_rate(work) if s.outcome is Outcome.USED]
        assert used == ([] if expected[0] is None else [expected])
        costs = [step.rate for step in book.explain_cost_rate(work) if step.outcome is Outcome.USED]
        assert costs == [rate for rate in [naive.cost_rate(rows, entry, "USD")] if rate is not None]
