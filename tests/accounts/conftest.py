from argparse import Namespace

import pytest

from accounts.administration import appoint
from accounts.users import add_user
from elicitree import application
from elicitree.commands.administration import adduser
from tests.accounts.openid_provider import openid_provider


@pytest.fixture
def administrator(transactional_db):
    user = add_user("administrator@example.org", by="tests")
    appoint(user, by="tests")
    return user


@pytest.fixture(scope="session")
def running_provider():
    with openid_provider() as provider:
        yield provider


@pytest.fixture
def provider(running_provider, settings, lead):
    running_provider.reset()
    for name, value in running_provider.environment.items():
        setattr(settings, name, value)
    return running_provider


@pytest.fixture
def run_adduser(capsys, monkeypatch):
    """The command in this process, where Django is set up already. Gives what it prints."""
    monkeypatch.setattr(application, "set_up", lambda migrate: None)

    def run(email, *, token=False):
        capsys.readouterr()
        assert adduser(Namespace(email=email, admin=False, token=token)) == 0
        return capsys.readouterr().out.strip()

    return run
