from tests.releases.answers import differences
from tests.releases.surface import is_kept

OLD = {"items": [{"total": "10.00"}], "amounts_on_page": ["1.00", "2.00"]}


def test_an_answer_may_gain_fields_and_a_page_may_gain_amounts():
    new = {"items": [{"total": "10.00", "fee": "0.00"}], "amounts_on_page": ["1.00", "0.00", "2.00"], "n": 1}
    assert list(differences(OLD, new)) == []


def test_what_was_there_may_not_change():
    assert list(differences(OLD, {"items": [{"total": "10.0"}], "amounts_on_page": ["2.00", "1.00"]})) == [
        ".items[0].total was '10.00', and is '10.0'",
        ".amounts_on_page were ['1.00', '2.00'], and are ['2.00', '1.00']",
    ]
    assert list(differences(OLD, {"items": []})) == [
        ".items was [{'total': '10.00'}], and is []",
        ".amounts_on_page is gone",
    ]


def test_a_default_body_may_gain_only_nulls():
    was = {"unlock": False}
    assert is_kept(was, {"unlock": False, "day": None})
    assert not any(is_kept(was, now) for now in ({"unlock": True}, {}, was | {"mail": True}, None))
