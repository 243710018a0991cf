"""A program that was written against a release keeps working."""

from decimal import Decimal

import pytest

from tests.releases import records, surface
from tests.releases.python_names import public_names, signature_of
from tests.releases.python_page import listed_names


@pytest.mark.django_db
@pytest.mark.parametrize("release", records.RELEASES, ids=lambda release: release.name)
def test_the_released_surface_is_still_there(release):
    released = records.read(release, "surface")
    kinds = {key.split()[0] for key in released}
    assert kinds == {"route", "api", "command", "variable", "job", "python"}
    found = list(surface.breaks(released, surface.describe(released)))
    assert not found, "\n".join(found)


def test_the_page_of_python_names_gives_todays_paths():
    listed = set(listed_names())
    assert "timeentries.services:log_time" in listed
    assert listed - set(public_names()) == set(), "Run: python -m tests.releases.python_page"


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        (lambda day, *, note="": None, []),
        (lambda day=None, hour=0, *, note="", extra=1: None, []),
        (lambda day: None, ["f note is gone"]),
        (lambda day, *, note="", extra: None, ["f now requires extra"]),
        (lambda day, *, note="x": None, ["f note: default was '', and is 'x'"]),
        (lambda *, day, note="": None, ["f day: position was 0, and is None"]),
    ],
)
def test_only_additions_to_a_signature_pass(today, expected):
    released = {"f": signature_of(lambda day, *, note="": None)}
    assert list(surface.breaks(released, {"f": signature_of(today)})) == expected


def test_a_decimal_result_must_stay_one():
    def before() -> Decimal | None: ...
    def after() -> float: ...

    found = surface.breaks({"f": signature_of(before)}, {"f": signature_of(after)})
    assert list(found) == ["f: decimal was True, and is None"]


@pytest.mark.parametrize(
    ("was", "wider", "narrower"),
    [
        ({"types": ["number", "string"]}, {"types": ["null", "number", "string"]}, {"types": ["string"]}),
        ({"choices": ["a", "b"]}, {"choices": ["a", "b", "c"]}, {"choices": ["a"]}),
        ({"maxLength": 10}, {"maxLength": 11}, {"maxLength": 9}),
        ({"minimum": 1}, {}, {"minimum": 2}),
    ],
)
def test_a_field_may_accept_more_but_not_less(was, wider, narrower):
    assert list(surface.breaks({"field": was}, {"field": wider})) == []
    assert len(list(surface.breaks({"field": was}, {"field": narrower}))) == 1


@pytest.mark.django_db
def test_what_is_not_there_is_reported():
    gone = ["route /f/1/nowhere/", "route /api/v1/nowhere", "python invup.nowhere:f", "python invup.models:f"]
    released = {key: {} for key in gone}
    assert list(surface.breaks(released, surface.describe(released))) == [f"{key} is gone" for key in gone]
