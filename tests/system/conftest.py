import pytest

from tests import servers


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def database_url():
    if missing := servers.what_is_missing():
        pytest.skip(missing)
    with servers.postgresql() as url:
        yield url


@pytest.fixture
def services(database_url):
    """The settings for an empty PostgreSQL and Redis."""
    with servers.redis_server() as redis_url:
        yield {"DATABASE_URL": database_url, "REDIS_URL": redis_url}
