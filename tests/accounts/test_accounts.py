import pytest
from django.core.exceptions import ValidationError
from django.test import Client

from accounts.links import demo_link, password_link
from accounts.models import ApiToken, AuditEntry, User
from accounts.users import add_user
from tests.accounts.steps import PASSWORD, copyable_on, is_let_in, logged, works
from tests.people import browser_of, url


def test_an_address_makes_one_user_whatever_its_case(lead):
    assert add_user(" Lead@Example.org ", by="tests") == lead
    assert not lead.has_usable_password()


@pytest.mark.parametrize("address", ["", "lead", "le\0ad@example.org", "a" * 250 + "@example.org"], ids=len)
def test_what_is_no_address_makes_no_user(db, address):
    with pytest.raises(ValidationError):
        add_user(address, by="tests")
    assert not User.objects.exists()


def test_a_password_link_works_once_and_refuses_a_weak_password(client, lead):
    link = password_link(lead)
    form = client.get(link).url
    client.post(form, {"new_password1": "short", "new_password2": "short"})
    assert not is_let_in(client)
    client.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert is_let_in(client)
    assert not works(link)


def test_signing_in_and_out(client, lead):
    lead.set_password(PASSWORD)
    lead.save()
    page = client.post(url("accounts:sign-in"), {"username": lead.email, "password": "wrong"})
    assert "do not match an account" in page.text
    assert not is_let_in(client)
    typed = {"username": "LEAD@example.org", "password": PASSWORD, "next": "https://example.org/"}
    assert client.post(url("accounts:sign-in"), typed).url == url("studies:list")
    assert is_let_in(client)
    client.post(url("accounts:sign-out"))
    assert not is_let_in(client)


def test_the_demo_link_works_only_in_the_demo(client, lead, settings):
    assert client.get(demo_link(lead)).status_code == 404
    settings.DEMO = True
    assert client.get(url("accounts:demo", f"{lead.pk}.unsigned")).status_code == 404
    client.get(demo_link(lead))
    assert is_let_in(client)


def test_a_token_is_shown_once_and_works_until_its_owner_revokes_it(lead_browser, outsider):
    page = lead_browser.post(url("accounts:account"), {"name": "monthly report"})
    key, token = copyable_on(page), ApiToken.objects.get()
    assert key in page.text
    assert key not in lead_browser.get(url("accounts:account")).text + str(list(ApiToken.objects.values()))
    script = Client(headers={"Authorization": f"Token {key}"})
    browser_of(outsider).post(url("accounts:revoke-token", token))
    assert is_let_in(script)
    lead_browser.post(url("accounts:revoke-token", token))
    assert not is_let_in(script)
    lead_browser.post(url("accounts:revoke-token", token))
    assert logged(action__startswith="token") == ["token-created", "token-revoked"]


def test_a_deactivated_user_is_shut_out(lead_browser, lead_script):
    User.objects.update(is_active=False)
    assert (is_let_in(lead_browser), is_let_in(lead_script)) == (False, False)


def test_the_audit_log_only_grows(lead):
    entry, entries = AuditEntry.objects.get(), AuditEntry.objects.all()
    assert (entry.actor, entry.action, entry.detail) == ("tests", "user-added", {"user": lead.email})
    for change in (entry.save, entry.delete, entries.delete, lambda: entries.update(actor="")):
        with pytest.raises(TypeError, match="never"):
            change()
