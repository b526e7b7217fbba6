"""Nobody gets into another's account unseen, or stays in it after a reset."""

import pytest
from django.db import connection
from django.test import Client

from accounts import administration, audit
from accounts.links import password_link
from accounts.models import ApiToken, User
from elicitation import consent
from tests.accounts.steps import (
    PASSWORD,
    copyable_on,
    is_let_in,
    link_in,
    send_mail,
    set_password,
    signed_on,
    signed_on_browser,
    warns_of_notices,
    with_password,
    works,
)
from tests.markup import typed_on
from tests.people import browser_of, script_of, url


@pytest.fixture
def owner(lead):
    return with_password(lead)


def copy_link(administrator, user):
    return copyable_on(browser_of(administrator).post(url("accounts:new-link", user)))


def make_token(browser):
    key = copyable_on(browser.post(url("accounts:account"), {"name": "mine"}))
    return Client(headers={"Authorization": f"Token {key}"})


def log_of(study, reader):
    return [line["sentence"] for line in script_of(reader).get(url("api:audit", study)).json()["results"]]


def test_where_mail_works_an_administrator_sees_no_link(administrator, owner, study, mail_server):
    browser = browser_of(administrator)
    pages = [
        browser.post(url("accounts:new-link", owner), follow=True),
        browser.post(url("accounts:users"), {"email": "new@example.org"}, follow=True),
    ]
    send_mail()

    assert not any("/accounts/password/" in page.text for page in pages)
    assert [message.to for message in mail_server] == [[owner.email], ["new@example.org"]]
    assert all(works(link_in(message)) for message in mail_server)
    assert log_of(study, owner)[0] == "administrator@example.org had a password link mailed to lead@example.org."


def test_a_copied_link_and_its_use_show_to_the_owner_and_in_their_studies(administrator, owner, study, reviewer):
    consent.set_confidential(study.pk, True, owner)
    set_password(copy_link(administrator, owner))

    assert log_of(study, reviewer)[:2] == [
        "Somebody used a copied link to set the password of lead@example.org.",
        "administrator@example.org copied a link that sets the password of lead@example.org.",
    ]
    owner.refresh_from_db()
    page = browser_of(owner).get(url("accounts:account")).text
    assert "administrator@example.org copied a link that sets the password of your account." in page
    assert "copied a link" not in browser_of(reviewer).get(url("accounts:account")).text


def test_a_study_learns_of_a_link_that_was_copied_before_the_user_joined_it(administrator, outsider, study, lead):
    link = copy_link(administrator, outsider)
    study.memberships.create(user=outsider, role="reviewer")
    set_password(link)
    assert log_of(study, lead)[0] == "Somebody used a copied link to set the password of outsider@example.org."


def test_the_owner_s_reset_ends_the_session_token_and_link_of_whoever_got_in(administrator, owner, study):
    intruder = set_password(copy_link(administrator, owner), "what only the intruder knows")
    script, spare_link = make_token(intruder), copy_link(administrator, owner)
    assert is_let_in(script)

    owner.refresh_from_db()
    own = set_password(password_link(owner))

    assert (is_let_in(intruder), is_let_in(script), works(spare_link)) == (False, False, False)
    assert "Your API tokens have ended" in own.get(url("studies:list")).text
    assert log_of(study, owner)[0] == "lead@example.org set a new password by a mailed link."


def test_no_token_is_made_by_a_request_that_a_reset_overtakes(owner):
    intruder, reads = browser_of(owner), []

    def reset_after_the_session_is_checked(execute, sql, *rest):
        if reads == ["user"]:
            reads.append("reset")
            User.objects.update(password="another")
        elif not reads and 'FROM "accounts_user"' in sql:
            reads.append("user")
        return execute(sql, *rest)

    with connection.execute_wrapper(reset_after_the_session_is_checked):
        reply = intruder.post(url("accounts:account"), {"name": "just in time"})

    assert (reply.status_code, ApiToken.objects.count()) == (403, 0)


def test_changing_a_password_ends_the_tokens_unless_the_owner_says_otherwise(owner):
    browser, script = browser_of(owner), script_of(owner)
    assert typed_on(browser.get(url("accounts:change-password")), "old_password")["ends_tokens"] == "on"
    typed = {"old_password": PASSWORD, "new_password1": "my own at last", "new_password2": "my own at last"}
    page = browser.post(url("accounts:change-password"), typed | {"ends_tokens": "on"}, follow=True)
    assert "Your API tokens have ended" in page.text and not is_let_in(script)


def test_the_first_password_of_a_new_account_is_no_reset(transactional_db, run_adduser, mail_server):
    script = Client(headers={"Authorization": f"Token {run_adduser('new@example.org', token=True)}"})
    browser = set_password(run_adduser("new@example.org"))
    send_mail()
    assert (is_let_in(script), is_let_in(browser), mail_server) == (True, True, [])
    assert not warns_of_notices(browser.get(url("accounts:account")))


@pytest.mark.parametrize(
    ("token", "did"), [(False, "copied a link that sets the password of"), (True, "made an API token for")]
)
def test_adduser_on_an_account_in_use_tells_its_owner(owner, study, run_adduser, mail_server, client, token, did):
    secret = run_adduser(owner.email, token=token)
    send_mail()

    (message,) = mail_server
    assert message.to == [owner.email] and secret not in message.body and "<" not in message.body
    assert f"Somebody who ran adduser on the server {did} your account." in message.body
    assert log_of(study, owner)[0] == f"adduser {did} lead@example.org."

    client.post(url("accounts:forgotten"), {"email": owner.email})
    send_mail()
    assert works(link_in(mail_server[1]))


def test_unlinking_tells_the_owner_and_shuts_the_former_identity_out(provider, administrator, lead, study, mail_server):
    former = signed_on_browser()
    script = make_token(former)

    browser_of(administrator).post(url("accounts:unlink", lead))
    send_mail()

    assert (is_let_in(former), is_let_in(script)) == (False, False)
    assert "administrator@example.org freed your account for another identity" in mail_server[0].body
    assert "freed lead@example.org" in log_of(study, signed_on())[0]


def test_the_first_sign_on_points_to_a_password_that_another_may_have_set(provider, administrator, lead):
    set_password(administration.copy_password_link(lead, administrator))
    assert warns_of_notices(signed_on_browser().get(url("accounts:account")))


def test_an_action_without_words_shows_a_confidential_panel_s_reviewer_nothing(study, lead, reviewer):
    consent.set_confidential(study.pk, True, lead)
    audit.record(study.pk, "ann@example.org", "outlier-flagged", user="ann@example.org", comment="rated VH", seat="E1")
    audit.record(study.pk, lead, "run-released", run=7)

    released, unknown = script_of(reviewer).get(url("api:audit", study)).json()["results"][:2]

    assert released["sentence"] == "lead@example.org released run 7 to the reviewers."
    assert (unknown["actor"], unknown["action"], unknown["detail"]) == ("Somebody", "withheld", {})
    page = browser_of(reviewer).get(url("studies:audit", study)).text
    assert [word for word in ("ann@", "outlier", "rated VH") if word in page] == []
    assert "rated VH" in log_of(study, lead)[1]
