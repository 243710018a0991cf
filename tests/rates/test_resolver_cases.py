from datetime import date
from decimal import Decimal

import pytest

from rates.book import Outcome, Work
from rates.queries import load_rate_book
from tests.factories import DAY, EntryFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.rows import configure
from timeentries.pricing import price_entries

PARTS = {"M": "member", "P": "project", "S": "service", "C": "client"}


def set_rates(firm, text, rows):
    for item in filter(None, text.split(", ")):
        scope, value = item.split()
        RateFactory(
            firm=firm, bill_rate=value, **{PARTS[letter]: rows[PARTS[letter]] for letter in scope.strip("F")}
        )


@pytest.mark.parametrize(
    ("setting", "rates", "rate", "source"),
    [
        ("services", "M 275, S 250, P 200, PS 300, PSM 325", 325, "project-service-member-rate"),
        ("", "M 95", 95, "member-rate"),
        ("", "M 120, P 130, PM 150", 150, "project-member-rate"),
        ("services", "M 140, P 160, S 175, PS 200", 200, "project-service-rate"),
        ("services", "M 250, P 280, S 300, MS 350, PSM 275", 275, "project-service-member-rate"),
        ("services", "S 150, PS 200, MS 95", 95, "member-service-rate"),
        ("services", "M 120, P 130, PM 150", 130, "project-rate"),
        ("services non-billable", "PSM 325", 0, "non-billable"),
        ("services none-on-entry", "S 250, PM 150, P 130", 150, "project-member-rate"),
        ("", "M 120, P 0", 0, "project-rate"),
        ("", "M 120, C 110", 110, "client-rate"),
        ("", "M 120, C 110, CM 115", 115, "client-member-rate"),
        ("", "F 80", 80, "firm-rate"),
        ("member_first", "M 120, P 130", 120, "member-rate"),
        ("EUR", "M 120", None, "no-rate"),
        ("", "", None, "no-rate"),
    ],
)
def test_the_first_level_with_a_rate_wins(firm, staff, customer, setting, rates, rate, source):
    if "member_first" in setting:
        configure(firm, rate_precedence="member_first")
    service = ServiceFactory(firm=firm, billable="non-billable" not in setting)
    project = ProjectFactory(
        firm=firm,
        client=customer,
        services=[service] if "services" in setting else [],
        currency="EUR" if "EUR" in setting else "USD",
    )
    set_rates(firm, rates, {"member": staff, "project": project, "service": service, "client": customer})
    on_entry = service if "services" in setting and "none-on-entry" not in setting else None

    [priced] = price_entries(firm, [EntryFactory(member=staff, project=project, service=on_entry)])

    assert (priced.rate, priced.source) == (rate, source)


@pytest.mark.parametrize(
    ("day", "rate"), [(date(2026, 5, 31), 100), (date(2026, 6, 30), 80), (date(2026, 7, 1), 100)]
)
def test_a_dated_rate_interrupts_an_open_ended_one(firm, staff, project, day, rate):
    RateFactory(firm=firm, bill_rate=100, project=project)
    RateFactory(
        firm=firm,
        bill_rate=80,
        project=project,
        effective_from=date(2026, 6, 1),
        effective_to=date(2026, 6, 30),
    )

    assert load_rate_book(firm).bill_rate(Work(staff.pk, project.pk, None, day, "USD")).rate == rate


def test_the_explanation_gives_each_level_its_outcome(firm, staff, project):
    RateFactory(firm=firm, bill_rate=150, project=project, member=staff, effective_from=date(2027, 1, 1))
    RateFactory(firm=firm, bill_rate=140, project=project, currency="EUR")
    RateFactory(firm=firm, bill_rate=110, client=project.client)
    RateFactory(firm=firm, bill_rate=120, member=staff)

    steps = load_rate_book(firm).explain_bill_rate(Work(staff.pk, project.pk, None, DAY, "USD"))

    assert [(step.source, step.outcome, step.rate) for step in steps] == [
        ("project-member-rate", Outcome.NOT_IN_FORCE, Decimal(150)),
        ("project-rate", Outcome.OTHER_CURRENCY, Decimal(140)),
        ("client-member-rate", Outcome.NOT_SET, None),
        ("client-rate", Outcome.USED, Decimal(110)),
        ("member-rate", Outcome.OUTRANKED, Decimal(120)),
        ("firm-rate", Outcome.NOT_SET, None),
    ]
