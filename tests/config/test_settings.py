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


@pytest.mark.parametrize(
    ("name", "typed", "wanted"),
    [
        ("ELICITREE_RUN_SECONDS", "10m", "a number above 0"),
        ("ELICITREE_RUN_SECONDS", "0.0", "a number above 0"),
        ("ELICITREE_RUN_MEGABYTES", "1.5", "a whole number above 0"),
        ("ELICITREE_SWEEP_SECONDS", "31", "a number above 0 and at most 30"),
        ("ELICITREE_PROXIES", "-1", "a whole number"),
        ("ELICITREE_LIMIT_API_CALLS", "3,000", "a whole number"),
    ],
)
def test_a_faulty_number_is_refused_by_its_name(read, name, typed, wanted):
    with pytest.raises(ImproperlyConfigured) as refusal:
        read(**{name: typed})
    assert str(refusal.value) == f"{name} is '{typed}'. Give {wanted}, without a unit."


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("DATABASE_URL", "postgres://user:SEC#R/ET@127.0.0.1:1/name"),
        ("REDIS_URL", "redis://:SEC/RET@127.0.0.1:1/0"),
        ("EMAIL_URL", "smtp://user:SEC/RET@127.0.0.1:1"),
        ("EMAIL_URL", "127.0.0.1:1"),
    ],
)
def test_a_faulty_url_is_refused_by_its_name_and_never_quoted(read, name, typed):
    with pytest.raises(ImproperlyConfigured, match=f"^{name} cannot be read") as refusal:
        read(**{name: typed})
    assert "SEC" not in str(refusal.value)
    assert refusal.value.__suppress_context__


def test_seconds_may_have_a_fraction_a_limit_may_be_zero_and_empty_is_the_default(read):
    found = read(ELICITREE_RUN_SECONDS="0.5", ELICITREE_LIMIT_API_CALLS="0", ELICITREE_RUN_MEGABYTES="")
    assert (found["RUN_SECONDS"], found["LIMITS"]["api_calls"], found["RUN_MEGABYTES"]) == (0.5, 0, 4096)
