import runpy
from importlib.util import find_spec

import pytest
from django.core.exceptions import ImproperlyConfigured


@pytest.fixture
def read(monkeypatch):
    def settings_with(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(find_spec("config.settings").origin)

    return settings_with


def test_passwords_are_never_left_on_by_a_word_that_is_not_understood(read):
    read(OIDC_ISSUER="https://id.example.org", OIDC_CLIENT_ID="id", OIDC_CLIENT_SECRET="secret")
    assert [read(OIDC_ONLY=word)["PASSWORD_SIGN_IN"] for word in ("1", "True", "off", "")] == [False, False, True, True]
    for word in ("enabled", "t"):
        with pytest.raises(ImproperlyConfigured, match=f"OIDC_ONLY is '{word}'"):
            read(OIDC_ONLY=word)


def test_the_redirect_to_https_can_be_switched_off(read):
    assert read(ELICITREE_URL="https://risk.example.org")["SECURE_SSL_REDIRECT"]
    assert not read(ELICITREE_HTTPS_REDIRECT="false")["SECURE_SSL_REDIRECT"]
