from functools import partial

import pytest

from accounts.administration import appoint
from accounts.links import password_link
from accounts.models import User
from tests.accounts.steps import (
    at_once,
    copyable_on,
    is_let_in,
    link_in,
    logged,
    send_mail,
    set_password,
    signs_in,
    with_password,
    works,
)
from tests.markup import faults_on
from tests.people import browser_of, script_of, url
from tests.processes import free_port


@pytest.fixture
def browser(administrator):
    return browser_of(administrator)


def test_a_new_user_gets_in_by_a_copied_link(administrator, browser):
    page = browser.post(url("accounts:users"), {"email": "New@example.org", "may_create_studies": "on"})
    assert set_password(copyable_on(page)).get(url("studies:new")).status_code == 200
    assert signs_in("new@example.org")
    assert logged(actor=administrator.email) == ["user-added", "creating-allowed", "password-link-copied"]


def test_a_new_user_gets_in_by_a_mailed_link(browser, mail_server):
    browser.post(url("accounts:users"), {"email": "new@example.org", "is_administrator": "on"})
    send_mail()
    (message,) = mail_server
    theirs = set_password(link_in(message))
    assert message.to == ["new@example.org"]
    assert [theirs.get(url(page)).status_code for page in ("accounts:users", "studies:new")] == [200, 403]


def test_a_mail_that_is_delayed_is_shown(browser, lead, mail_server, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    browser.post(url("accounts:new-link", lead))
    send_mail()
    assert (
        "The last mail is delayed: the mail server could not be reached."
        in browser.get(url("accounts:user", lead)).text
    )


@pytest.mark.parametrize("email", ["LEAD@example.org", "lead", "a" * 250 + "@example.org"], ids=len)
def test_a_taken_or_faulty_address_changes_nothing(browser, lead, email):
    page = browser.post(url("accounts:users"), {"email": email, "is_administrator": "on"})
    assert list(faults_on(page)) == ["email"]
    assert (User.objects.count(), User.objects.filter(is_administrator=True).count()) == (2, 1)


def test_rights_are_given_and_taken(administrator, browser, lead, lead_browser):
    def reaches():
        return [lead_browser.get(url(page)).status_code for page in ("accounts:users", "studies:new")]

    browser.post(url("accounts:user", lead), {"is_administrator": "on"})
    assert reaches() == [200, 403]
    browser.post(url("accounts:user", lead), {"may_create_studies": "on"})
    assert reaches() == [403, 200]
    assert logged(actor=administrator.email) == [
        *("administrator-made", "creating-forbidden"),
        *("administrator-removed", "creating-allowed"),
    ]


def test_an_administrator_sees_no_study(administrator, browser, study):
    assert browser.get(study.get_absolute_url()).status_code == 404
    assert script_of(administrator).get(url("api:studies")).json()["count"] == 0


def test_reactivating_brings_back_the_password_and_roles_but_no_session_link_or_token(browser, lead, study):
    theirs, script, link = browser_of(with_password(lead)), script_of(lead), password_link(lead)
    assert works(link)
    browser.post(url("accounts:deactivate", lead))
    lead.refresh_from_db()
    assert not (works(link) or works(password_link(lead)) or signs_in(lead.email) or is_let_in(script))
    assert "gets no link" in browser.post(url("accounts:new-link", lead), follow=True).text

    browser.post(url("accounts:reactivate", lead))

    assert not (works(link) or is_let_in(theirs) or is_let_in(script))
    assert signs_in(lead.email, browser=theirs)
    assert theirs.get(study.get_absolute_url()).status_code == 200
    assert logged(actor="administrator@example.org") == ["user-deactivated", "token-revoked", "user-reactivated"]


def test_the_last_administrator_who_can_sign_in_stays(administrator, browser, lead):
    appoint(lead, by="tests")
    for route in ("accounts:user", "accounts:deactivate"):
        assert "is the last administrator" in browser.post(url(route, administrator), follow=True).text
    administrator.refresh_from_db()
    assert administrator.is_administrator and administrator.is_active and administrator.may_create_studies

    with_password(lead)
    assert browser.post(url("accounts:user", administrator)).url == url("accounts:account")
    assert browser.get(url("accounts:users")).status_code == 403


@pytest.mark.parametrize("route", ["accounts:user", "accounts:deactivate"])
def test_of_two_administrators_who_step_down_at_once_one_stays(administrator, lead, route):
    appoint(lead, by="tests")
    at_once(*[partial(browser_of(user).post, url(route, user)) for user in (administrator, lead)])
    assert User.objects.filter(is_administrator=True, is_active=True).count() == 1
