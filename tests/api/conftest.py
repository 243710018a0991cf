import pytest

from tests.api.calling import Api


@pytest.fixture
def api(admin):
    return Api(admin)
