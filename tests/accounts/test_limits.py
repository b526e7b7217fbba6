from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from accounts import limits
from accounts.models import Counter, PasswordMail
from elicitation import mail, seats
from elicitation.models import Invitation, Round
from tests.accounts.steps import at_once, is_let_in, signs_in, with_password
from tests.people import script_of, url


@pytest.fixture
def allow(settings):
    return lambda **most: setattr(settings, "LIMITS", settings.LIMITS | most)


def pass_minutes(minutes):
    Counter.objects.update(ends_at=F("ends_at") - timedelta(minutes=minutes))


def test_of_uses_at_the_same_moment_on_separate_connections_exactly_the_limit_passes(transactional_db, allow):
    def passes():
        try:
            limits.INVITATIONS.take("one")
        except limits.LimitReached:
            return False
        return True

    allow(invitations=3)
    assert sum(at_once(*[passes] * 8)) == 3


def test_only_counts_that_have_ended_are_swept(transactional_db):
    limits.GUESSES.take("one")
    limits.INVITATIONS.take("one", 7)
    pass_minutes(5)
    limits.sweep()
    assert Counter.objects.get().uses == 7


@pytest.mark.parametrize(
    ("address", "same", "other"),
    [("192.0.2.1", "::ffff:192.0.2.1", "::ffff:192.0.2.2"), ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1")],
)
def test_one_client_cannot_try_a_password_on_many_addresses(lead, allow, address, same, other):
    allow(sign_ins=3)
    known = Client(REMOTE_ADDR=address)
    with_password(lead)
    assert all(signs_in(lead.email, browser=browser) for browser in [known, *(Client(REMOTE_ADDR=same) for _ in "abc")])
    for number in range(3):
        signs_in(f"user{number}@example.org", browser=Client(REMOTE_ADDR=address))
    browsers = (Client(REMOTE_ADDR=same), Client(REMOTE_ADDR=other), known)
    assert [signs_in(lead.email, browser=browser) for browser in browsers] == [False, True, True]
    pass_minutes(5)
    assert signs_in(lead.email, browser=Client(REMOTE_ADDR=same))


def test_requests_for_a_link_are_limited_alike_for_known_and_unknown_addresses(client, lead, mail_server):
    for email in (lead.email, "nobody@example.org"):
        replies = [client.post(url("accounts:forgotten"), {"email": email}) for _ in range(6)]
        assert [reply.status_code for reply in replies] == [302] * 5 + [429]
        assert "Too many links" in replies[-1].text and email in replies[-1].text
    assert PasswordMail.objects.count() == 1


def test_one_client_cannot_ask_for_links_to_many_addresses(client, transactional_db, mail_server, allow):
    allow(link_requests=2)
    pages = ["accounts:forgotten", "elicitation:fresh-links"] * 2
    replies = [client.post(url(page), {"email": f"user{number}@example.org"}) for number, page in enumerate(pages)]
    assert [reply.status_code for reply in replies] == [302, 302, 429, 429]


def test_every_way_to_invite_draws_on_one_limit(study, lead, seat, lead_browser, lead_script, mail_server, allow):
    allow(invitations=1)
    seats.update_seat(seat, lead, email="expert@example.org")
    assert lead_browser.post(url("studies:mail-link", study, seat.number)).status_code == 302

    replies = [
        lead_browser.post(url("studies:mail-link", study, seat.number)),
        lead_browser.post(url("studies:remind", study)),
        lead_browser.post(url("studies:add-member", study), {"email": "new@example.org", "role": "reviewer"}),
        lead_script.post(url("api:invitations", study), {"expert": "E2"}, "application/json"),
        lead_script.post(url("api:rounds", study), {"mail": True}, "application/json"),
    ]
    assert [reply.status_code for reply in replies] == [429] * 5
    assert all("1 a day. Try again in 24 hours" in reply.text and reply["Retry-After"] for reply in replies)
    assert (Invitation.objects.count(), study.memberships.count(), Round.objects.count()) == (1, 1, 1)

    now = Invitation.objects.get().created_at
    Round.objects.update(opened_by=lead, opened_at=now - timedelta(days=1), deadline=now.date() + timedelta(days=1))
    mail.send_due_reminders()
    assert Invitation.objects.filter(is_reminder=True).count() == 1


def test_api_calls_are_limited_for_each_user_over_all_their_tokens(client, lead, outsider, allow):
    allow(api_calls=2)
    assert is_let_in(script_of(lead)) and is_let_in(script_of(lead))
    reply = script_of(lead).get(url("api:studies"))
    assert (reply.status_code, reply.json()["errors"][0]["code"]) == (429, "too-many-requests")
    assert 0 < int(reply["Retry-After"]) <= 60
    assert is_let_in(script_of(outsider))
    pass_minutes(1)
    assert is_let_in(script_of(lead)) and is_let_in(script_of(lead)) and not is_let_in(script_of(lead))
    allow(api_calls=0)
    assert is_let_in(script_of(lead))

    paths = client.get(url("api:schema")).json()["paths"]
    del paths["/api/v1/schema/"]
    assert all("Retry-After" in one["responses"]["429"]["headers"] for path in paths.values() for one in path.values())


def test_api_calls_are_written_a_hundredth_of_the_limit_at_a_time(lead_script, allow):
    allow(api_calls=300)
    assert all(is_let_in(lead_script) for _ in range(7))
    assert Counter.objects.get().uses == 6


def test_autosave_is_not_counted(expert, allow):
    expert.give_profile()
    Counter.objects.all().delete()
    allow(api_calls=1)
    assert all(expert.save(0, choice="term:M").json()["answered"] for _ in range(3))
    assert not Counter.objects.exists()
