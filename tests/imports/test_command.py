import json
import re

import pytest
from django.core.management import call_command

from invup.refusals import Refusal
from tests.factories import MemberFactory
from tests.imports import trackers
from tests.imports.files import harvest
from timeentries.models import Entry, Import


@pytest.fixture
def run(owner, tmp_path, capsys):
    def run(text, *options):
        (file := tmp_path / "time.csv").write_text(text)
        call_command("import_time", "sample", str(file), *options)
        return capsys.readouterr()

    return run


def test_totals_of_a_dry_run_an_import_and_a_repeat(run):
    totals = {"rows": 3, "seconds": 13_800, "first_date": "2026-03-02", "last_date": "2026-03-16"}
    new, known = {"created": 3, "skipped": 0}, {"created": 0, "skipped": 3}
    assert json.loads(run(trackers.KIMAI_1, "--json", "--dry-run").out) == totals | new
    assert (Entry.objects.count(), Import.objects.count()) == (0, 0)
    out, err = run(trackers.KIMAI_1)
    assert out == "Imported 3 entries, 3.83 h, from 2026-03-02 to 2026-03-16.\n"
    assert "Left out, as a total or a remark: line 5." in err
    assert json.loads(run(trackers.KIMAI_1, "--json").out) == totals | known
    assert Entry.objects.count() == 3


def test_only_time_from_before_the_import_is_called_a_possible_repeat(run, staff, project):
    file = "Date,User,Client,Project,Hours\n2026-03-02,Sam Staff,Acme Example Co,Audit,{}\n"
    assert "already has time" not in run(file.format("1:30")).err
    assert "already has time" in run(file.format("1:45")).err


def test_each_refusal_names_the_option_that_settles_it(run, owner):
    file = 'Date,Duration,Duration,Rate\n02/03/2026,20,30,"1,250"\n4-Mar,soon,5,\n5-Mar,10,15,\n'
    options = []
    for hint, *answer in [
        ("--column duration=2", "--column", "duration=2"),
        ("--date-order dmy  (2 March 2026", "--date-order", "dmy"),
        ("--year YEAR", "--year", "2026"),
        ("--decimal point", "--decimal", "point"),
        ("--duration-unit minutes", "--duration-unit", "minutes"),
        ("--member EMAIL", "--member", "nobody@example.com"),
        ("“nobody@example.com” is not one of", "--member", owner.email.upper()),
        ("--skip-bad-rows.\nLine 3: Duration “soon”", "--skip-bad-rows"),
    ]:
        with pytest.raises(Refusal, match=re.escape(hint)):
            run(file, *options)
        assert not Import.objects.exists()
        options += answer
    assert json.loads(run(file, *options, "--project", "Shop", "--json").out)["bad_rows"] == 1
    stored = Entry.objects.order_by("date").values_list("member", "project__name", "seconds", "locked_rate")
    assert list(stored) == [(owner.pk, "Shop", 1200, 1250), (owner.pk, "Shop", 600, None)]


def test_namesakes_are_settled_and_assumptions_are_said(run, firm):
    first, second = (MemberFactory(firm=firm, name="Robin Sample") for _ in range(2))
    file, option = harvest({"Currency": "Euro - EUR"}), f"--match member-{first.pk}={second.pk}"
    with pytest.raises(Refusal, match=option):
        run(file)
    assert "Else give --costs file." in run(file, *option.split()).err
    assert Entry.objects.get().member == second


def test_a_missing_firm_or_file_is_refused(owner, tmp_path):
    with pytest.raises(Refusal, match="no firm 'nowhere'"):
        call_command("import_time", "nowhere", str(tmp_path))
    with pytest.raises(Refusal, match="cannot be read: No such file"):
        call_command("import_time", "sample", str(tmp_path / "gone.csv"))
