"""The warning that follows a notice, and what a lead reads of a mail that is delayed."""

from datetime import timedelta

from django.db.models import F

from accounts import administration
from accounts.models import User
from elicitation import mail, seats
from tests.accounts.steps import set_password, with_password
from tests.people import browser_of, url, work
from tests.processes import free_port


def is_warned(browser):
    return "Somebody else had a way into your account" in browser.get(url("studies:list")).text


def test_an_open_session_is_warned_of_each_notice_until_it_has_seen_it(administrator, lead):
    own = browser_of(with_password(lead))
    for _ in range(2):
        assert not is_warned(own)
        administration.copy_password_link(lead, administrator)
        assert is_warned(own) and is_warned(own)
        own.get(url("accounts:account"))
    assert not is_warned(browser_of(administrator))


def test_whoever_used_the_link_cannot_end_the_owner_s_warning(administrator, lead):
    intruder = set_password(administration.copy_password_link(with_password(lead), administrator))
    intruder.get(url("accounts:account"))
    lead.refresh_from_db()
    own = browser_of(lead)
    assert (is_warned(intruder), is_warned(own)) == (False, True)

    User.objects.update(warned_at=F("warned_at") - timedelta(days=30))
    assert not is_warned(own)
    assert "copied a link" in own.get(url("accounts:account")).text


def test_reading_a_notice_again_does_not_prolong_the_session(administrator, lead, settings):
    own = browser_of(with_password(lead))
    administration.copy_password_link(lead, administrator)
    pages = [own.get(url("accounts:account")) for _ in range(2)]
    assert [settings.SESSION_COOKIE_NAME in page.cookies for page in pages] == [True, False]


def test_the_lead_reads_why_a_mail_is_delayed(study, seat, lead, lead_browser, mail_server, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    seats.update_seat(seat, lead, email="expert@example.org")
    mail.mail_link(seat, lead)
    work()
    page = lead_browser.get(url("studies:panel", study)).text
    assert "The mail is delayed: the mail server could not be reached. It will be tried again." in page
    assert "Errno" not in page and "Mail is being sent" not in page
