"""Both kinds of mail, when the database or the mail server is away."""

from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.db.models import F

from accounts import mail as password_mail
from elicitation import mail as invitation_mail
from elicitation import seats
from tests.processes import free_port


@pytest.fixture(params=["password link", "invitation"])
def queued(request, lead, seat, mail_server):
    """The module that sends it, and its row."""
    if request.param == "invitation":
        seats.update_seat(seat, lead, email="expert@example.org")
        invitation_mail.mail_link(seat, lead)
        return invitation_mail, seat.invitations.all()
    password_mail.mail_password_link(lead, password_mail.Reason.FORGOTTEN, None)
    return password_mail, lead.password_mails.all()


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
        mail.send(row_id)

    rows.update(delivery_changed_at=F("delivery_changed_at") - timedelta(minutes=4))
    mail.sweep()
    mail.send(row_id)

    assert (rows.get().delivery, len(mail_server)) == ("sent", 1)


def test_mail_that_has_gone_is_marked_once_the_database_is_back(queued, mail_server):
    mail, rows = queued
    with away_once(at=lambda _: mail_server):
        mail.send(rows.get().pk)

    assert (rows.get().delivery, len(mail_server)) == ("sent", 1)


def test_a_worker_without_a_mail_server_says_so(queued, settings, caplog):
    mail, rows = queued
    settings.MAIL_CONFIGURED, settings.EMAIL_BACKEND = False, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    mail.send(rows.get().pk)

    assert "has no EMAIL_URL" in rows.get().failure
    assert "has no EMAIL_URL" in caplog.text


def test_a_link_that_was_not_delivered_can_be_asked_for_again_at_once(queued, lead):
    mail, rows = queued

    def ask():
        if mail is password_mail:
            mail.mail_password_link(lead, mail.Reason.FORGOTTEN, None)
        else:
            mail.mail_fresh_links("expert@example.org")
        return rows.count()

    count = ask()
    assert ask() == count
    rows.update(delivery="failed")
    assert ask() == count + 1
