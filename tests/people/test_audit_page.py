from datetime import datetime

import pytest

from invup.audit.models import Area
from invup.audit.services import record
from tests.factories import AuditEventFactory
from tests.rows import configure


@pytest.fixture
def summaries(as_, firm, admin):
    ada = as_(admin)
    return lambda **query: [event.summary for event in ada.get(firm.url("audit:list"), query).context["page"]]


def test_filters_use_the_viewers_days(firm, admin, owner, summaries):
    configure(firm, time_zone="Asia/Tokyo")
    for summary, actor, area, at in [
        ("last minute of the 1st", admin, "rate", "2026-03-01T14:59Z"),
        ("first minute of the 2nd", owner, "role", "2026-03-01T15:00Z"),
    ]:
        AuditEventFactory(
            firm=firm, actor=actor, area=area, summary=summary, subject_id=1, at=datetime.fromisoformat(at)
        )
    assert summaries() == ["first minute of the 2nd", "last minute of the 1st"]
    assert summaries(date_to="2026-03-01") == summaries(area="rate") == ["last minute of the 1st"]
    assert summaries(date_from="2026-03-02") == summaries(by=owner.pk) == ["first minute of the 2nd"]


def test_the_log_is_paged(firm, summaries):
    for number in range(51):
        record(firm, Area.INVOICE, str(number), firm)
    assert (len(summaries()), summaries(page=2)) == (50, ["0"])


def test_values_before_and_after_stay_text(as_, firm, admin):
    changes = {"name": ("<b>Old</b>", None), "count": (0, ["A", "<B>"]), "active": (True, False)}
    record(admin, Area.RATE, "Changed", firm, changes)
    text = as_(admin).get(firm.url("audit:list")).text
    for shown in ["Name: &lt;b&gt;Old&lt;/b&gt;", "<i>empty</i>", "Count: 0", "A, &lt;B&gt;", "Active: Yes"]:
        assert shown in text


def test_a_bad_filter_lists_nothing_rather_than_everything(as_, firm, admin, outsider):
    record(admin, Area.RATE, "Something happened", firm)
    backwards = {"date_from": "2026-03-02", "date_to": "2026-03-01"}
    for query in [{"by": outsider.pk}, {"date_to": "9999-12-31"}, {"area": "\0"}, backwards]:
        response = as_(admin).get(firm.url("audit:list"), query)
        assert response.status_code == 422
        assert "Something happened" not in response.text
