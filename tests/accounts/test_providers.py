"""What Google and Entra ID send, what the log says of a refusal, and many sign-ons at once."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.test import Client

from accounts import administration
from accounts import provider as asking
from accounts.users import add_user
from tests.accounts.openid_provider import SECRET
from tests.accounts.steps import at_once, refusal, signed_on, way_back
from tests.people import url


@pytest.fixture
def google(provider, monkeypatch):
    monkeypatch.setattr(asking, "_GOOGLE", provider.issuer, raising=False)
    return provider


def refusals_in(caplog):
    return [record.getMessage() for record in caplog.records if record.name.startswith("accounts.")]


def test_google_vouches_only_for_workspace_and_gmail(google, lead, caplog):
    assert "personal Google account" in refusal() and not lead.identities.exists()
    assert "no hd claim" in caplog.text
    google.person["hd"] = "example.org"
    assert signed_on() == lead
    google.person = {"sub": "1002", "email": "lead@notgmail.com", "email_verified": True}
    assert "personal Google account" in refusal()
    google.person["email"] = "Lead@Gmail.com"
    assert add_user("lead@gmail.com", by="tests") == signed_on()


def test_a_personal_google_account_that_is_linked_already_is_refused_too(google, lead):
    lead.identities.create(issuer=google.issuer, subject="1001")
    assert "personal Google account" in refusal()


@pytest.mark.parametrize("yes", [True, "1"])
def test_entra_id_needs_no_setting(provider, lead, yes):
    # Its claim is in the ID token alone.
    provider.person["email_verified"], provider.id_token = None, {"xms_edov": yes}
    assert signed_on() == lead


def test_xms_edov_overrules_neither_the_provider_nor_the_operator(provider, settings):
    provider.person |= {"email_verified": False, "xms_edov": True}
    assert "no verified email address" in refusal()
    provider.person["email_verified"], settings.OIDC_VERIFIED_CLAIM = None, "owns_domain"
    assert "no verified email address" in refusal()


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"email_verified": None}, "add the optional claim xms_edov"),
        ({"email_verified": None, "xms_edov": False}, "the claim xms_edov is not true"),
        ({"email": None}, "sent no email claim"),
        ({"email": "stranger@example.net"}, "'example.net' is not in OIDC_SIGN_UP_DOMAINS"),
        ({"email": "a stranger@example.org"}, "no valid address"),
        ({"email": "outsider@example.org"}, "is deactivated"),
        ({"sub": "1002"}, "is linked to another identity"),
        ({"aud": "another client"}, "aud"),
    ],
)
def test_a_refusal_is_one_line_with_its_cause_and_no_secret(provider, lead, outsider, settings, caplog, claims, cause):
    settings.OIDC_SIGN_UP_DOMAINS = ["example.org"]
    administration.deactivate(outsider, lead)
    lead.identities.create(issuer=provider.issuer, subject="1000")
    provider.person |= claims
    browser = Client()
    back = way_back(browser)
    (code,) = list(provider.grants)[-1:]

    assert browser.get(back).status_code in (403, 502)

    (line,) = refusals_in(caplog)
    assert line.startswith("A sign-on was refused: ") and cause in line
    assert [secret for secret in ("@", code, SECRET, "eyJ") if secret in line] == []


def test_a_stale_attempt_and_the_limit_are_logged(provider, client, settings, caplog):
    settings.LIMITS = settings.LIMITS | {"sign_ins": 1}
    assert [client.get(url("accounts:sso-callback")).status_code for _ in range(2)] == [400, 429]
    stale, limited = refusals_in(caplog)
    assert "cookie is missing" in stale and "ELICITREE_LIMIT_SIGN_INS" in limited


def test_as_many_people_as_the_server_has_threads_finish_at_once(provider):
    signed_on()
    browsers = [Client() for _ in range(8)]
    finishes = [partial(browser.get, way_back(browser)) for browser in browsers]
    all_are_here, sign = threading.Barrier(len(browsers), timeout=30), provider.sign

    def sign_when_all_are_here(claims):
        all_are_here.wait()
        return sign(claims)

    provider.sign = sign_when_all_are_here
    assert [reply.status_code for reply in at_once(*finishes)] == [302] * 8


def test_a_provider_that_has_stopped_answering_holds_two_threads_only(provider, settings, client, caplog):
    with ThreadPoolExecutor(2) as pool, socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(30)
        settings.OIDC_ISSUER = f"http://127.0.0.1:{silent.getsockname()[1]}"
        first = pool.submit(asking.begin)
        silent.accept()[0].close()
        assert isinstance(first.exception(), asking.SignOnFailed)
        for _ in range(2):
            pool.submit(asking.begin)
        with silent.accept()[0], silent.accept()[0]:
            reply = client.get(url("accounts:sso"))
    assert reply.status_code == 503 and "two others wait for it" in caplog.text
    settings.OIDC_ISSUER = provider.issuer
    assert client.get(url("accounts:sso")).status_code == 302
