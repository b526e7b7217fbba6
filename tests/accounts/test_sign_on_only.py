"""An account that is first entered by single sign-on never gets past the provider."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.db.models import F

from accounts import administration, audit, mail
from accounts.links import password_link
from accounts.models import User
from accounts.users import add_user
from tests.accounts.steps import (
    is_let_in,
    link_in,
    send_mail,
    set_password,
    signed_on,
    signed_on_browser,
    signs_in,
    with_password,
    works,
)
from tests.people import browser_of, script_of, url


@pytest.fixture(params=["made by sign-on", "added beforehand"])
def user(request, provider, settings):
    if request.param == "made by sign-on":
        settings.OIDC_SIGN_UP_DOMAINS, provider.person["email"] = ["example.org"], "new@example.org"
    return signed_on()


def let_days_pass(days):
    User.objects.update(last_login=F("last_login") - timedelta(days=days))


def test_every_mail_leads_to_the_provider(user, administrator, client, mail_server):
    client.post(url("accounts:forgotten"), {"email": user.email})
    browser_of(administrator).post(url("accounts:new-link", user), {"mail": ""})
    send_mail()
    assert [link_in(message).endswith(url("accounts:sign-in")) for message in mail_server] == [True, True]
    assert "which uses none" in mail_server[0].body


def test_no_page_or_command_gives_it_a_password_even_once_it_is_unlinked(user, administrator, run_adduser):
    own = signed_on_browser()
    assert own.get(url("accounts:change-password")).status_code == 403
    assert "Password" not in own.get(url("accounts:account")).text

    administration.unlink(user, administrator)
    user.refresh_from_db()

    page = browser_of(administrator).post(url("accounts:new-link", user), follow=True)
    assert "They need no password" in page.text and "/accounts/password/" not in page.text
    assert not works(password_link(user))
    assert run_adduser(user.email).endswith(url("accounts:sign-in"))


def test_a_mail_that_was_queued_before_the_first_sign_on_holds_no_password_link(provider, lead, mail_server):
    mail.mail_password_link(lead, mail.Reason.FORGOTTEN, None)
    signed_on()
    send_mail()
    assert link_in(mail_server[0]).endswith(url("accounts:sign-in"))


def test_its_tokens_lapse_after_30_days_until_it_signs_on_again(user):
    script = script_of(user)
    assert "Your tokens work until" in signed_on_browser().get(url("accounts:account")).text
    let_days_pass(29)
    assert is_let_in(script)
    let_days_pass(1)
    reply = script.get(url("api:studies"))
    assert reply.status_code == 401 and "lapsed after 30 days without a sign-in" in reply.text
    signed_on()
    assert is_let_in(script)


def test_an_account_that_had_a_password_keeps_it_and_its_tokens_while_passwords_are_on(
    provider, lead, outsider, settings
):
    script, service = script_of(with_password(lead)), script_of(outsider)
    signed_on()
    assert signs_in(lead.email)
    let_days_pass(31)
    assert is_let_in(script)
    settings.PASSWORD_SIGN_IN = False
    assert (is_let_in(script), is_let_in(service)) == (False, True)


def test_once_the_server_has_no_provider_it_can_get_a_password(user, settings):
    script = script_of(user)
    let_days_pass(31)
    settings.OIDC_ISSUER = ""
    assert not is_let_in(script)
    user.refresh_from_db()
    set_password(password_link(user))
    assert signs_in(user.email)


def test_the_upgrade_finds_these_accounts_and_ends_the_passwords_that_they_got(provider):
    histories = {
        "signed-on": ["sign-on-linked"],
        "slipped": ["sign-on-linked", "password-set", "password-changed"],
        "password-first": ["password-set", "sign-on-linked", "password-set"],
        "never-came": [],
    }
    users = {name: add_user(f"{name}@example.org", by="tests") for name in histories}
    for name, actions in histories.items():
        for action in actions:
            audit.record(None, users[name], action)
    slipped, password_first = (browser_of(with_password(users[name])) for name in ("slipped", "password-first"))

    import_module("accounts.migrations.0007_mark_sign_on_only").mark(apps, None)

    assert set(User.objects.filter(is_sign_on_only=True)) == {users["signed-on"], users["slipped"]}
    assert (is_let_in(slipped), signs_in("slipped@example.org")) == (False, False)
    assert (is_let_in(password_first), signs_in("password-first@example.org")) == (True, True)
