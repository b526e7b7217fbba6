import base64
import json

import pytest
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.test import Client
from joserfc import jwt

from accounts import administration
from accounts.links import password_link
from accounts.models import Identity, User
from tests.accounts.openid_provider import new_key
from tests.accounts.steps import (
    PASSWORD,
    is_let_in,
    link_in,
    logged,
    refusal,
    send_mail,
    signed_on,
    signs_in,
    way_back,
    with_password,
)
from tests.people import browser_of, url
from tests.processes import free_port


def test_a_verified_address_links_the_account_and_then_only_the_subject_counts(provider, lead, outsider):
    assert signed_on() == lead
    provider.person["email"] = outsider.email
    assert signed_on() == lead
    assert list(Identity.objects.values_list("issuer", "subject")) == [(provider.issuer, "1001")]
    assert logged(actor=lead.email) == ["sign-on-linked"]
    assert 11 * 3600 < browser_session_age() <= 12 * 3600


def browser_session_age():
    stored = Session.objects.first()
    return stored.get_session_store_class()(stored.pk).get_expiry_age()


def test_the_same_subject_at_another_issuer_is_somebody_else(provider, lead, outsider):
    outsider.identities.create(issuer="https://former.example.org", subject="1001")
    assert signed_on() == lead


def test_an_address_that_changed_hands_opens_nothing_until_an_administrator_unlinks_it(provider, lead, outsider):
    signed_on()
    provider.person["sub"] = "1002"
    assert "linked to another identity" in refusal()
    administration.appoint(outsider, "tests")
    browser = browser_of(outsider)
    assert ">Unlink<" in browser.get(url("accounts:user", lead)).text
    browser.post(url("accounts:unlink", lead))
    assert signed_on() == lead
    assert logged(actor=outsider.email) == ["sign-on-unlinked"]


def test_an_address_that_is_not_vouched_for_links_nothing(provider, settings):
    settings.OIDC_SIGN_UP_DOMAINS, sound = ["example.org"], provider.person
    doubts = [{"email_verified": value} for value in (False, "false", None)]
    for doubt in [*doubts, {"email": None}, {"email": "\N{KELVIN SIGN}im@example.org"}]:
        provider.person = sound | doubt
        assert "no verified email address" in refusal()
    assert not Identity.objects.exists()


def test_the_operator_can_name_the_claim_that_vouches(provider, settings, lead):
    settings.OIDC_VERIFIED_CLAIM = "owns_domain"
    assert "no verified email address" in refusal()
    provider.person["owns_domain"] = True
    assert signed_on() == lead


def test_sign_up_is_open_only_to_the_named_domains(provider, settings):
    provider.person["email"] = "new@example.org"
    assert "new@example.org has no account here" in refusal()
    settings.OIDC_SIGN_UP_DOMAINS = ["example.org"]
    for email in ("new@sub.example.org", "new@anexample.org", "example.org@example.net"):
        provider.person["email"] = email
        assert "has no account here" in refusal()
    provider.person["email"] = "new@example.org"
    user = signed_on()
    assert (user.email, user.may_create_studies, user.has_usable_password()) == ("new@example.org", False, False)
    assert User.objects.count() == 2


def test_a_deactivated_user_stays_out_whether_linked_or_not(provider, lead, outsider):
    administration.deactivate(lead, outsider)
    assert "deactivated" in refusal() and not Identity.objects.exists()
    administration.reactivate(lead, outsider)
    signed_on()
    administration.deactivate(lead, outsider)
    assert "deactivated" in refusal()


@pytest.mark.parametrize(
    ("claim", "value"),
    [("iss", "https://other.example.org"), ("aud", "other"), ("nonce", "other"), ("nonce", None), ("exp", 1)],
)
def test_a_token_that_is_not_for_this_sign_in_is_refused(provider, claim, value):
    provider.id_token = {claim: value}
    assert "could not be accepted" in refusal(502)


def test_a_token_without_the_signature_of_the_provider_is_refused(provider):
    def encoded(part):
        return base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=")

    for sign in (
        lambda claims: jwt.encode({"alg": "ES256", "kid": "only"}, claims, new_key()),
        lambda claims: f"{encoded({'alg': 'none', 'kid': 'only'})}.{encoded(claims)}.",
        lambda claims: "nonsense",
        lambda claims: None,
    ):
        provider.sign = sign
        assert "could not be accepted" in refusal(502)


def test_an_address_from_userinfo_counts_only_for_the_same_subject(provider, lead):
    provider.id_token, provider.userinfo = {"email": None, "email_verified": None}, {"sub": "1002"}
    assert "could not be accepted" in refusal(502)
    provider.userinfo = {}
    assert signed_on() == lead


def test_the_secret_is_posted_to_a_provider_that_wants_it_so(provider, lead):
    provider.discovery = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    assert signed_on() == lead


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(provider):
    own, other = Client(), Client()
    back = way_back(own)
    assert other.get(back).status_code == 400
    way_back(other)
    assert (other.get(back).status_code, Session.objects.count()) == (400, 0)
    assert [own.get(back).status_code for _ in range(2)] == [302, 400]
    assert (is_let_in(own), is_let_in(other)) == (True, False)


def test_it_leads_on_only_to_a_page_of_this_server(provider, client):
    wanted = ["/accounts/?a=1&b=2", "//example.net/", "https://example.net/", "/\\example.net", "health"]
    assert [client.get(way_back(client, page)).url for page in wanted] == [wanted[0], *[url("studies:list")] * 4]


def test_a_provider_that_refuses_or_is_down_gives_a_clear_page(provider, client, settings, caplog):
    assert "refused, or you cancelled" in client.get(f"{way_back(client)}&error=access_denied").text
    settings.OIDC_CLIENT_SECRET = "outdated"
    assert "its log has the reason" in refusal(502) and "invalid_client" in caplog.text
    back = way_back(client)
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    for reply in (client.get(back), client.get(url("accounts:sso"))):
        assert reply.status_code == 503 and "does not answer" in reply.text


def test_no_browser_is_sent_to_a_provider_that_describes_itself_wrongly(provider, client):
    for provider.discovery in (
        {"issuer": "https://other.example.org"},
        {"token_endpoint": "http://example.invalid/token"},
        {"authorization_endpoint": None},
    ):
        assert client.get(url("accounts:sso")).status_code == 502


def test_only_unfinished_sign_ons_use_up_the_limit(provider, client, settings):
    settings.LIMITS = settings.LIMITS | {"sign_ins": 2}
    assert signed_on() == signed_on()
    assert [client.get(url("accounts:sso")).status_code for _ in range(3)] == [302, 302, 429]


def test_with_passwords_off_no_password_or_link_lets_anyone_in(provider, settings, client, lead, study, mail_server):
    link, browser = password_link(with_password(lead)), browser_of(lead)
    settings.PASSWORD_SIGN_IN = False
    assert not signs_in(lead.email, PASSWORD)
    assert "password" not in client.get(url("accounts:sign-in")).text
    pages = (link, url("accounts:forgotten"), url("accounts:change-password"))
    assert [browser.get(page).status_code for page in pages] == [403] * 3
    assert signed_on() == lead

    browser.post(url("studies:add-member", study), {"email": "new@example.org", "role": "reviewer"})
    send_mail()
    assert link_in(mail_server[0]).endswith(url("accounts:sign-in")) and "password" not in mail_server[0].body


def test_without_passwords_only_an_administrator_who_has_signed_on_counts(provider, lead, outsider, settings):
    settings.PASSWORD_SIGN_IN = False
    administration.appoint(signed_on(), "tests")
    administration.appoint(with_password(outsider), "tests")
    outsider.identities.create(issuer="https://former.example.org", subject="1002")
    with pytest.raises(ValidationError, match="last administrator"):
        administration.set_administrator(lead, False, lead)
    outsider.identities.create(issuer=provider.issuer, subject="1002")
    administration.set_administrator(lead, False, lead)
    assert User.objects.get(is_administrator=True) == outsider
