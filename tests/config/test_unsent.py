"""Forms that are posted after their session has ended."""

import json
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from config import models, unsent
from config.models import UnsentForm
from elicitation import invitations
from studies.models import Comment, Study
from tests.accounts.steps import PASSWORD, with_password
from tests.config.test_every_form import everything
from tests.config.test_repeats import button
from tests.markup import Markup, real_browser
from tests.people import PROFILE, tank, upload, url

TEXT = 'The gauge <b>"sticks"</b> in frost.\nSee the log & ask.'


@pytest.fixture
def browser(lead):
    return real_browser(with_password(lead))


@pytest.fixture
def comment(browser, study):
    """The button of a page that was opened before the session ended."""
    press = button(browser, url("studies:comments", study), "Post comment")
    Session.objects.all().delete()
    return press


def sign_in(browser, page=None):
    press = Markup(page or browser.get(url("accounts:sign-in"))).press("Sign in")
    return press.by(browser, username="lead@example.org", password=PASSWORD)


def send(browser, page, **typed):
    return Markup(page).press("Send it now").by(browser, **typed)


def comments():
    return [one.text for one in Comment.objects.all()]


def test_a_comment_waits_while_its_author_signs_in_and_is_then_posted_once(browser, comment):
    asked = comment.by(browser, text=TEXT)
    assert "Sign in to send what you typed" in asked.text
    assert "frost" not in str(everything())

    kept = sign_in(browser, asked)
    assert "The gauge &lt;b&gt;&quot;sticks&quot;&lt;/b&gt; in frost.<br>" in kept.text
    assert comments() == []

    assert ["in frost" in send(browser, kept).text for _ in range(2)] == [True, True]
    assert comments() == [TEXT]
    assert "Nothing waits to be sent" in browser.get(Markup(kept).address).text


def test_so_does_one_whose_session_ended_with_a_change_of_password(browser, study, lead):
    press = button(browser, url("studies:comments", study), "Post comment")
    with_password(lead)
    press.by(browser, text=TEXT)
    send(browser, sign_in(browser, press.by(browser, text=TEXT)))
    assert comments() == [TEXT]


@pytest.mark.parametrize("has_lost_cookies", [False, True])
def test_a_form_that_a_new_sign_in_has_outdated_is_offered_again(browser, comment, has_lost_cookies):
    sign_in(browser)
    if has_lost_cookies:
        del browser.cookies["csrftoken"]
    offered = comment.by(browser, text=TEXT)
    assert (offered.status_code, comments()) == (403, [])
    send(browser, offered)
    assert comments() == [TEXT]


@pytest.mark.parametrize("origin", ["https://elsewhere.example.org", "null"])
def test_a_form_from_another_site_is_neither_kept_nor_offered(browser, comment, origin):
    refused = comment.by(browser, text=TEXT, headers={"Origin": origin})
    assert (refused.status_code, "frost" in refused.text, UnsentForm.objects.count()) == (403, False, 0)


def test_a_kept_form_opens_in_no_other_browser_and_not_after_a_day(browser, comment, lead):
    address = Markup(sign_in(browser, comment.by(browser, text=TEXT))).address
    assert real_browser(lead).get(address).status_code == 404
    models.sweep()
    assert browser.get(address).status_code == 200
    UnsentForm.objects.update(created_at=timezone.now() - timedelta(hours=25))
    models.sweep()
    assert browser.get(address).status_code == 404


def test_a_file_is_asked_for_again(browser):
    press = button(browser, url("studies:new"), "Upload")
    Session.objects.all().delete()
    kept = sign_in(browser, press.by(browser, **upload(tank())))
    assert "Choose study.yaml again" in kept.text
    send(browser, kept, **upload(tank()))
    assert Study.objects.get().title == "Tank overflow"


def test_a_password_is_never_kept_or_shown(browser):
    press = button(browser, url("accounts:change-password"), "Save")
    Session.objects.all().delete()
    typed = {"old_password": PASSWORD, "new_password1": "Telltale phrase", "new_password2": "Telltale phrase"}
    pages = [press.by(browser, **typed)]
    pages += [sign_in(browser, pages[0]), press.by(browser, **typed)]
    assert "Enter the password again" in pages[2].text
    assert not any("Telltale" in page.text for page in pages) and not UnsentForm.objects.exists()


def test_an_experts_form_waits_until_the_link_is_opened_again(seat, lead):
    browser, link = real_browser(), invitations.copy_link(seat, lead)
    press = Markup(button(browser, link, "Start").by(browser)).press("Continue")
    Session.objects.all().delete()
    offered = press.by(browser, **PROFILE)
    assert (offered.status_code, "Open your link again" in offered.text) == (404, True)
    button(browser, link, "Start").by(browser)
    send(browser, offered)
    seat.refresh_from_db()
    assert (seat.title, seat.years) == ("Engineer", 12)


def test_past_the_limit_on_kept_forms_the_page_itself_holds_the_form(browser, comment):
    unsent.KILOBYTES_KEPT.add("127.0.0.1", unsent.KILOBYTES_KEPT.most)
    offered = comment.by(browser, text=TEXT)
    assert ("Sign in again in another tab" in offered.text, UnsentForm.objects.count()) == (True, 0)
    sign_in(browser)
    send(browser, send(browser, offered))
    assert comments() == [TEXT]


def test_htmx_is_told_why_and_is_not_sent_away_from_the_page(browser, comment):
    def told():
        reply = comment.by(browser, text=TEXT, headers={"HX-Request": "true"})
        assert (reply.status_code, reply.get("HX-Refresh")) == (403, None)
        return json.loads(reply["HX-Trigger"])

    assert list(told()) == ["signed-out"]
    sign_in(browser)
    comment.by(browser, text=TEXT, csrfmiddlewaretoken=told()["token-outdated"]["token"])
    assert comments() == [TEXT]
