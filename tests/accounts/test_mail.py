"""Both kinds of mail, when the database or the mail server is away."""

from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.db.models import F

from accounts import administration
from accounts import mail as password_mail
from accounts.mail import ACCOUNT_MAIL
from elicitation import mail as invitation_mail
from elicitation import rounds, seats
from elicitation.mail import INVITATION_MAIL
from tests.accounts.mail_server import listening, private_authority
from tests.processes import free_port


@pytest.fixture(params=["password link", "invitation"])
def queued(request, lead, seat, mail_server):
    """Its kind, and its row."""
    if request.param == "invitation":
        seats.update_seat(seat, lead, email="expert@example.org")
        invitation_mail.mail_link(seat, lead)
        return INVITATION_MAIL, seat.invitations.all()
    password_mail.mail_password_link(lead, password_mail.Reason.FORGOTTEN, None)
    return ACCOUNT_MAIL, lead.password_mails.all()


def away_once(at):
    pending = [OperationalError("the connection is closed")]

    def run(execute, sql, *rest):
        if pending and at(sql):
            raise pending.pop()
        return execute(sql, *rest)

    return connection.execute_wrapper(run)


def test_mail_that_could_not_be_read_is_sent_later(queued, mail_server):
    mail, rows = queued
    row_id = rows.get().pk
    with away_once(at=lambda sql: sql.startswith("SELECT")), pytest.raises(OperationalError):
        mail.execute(row_id)

    rows.update(delivery_changed_at=F("delivery_changed_at") - timedelta(minutes=4))
    mail.sweep()
    mail.execute(row_id)

    assert (rows.get().delivery, len(mail_server)) == ("sent", 1)


def test_mail_that_has_gone_is_marked_once_the_database_is_back(queued, mail_server):
    mail, rows = queued
    with away_once(at=lambda _: mail_server):
        mail.execute(rows.get().pk)

    assert (rows.get().delivery, len(mail_server)) == ("sent", 1)


def test_a_worker_without_a_mail_server_says_so(queued, settings, caplog):
    mail, rows = queued
    settings.MAIL_CONFIGURED, settings.EMAIL_BACKEND = False, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    mail.execute(rows.get().pk)

    assert "has no EMAIL_URL" in rows.get().failure
    assert "has no EMAIL_URL" in caplog.text


def test_a_link_that_was_not_delivered_can_be_asked_for_again_at_once(queued, lead):
    mail, rows = queued

    def ask():
        if mail is ACCOUNT_MAIL:
            password_mail.mail_password_link(lead, password_mail.Reason.FORGOTTEN, None)
        else:
            invitation_mail.mail_fresh_links("expert@example.org")
        return rows.count()

    count = ask()
    assert ask() == count
    rows.update(delivery="failed")
    assert ask() == count + 1


@pytest.fixture
def port(settings):
    """Where mail is really sent. Nothing listens there yet."""
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    return settings.EMAIL_PORT


def after(queued, **time):
    """Let that time pass, and do what a worker would. Gives the row."""
    mail, rows = queued
    passed = timedelta(**time)
    rows.update(created_at=F("created_at") - passed, delivery_changed_at=F("delivery_changed_at") - passed)
    mail.sweep()
    mail.execute(rows.get().pk)
    return rows.get()


@pytest.mark.parametrize("command", ["MAIL", "RCPT", "DATA"])
def test_mail_refused_for_now_is_sent_later_and_once(queued, port, command):
    with listening(port) as mailbox:
        mailbox.refusals = {command: "451 4.7.1 Greylisted"}
        row = after(queued, seconds=0)
        assert (row.delivery, row.failure) == ("queued", "the mail server cannot take it just now (code 451).")
        mailbox.refusals = {}
        assert after(queued, seconds=0).delivery == "queued"
        after(queued, minutes=1)
        row = after(queued, hours=2)
    assert (row.delivery, row.failure, len(mailbox.messages)) == ("sent", "", 1)


def test_the_pauses_double_up_to_an_hour_and_end_after_a_day(queued, port, caplog):
    def is_tried_after(**time):
        caplog.clear()
        after(queued, **time)
        return "was not mailed" in caplog.text

    assert is_tried_after(minutes=10)
    assert [is_tried_after(minutes=6) for _ in range(6)] == [False, True, False, False, False, True]
    assert is_tried_after(hours=10)
    assert [is_tried_after(minutes=31) for _ in range(2)] == [False, True]
    row = after(queued, hours=13)
    assert (row.delivery, row.failure) == (
        "failed",
        "the mail server could not be reached. It was given up after a day.",
    )
    assert not is_tried_after(hours=2)


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("MAIL", "the mail server refused this server as a sender (code 550). Tell whoever runs this server."),
        ("RCPT", "the mail server refused this address (code 550). Check its spelling."),
        ("DATA", "the mail server refused the message (code 550). Tell whoever runs this server."),
    ],
)
def test_mail_refused_for_good_fails_in_plain_words_that_quote_no_reply(queued, port, command, reason):
    with listening(port) as mailbox:
        mailbox.refusals = {command: "550 I dislike http://127.0.0.1/join/secret/"}
        after(queued, seconds=0)
        mailbox.refusals = {}
        row = after(queued, hours=2)
    assert (row.delivery, row.failure, mailbox.messages) == ("failed", reason, [])


@pytest.mark.parametrize(("setting", "option"), [("EMAIL_USE_TLS", "tls_context"), ("EMAIL_USE_SSL", "ssl_context")])
def test_mail_waits_until_a_private_authority_is_trusted(
    queued, port, settings, monkeypatch, tmp_path, setting, option
):
    mail, rows = queued
    authority, context = private_authority(tmp_path)
    setattr(settings, setting, True)
    with listening(port, **{option: context}) as mailbox:
        assert "certificate is not trusted" in after(queued, seconds=0).failure
        monkeypatch.setenv("SSL_CERT_FILE", str(authority))
        mail.sweep(at_start=True)
        mail.execute(rows.get().pk)
    assert (rows.get().delivery, len(mailbox.messages)) == ("sent", 1)


def test_delayed_mail_is_dropped_once_it_has_lost_its_point(study, seat, lead, outsider, mail_server, port):
    seats.update_seat(seat, lead, email="expert@example.org")
    invitation_mail.mail_link(seat, lead, is_reminder=True)
    password_mail.mail_password_link(outsider, password_mail.Reason.FORGOTTEN, None)
    both = [(INVITATION_MAIL, seat.invitations.all()), (ACCOUNT_MAIL, outsider.password_mails.all())]
    assert [after(queued, seconds=0).delivery for queued in both] == ["queued", "queued"]

    rounds.close_round(study.pk, lead)
    administration.deactivate(outsider, lead)

    reasons = [after(queued, minutes=1).failure for queued in both]
    assert reasons == ["the round was closed first.", "the account was deactivated first."]
