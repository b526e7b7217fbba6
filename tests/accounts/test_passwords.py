from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from accounts import mail
from accounts.links import password_link
from accounts.models import Counter, PasswordMail, User
from tests.accounts.steps import (
    PASSWORD,
    at_once,
    is_let_in,
    link_in,
    logged,
    send_mail,
    set_password,
    signs_in,
    with_password,
    works,
)
from tests.people import browser_of, script_of, url

NEW = "another long phrase"


@pytest.fixture
def user(lead):
    return with_password(lead)


def change(browser, old, new=NEW):
    typed = {"old_password": old, "new_password1": new, "new_password2": new}
    return browser.post(url("accounts:change-password"), typed)


def guess(email, browser=None):
    return (browser or Client()).post(url("accounts:sign-in"), {"username": email, "password": "wrong"}).text


def test_changing_the_password_keeps_this_session_and_ends_the_others(user):
    here, elsewhere, script, link = browser_of(user), browser_of(user), script_of(user), password_link(user)
    assert "not your current password" in change(here, "wrong").text
    assert "too short" in change(here, PASSWORD, "short").text
    assert is_let_in(elsewhere)

    assert change(here, PASSWORD).url == url("accounts:account")

    assert (is_let_in(here), is_let_in(elsewhere), is_let_in(script), works(link)) == (True, False, True, False)
    assert (signs_in(user.email), signs_in(user.email, NEW)) == (False, True)
    assert logged(actor=user.email, action__startswith="password") == ["password-changed"]


def test_an_open_session_is_no_way_to_guess_the_password(user):
    browser = browser_of(user)
    for _ in range(5):
        change(browser, "wrong")
    assert "too many wrong passwords" in change(browser, PASSWORD).text


def test_a_forgotten_password_is_mailed_once_and_the_page_tells_a_stranger_nothing(client, user, outsider, mail_server):
    User.objects.filter(pk=outsider.pk).update(is_active=False)
    addresses = ["Lead@example.org", user.email, "nobody@example.org", outsider.email]
    pages = [client.post(url("accounts:forgotten"), {"email": email}, follow=True) for email in addresses]
    send_mail()

    assert all("If that address has an account" in page.text for page in pages)
    (message,) = mail_server
    assert message.to == [user.email]
    assert works(link_in(message))
    assert signs_in(user.email)


def test_a_mailed_link_sets_the_password(client, user, mail_server):
    client.post(url("accounts:forgotten"), {"email": user.email})
    send_mail()
    assert is_let_in(set_password(link_in(mail_server[0]), NEW))
    assert signs_in(user.email, NEW)
    assert logged(action__startswith="password") == ["password-link-mailed", "password-set"]


def test_without_a_mail_server_the_page_says_whom_to_ask(client, user):
    assert "Ask an administrator" in client.post(url("accounts:forgotten"), {"email": user.email}).text
    assert not PasswordMail.objects.exists()


def test_mail_that_a_dead_worker_left_is_sent_again(user, mail_server):
    mail.mail_password_link(user, mail.Reason.FORGOTTEN, None)
    PasswordMail.objects.update(delivery="sending")
    mail.ACCOUNT_MAIL.sweep()
    send_mail()
    assert mail_server == []
    PasswordMail.objects.update(delivery_changed_at=F("delivery_changed_at") - timedelta(minutes=4))
    mail.ACCOUNT_MAIL.sweep()
    send_mail()
    assert len(mail_server) == 1


@pytest.mark.parametrize("email", ["lead@example.org", "nobody@example.org"])
def test_the_sixth_guess_is_refused_whether_or_not_the_account_exists(user, email):
    pages = [guess(typed) for typed in [email, email.upper()] * 3]
    assert ["too many wrong passwords" in page for page in pages] == [False] * 5 + [True]


def test_the_limit_holds_for_the_right_password_and_ends_after_five_minutes(user, outsider):
    for _ in range(8):
        guess(user.email)
    assert (signs_in(user.email), signs_in(with_password(outsider).email)) == (False, True)
    assert logged(actor="anonymous") == ["sign-in-limited"]
    Counter.objects.update(ends_at=F("ends_at") - timedelta(minutes=5))
    assert signs_in(user.email)


def test_guesses_sent_at_once_all_count(user):
    pages = at_once(*[lambda: guess(user.email)] * 8)
    assert sum("do not match" in page for page in pages) == 5


def test_a_stranger_cannot_lock_out_a_browser_that_has_signed_in_before(user, outsider):
    own, strangers = Client(), Client()
    assert signs_in(user.email, browser=own) and signs_in(with_password(outsider).email, browser=strangers)
    own.post(url("accounts:sign-out"))
    for _ in range(6):
        guess(user.email, strangers)
    assert (signs_in(user.email), signs_in(user.email, browser=own)) == (False, True)
    user.refresh_from_db()
    assert is_let_in(set_password(password_link(user), NEW))
    for _ in range(5):
        guess(user.email, strangers)
    assert not signs_in(user.email, NEW, browser=own)


def test_a_lock_out_is_a_logged_429_that_a_new_password_ends(user, client, caplog):
    replies = [client.post(url("accounts:sign-in"), {"username": user.email, "password": "wrong"}) for _ in range(6)]
    assert [reply.status_code for reply in replies] == [200] * 5 + [429]
    assert 0 < int(replies[-1]["Retry-After"]) <= 300 and "A password link gets you in" in replies[-1].text
    assert "too many wrong ones" in caplog.text and user.email not in caplog.text
    set_password(password_link(user), NEW)
    assert signs_in(user.email, NEW)
