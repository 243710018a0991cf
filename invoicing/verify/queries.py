import json
from typing import NamedTuple

from django.db import connection

from invoicing.verify.checks import CHECKS, PRELUDE
from invup.models import Firm

FAULTS_NAMED = 100


class Fault(NamedTuple):
    message: str
    invoice_id: int | None


class Verdict(NamedTuple):
    claim: str
    # The first of them, where there are very many.
    faults: list[Fault]
    found: int


def verify_books(firm: Firm) -> list[Verdict]:
    """The caller has entered the firm."""
    verdicts = []
    with connection.cursor() as cursor:
        for check in CHECKS:
            faults, found = [], 0
            for statement in check.statements:
                cursor.execute(
                    f"{PRELUDE} SELECT *, count(*) OVER () FROM ({statement}) AS fault "
                    "ORDER BY 1 LIMIT %(most)s",
                    {"firm": firm.pk, "places": json.dumps(firm.currency_decimals), "most": FAULTS_NAMED},
                )
                rows = cursor.fetchall()
                faults += [Fault(message, invoice_id) for message, invoice_id, _ in rows]
                found += rows[0][-1] if rows else 0
            verdicts.append(Verdict(check.claim, faults, found))
    return verdicts
