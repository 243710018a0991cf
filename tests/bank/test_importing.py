import json
from io import StringIO

import pytest
from django.core.management import call_command

from invoicing.bank.models import BankTransaction
from invoicing.bank.queries import State, transactions_in
from invup.refusals import Forbidden, Invalid, Refusal
from tests.bank.files import camt, entry, mt940, ofx, part, table, upload
from tests.threads import race

ROW = "2026-03-20,Ann Example,Thanks,100.00"


def waiting(actor):
    return [line.amount for line in transactions_in(actor, State.WAITING)]


def test_overlap_adds_nothing_twice_and_equal_payments_stay_two(accountant):
    files = [
        table(ROW),
        table(ROW, ROW, "2026-03-21,Bo,Hi,7"),
        table(ROW, ROW),
        table(ROW.replace("Ann", "Cy")),
    ]
    results = [upload(accountant, each) for each in files]
    assert [(each.created, each.skipped) for each in results] == [(1, 0), (2, 1), (0, 2), (1, 0)]
    assert waiting(accountant) == [100, 100, 100, 7]


def test_the_banks_ids_and_accounts_tell_equal_payments_apart(accountant):
    one, other = (entry("100", part(name="Ann"), ref=ref) for ref in ("REF0000001", "REF0000002"))
    files = [camt(one), camt(other), camt(other, one), camt(one, account="DE02000000000099999999")]
    assert [upload(accountant, each).created for each in files] == [1, 1, 0, 1]


def test_one_payment_in_four_formats_is_one(accountant):
    files = [
        camt(entry("100", part(name="Ann Example", text="Thanks"), ref="A")),
        mt940(":61:260320C100,NTRFNONREF//B", ":86:166?20THANKS?32ANN EXAMPLE"),
        ofx("<TRNAMT>100<FITID>C<NAME>EXAMPLE A"),
        table(ROW),
        table("2026-03-20,Bo Sample,Hello,100"),
    ]
    assert [upload(accountant, each).created for each in files] == [1, 0, 0, 0, 1]


@pytest.mark.parametrize("order", [1, -1])
def test_a_batch_and_its_parts_count_once(accountant, order):
    for each in [camt(entry("24")), camt(entry("24", part("15", "A"), part("9", "B")), tag="Ntfctn")][
        ::order
    ] * 2:
        upload(accountant, each)
    assert waiting(accountant) == [15, 9]


def test_a_refused_file_changes_nothing(accountant, staff):
    with pytest.raises(Invalid):
        upload(accountant, table(ROW, "2026-03-21,Bo,Hi,seven"))
    with pytest.raises(Forbidden):
        upload(staff, table(ROW))
    assert not BankTransaction.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_two_uploads_at_once_add_one_payment(firm, accountant):
    race(firm, [lambda: upload(accountant, table(ROW))] * 2)
    assert waiting(accountant) == [100]


def test_the_command(firm, owner, tmp_path):
    (file := tmp_path / "bank.csv").write_text(table("03/04/2026,Ann,Hi,1.5", "03/04/2026,Bo,Rent,-9"))

    def run(*flags):
        call_command(
            "import_bank", firm.slug, file, "--json", *flags, stdout=(out := StringIO()), stderr=StringIO()
        )
        return json.loads(out.getvalue())

    with pytest.raises(Refusal, match="--date-order dmy for “3 April 2026"):
        run()
    first = {"credits": 1, "credit_total": "1.50", "created": 1, "skipped": 0}
    flags = ["--date-order", "mdy", "--currency", "CHF"]
    assert run(*flags, "--dry-run") == run(*flags) == first
    assert run(*flags) == first | {"created": 0, "skipped": 1}
    assert [(str(line.booked_on), line.currency) for line in BankTransaction.objects.all()] == [
        ("2026-03-04", "CHF")
    ]
