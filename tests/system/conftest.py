import shutil

import pytest

from tests import servers
from tests.system.scenes import lead_token


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture(scope="session")
def _with_a_lead(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with-a-lead")
    return folder, lead_token(folder)


@pytest.fixture
def token(data, _with_a_lead):
    """A lead's. It fills `data` with a copy of an installation, which takes seconds less than making one."""
    folder, token = _with_a_lead
    shutil.copytree(folder, data)
    return token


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
