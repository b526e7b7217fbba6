"""Links to seats, copied and mailed."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from accounts.models import AuditEntry, User
from accounts.users import add_user
from elicitation import invitations, mail, seats
from elicitation.models import Invitation
from elicitation.seat_status import progress_of
from tests.people import Expert, browser_of, replace, tank, url, work

ADDRESS = "expert@example.org"


def link_in(message):
    return re.search(r"http\S+/join/\w+/", message.body)[0]


@pytest.fixture
def addressed_seat(seat, lead):
    seats.update_seat(seat, lead, email=ADDRESS)
    return seat


def test_opening_a_link_changes_nothing(client, seat, lead):
    link = invitations.copy_link(seat, lead)
    before = list(Invitation.objects.values()), AuditEntry.objects.count()
    assert (client.head(link).status_code, client.get(link).status_code) == (200, 200)
    assert (list(Invitation.objects.values()), AuditEntry.objects.count()) == before
    assert client.get(url("elicitation:profile", seat)).status_code == 404


def test_each_link_is_new_and_only_its_hash_is_stored(seat, lead):
    tokens = {invitations.copy_link(seat, lead).split("/")[-2] for _ in range(2)}
    stored = str([*Invitation.objects.values(), *AuditEntry.objects.values()])
    assert [token in stored for token in tokens] == [False, False]


def test_a_link_gives_one_seat_and_leaves_the_user_signed_in(study, seat, lead, lead_browser):
    lead_browser.post(invitations.copy_link(seat, lead))
    assert lead_browser.get(url("elicitation:seat", seat)).url == url("elicitation:profile", seat)
    assert lead_browser.get(url("elicitation:seat", study.panel.seats.get(number=1))).status_code == 404
    assert lead_browser.get(url("api:studies")).json()["count"] == 1


def test_an_expired_link_lets_nobody_new_in_and_throws_nobody_out(client, expert):
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert (client.get(expert.link).status_code, client.post(expert.link).status_code) == (404, 404)
    assert expert.save(0, choice="term:H").status_code == 200


@pytest.mark.parametrize("action", ["revoke-links", "remove-seat"])
def test_revoking_ends_the_link_and_the_browser_that_used_it(study, expert, lead_browser, action):
    expert.rate("H", "H")
    lead_browser.post(url(f"studies:{action}", study, 2))
    lead_browser.post(url("studies:restore-seat", study, 2))
    assert (expert.post(expert.link).status_code, expert.save(0, choice="term:L").status_code) == (404, 404)
    assert expert.seat.ratings.count() == 2


def test_a_corrected_address_keeps_the_copied_link_and_says_so(study, addressed_seat, lead, lead_browser, mail_server):
    expert = Expert(addressed_seat, lead)
    page = lead_browser.post(url("studies:seat", study, 2), {"email": "corrected@example.org"}, follow=True)
    assert "The link that you copied still works" in page.text
    assert (expert.get(expert.link).status_code, expert.save(0, choice="term:H").status_code) == (200, 200)
    former = add_user(ADDRESS, by="tests")
    User.objects.filter(pk=former.pk).update(email_verified_at=timezone.now())
    assert browser_of(former).get(expert.at("seat")).status_code == 404


def test_a_new_address_asks_before_it_ends_the_links_mailed_to_the_old_one(
    study, addressed_seat, lead, lead_browser, client, mail_server
):
    mail.mail_link(addressed_seat, lead)
    work()
    link, address, typed = link_in(mail_server[0]), url("studies:seat", study, 2), {"email": "successor@example.org"}
    assert f"The links mailed to {ADDRESS} will stop working" in lead_browser.post(address, typed).text
    assert client.post(link).status_code == 302
    lead_browser.post(address, typed | {"end_links": "on"})
    assert (client.get(link).status_code, client.get(url("elicitation:seat", addressed_seat)).status_code) == (404, 404)


def test_a_script_that_invites_a_new_address_ends_the_links_of_the_old_one(study, lead_script, client):
    def invite(email):
        body = {"expert": "E2", "email": email}
        return lead_script.post(url("api:invitations", study), body, content_type="application/json").json()["url"]

    links = [invite(email) for email in (ADDRESS, "successor@example.org", "successor@example.org")]
    assert [client.get(link).status_code for link in links] == [404, 200, 200]


def test_leaving_takes_the_seat_from_the_browser_until_the_link_is_used_again(expert):
    expert.post(expert.at("leave"))
    assert expert.save(0, choice="term:H").status_code == 404
    expert.post(expert.link)
    assert expert.save(0, choice="term:H").status_code == 200


def test_a_mailed_link_is_sent_once_and_marks_its_ratings(addressed_seat, lead, expert, mail_server):
    mail.mail_link(addressed_seat, lead)
    work()
    mail.INVITATION_MAIL.execute(Invitation.objects.latest("pk").pk)
    [message] = mail_server
    assert (message.to, message.reply_to) == ([ADDRESS], [lead.email])
    expert.post(link_in(message))
    expert.rate("H", "H")
    assert {rating.channel for rating in addressed_seat.ratings.all()} == {"mailed"}


def test_a_title_adds_no_header_and_is_not_escaped_in_the_text(study, addressed_seat, lead, mail_server):
    replace(study, tank(title="Oil & <gas>\r\nBcc: other@example.org"), lead)
    mail.mail_link(addressed_seat, lead)
    work()
    [message] = mail_server
    assert message.subject == "Your judgement is asked: Oil & <gas> Bcc: other@example.org"
    assert (message.recipients(), message.message()["Bcc"]) == ([ADDRESS], None)
    assert "Oil & <gas>" in message.body


def test_mail_that_cannot_be_sent_is_shown_to_the_lead(study, addressed_seat, lead, settings, tmp_path):
    (tmp_path / "a file").touch()
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "a file"
    mail.mail_link(addressed_seat, lead)
    work()
    progress = progress_of(study.panel)[1]
    assert (progress.stage, progress.awaits_mail) == ("not-invited", True)
    assert "something went wrong on this server" in progress.last_mail.failure


def test_mail_that_a_dead_worker_was_sending_is_queued_again(addressed_seat, lead, mail_server):
    mail.mail_link(addressed_seat, lead)
    Invitation.objects.update(delivery="sending")
    mail.INVITATION_MAIL.sweep()
    work()
    assert mail_server == []
    Invitation.objects.update(delivery_changed_at=timezone.now() - timedelta(hours=1))
    mail.INVITATION_MAIL.sweep()
    work()
    assert len(mail_server) == 1


def test_inviting_all_writes_once_to_each_who_has_yet_to_answer(study, addressed_seat, lead, lead_browser, mail_server):
    seats.update_seat(study.panel.seats.get(number=1), lead, email="answered@example.org")
    seats.add_seat(study.pk, lead)
    for _ in range(2):
        lead_browser.post(url("studies:mail-all", study))
        work()
    assert [message.to for message in mail_server] == [[ADDRESS]]


def test_fresh_links_go_only_to_the_invited_and_not_again_at_once(client, addressed_seat, lead, mail_server):
    def ask(address):
        assert client.post(url("elicitation:fresh-links"), {"email": address}).status_code == 302
        work()
        return len(mail_server)

    assert ask(ADDRESS) == 0
    invitations.copy_link(addressed_seat, lead)
    assert [ask("stranger@example.org"), ask(ADDRESS.upper()), ask(ADDRESS)] == [0, 1, 1]
    assert client.post(link_in(mail_server[0])).url == url("elicitation:seat", addressed_seat)


def test_only_a_mailed_link_ties_a_seat_to_an_account(seat, lead, outsider, mail_server):
    seats.update_seat(seat, lead, email=outsider.email)
    browser_of(outsider).post(invitations.copy_link(seat, lead))
    assert browser_of(outsider).get(url("elicitation:seat", seat)).status_code == 404
    mail.mail_link(seat, lead)
    work()
    browser_of(outsider).post(link_in(mail_server[0]))
    assert browser_of(outsider).get(url("elicitation:seat", seat)).status_code == 302
    assert Client().get(url("elicitation:seat", seat)).status_code == 404
