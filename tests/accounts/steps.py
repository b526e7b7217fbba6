"""What the tests of accounts and members do."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from html import unescape

import requests
from django.db import connections
from django.test import Client

from accounts import mail
from accounts.models import AuditEntry, PasswordMail, User
from tests.people import url

PASSWORD = "a long enough phrase"


def with_password(user):
    user.set_password(PASSWORD)
    user.save(update_fields=["password"])
    return user


def is_let_in(client):
    return client.get(url("api:studies")).status_code == 200


def signs_in(email, password=PASSWORD, browser=None):
    typed = {"username": email, "password": password}
    return (browser or Client()).post(url("accounts:sign-in"), typed).status_code == 302


def set_password(link, password=PASSWORD):
    """The browser of someone who has followed a password link."""
    browser = Client()
    browser.post(browser.get(link).url, {"new_password1": password, "new_password2": password})
    return browser


def copyable_on(page):
    """The link or the token that a page offers for copying."""
    return re.search(r'<input id="secret" value="([^"]+)"', page.text)[1]


def warns_of_notices(page):
    return 'class="notice warning">If you did not ask for this' in page.text


def works(link):
    return "<h1>Set your password</h1>" in Client().get(link, follow=True).text


def way_back(browser, next_page=""):
    """The address to which the provider sends a browser that it has let in."""
    there = browser.get(url("accounts:sso"), {"next": next_page}).url
    return requests.post(there, allow_redirects=False, timeout=30).headers["Location"]


def signed_on():
    page = signed_on_browser().get(url("accounts:account"))
    return User.objects.get(email=unescape(re.search(r'<h1>Account</h1><p class="lede">(.*?)<', page.text)[1]))


def refusal(status=403):
    browser = Client()
    reply = browser.get(way_back(browser))
    assert (reply.status_code, is_let_in(browser)) == (status, False)
    return reply.text


def signed_on_browser():
    browser = Client()
    assert browser.get(way_back(browser)).status_code == 302
    return browser


def send_mail():
    for waiting in PasswordMail.objects.order_by("pk"):
        mail.ACCOUNT_MAIL.execute(waiting.pk)


def link_in(message):
    return re.search(r"http\S+", message.body)[0]


def logged(**conditions):
    return list(AuditEntry.objects.filter(**conditions).order_by("pk").values_list("action", flat=True))


def at_once(*actions):
    """What each action returns, when each has its own thread and connection and all start together."""
    start = threading.Barrier(len(actions))

    def act(action):
        with closing(connections["default"]) as connection:
            connection.ensure_connection()
            start.wait()
            return action()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(act, actions))
