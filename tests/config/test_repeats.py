"""What counts as a repeat, what it gets, and what is kept to answer it. test_every_form.py tries every form."""

import copy
import re
from datetime import timedelta
from functools import partial

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from accounts import administration
from accounts.models import ApiToken
from config import models
from config.backups import saving
from config.models import Receipt
from elicitation import invitations, own_data, seats
from elicitation.models import Invitation
from studies.models import Study
from tests.accounts.steps import PASSWORD, at_once, is_let_in, with_password
from tests.config.test_every_form import everything
from tests.editor import stored
from tests.markup import Markup, real_browser
from tests.people import create, script_of, tank, upload, url, work


@pytest.fixture
def study(lead):
    file = tank()
    file["events"][2]["prior_weight"] = 50
    return create(file, lead)


@pytest.fixture
def browser(lead):
    return real_browser(lead)


def button(browser, address, label):
    return Markup(browser.get(address)).press(label)


def record_button(browser, study):
    return partial(button(browser, f"{url('studies:records', study)}?id=VALVE", "Add the record").by, browser)


def counts(study):
    return [record["count"] for record in stored(study, "VALVE").get("records", ())]


def twin_of(browser):
    twin = real_browser()
    twin.cookies = copy.deepcopy(browser.cookies)
    return twin


def secret_on(page):
    return re.search(r'id="secret" value="([^"]+)"', page.text)[1]


def all_at_once(browser, press, **typed):
    """The pages on which three clicks at the same moment end."""
    return at_once(*[partial(press.by, twin_of(browser), **typed) for _ in range(3)])


def test_clicks_at_the_same_moment_add_one_record(browser, study):
    press = button(browser, f"{url('studies:records', study)}?id=VALVE", "Add the record")
    pages = all_at_once(browser, press, count=1, out_of=10)
    assert counts(study) == [1]
    assert len({page.redirect_chain[0] for page in pages}) == 1


def test_clicks_at_the_same_moment_mail_each_expert_once(browser, study, lead, mail_server):
    for number in range(10):
        seats.update_seat(seats.add_seat(study.pk, lead), lead, email=f"expert{number}@example.org")
    all_at_once(browser, button(browser, url("studies:panel", study), "Email 10 invitations"))
    work()
    assert (len(mail_server), Invitation.objects.count()) == (10, 10)


def test_clicks_at_the_same_moment_make_one_copy_and_all_say_so(browser, study):
    pages = all_at_once(browser, button(browser, url("studies:copy-study", study), "Make the copy"))
    assert Study.objects.count() == 2
    assert all("This is the copy" in page.text for page in pages)


def test_clicks_at_the_same_moment_all_show_the_one_token(browser):
    pages = all_at_once(browser, button(browser, url("accounts:account"), "Make a token"), name="Monthly")
    assert (ApiToken.objects.count(), len(set(map(secret_on, pages)))) == (1, 1)


def test_a_scenario_that_is_sent_twice_is_said_twice_to_be_saved(browser, study):
    press = button(browser, url("studies:edit-scenario", study), "Save and analyse")
    pages = [press.by(browser, label="Overflow", **{"observed-0-element": "TOP"}) for _ in range(2)]
    assert [page.text.count("The scenario is saved.") for page in pages] == [1, 1]
    assert len(stored(study)["scenarios"]) == 1


@pytest.mark.parametrize("has_heard", [False, True])
def test_a_double_click_signs_in(lead, has_heard):
    browser = real_browser()
    press, before = button(browser, url("accounts:sign-in"), "Sign in"), twin_of(browser)
    typed = {"username": with_password(lead).email, "password": PASSWORD}
    press.by(browser, **typed)
    second = browser if has_heard else before
    assert press.by(second, **typed).redirect_chain == [("/", 302)]
    assert is_let_in(second)


def test_a_lead_who_double_clicks_an_experts_link_stays_signed_in(browser, seat, lead):
    press, second = button(browser, invitations.copy_link(seat, lead), "Start"), twin_of(browser)
    press.by(browser)
    assert press.by(second).status_code == 200
    assert is_let_in(second)


def test_the_same_entry_from_a_fresh_page_is_a_second_entry(browser, study):
    for _ in range(2):
        record_button(browser, study)(count=1, out_of=10)
    assert counts(study) == [1, 1]


def test_one_form_may_send_a_then_b_then_a(browser, study):
    add = record_button(browser, study)
    for count in (1, 2, 1, 1):
        add(count=count, out_of=10)
    assert counts(study) == [1, 2, 1]


def test_another_file_of_the_same_name_is_no_repeat(browser, lead):
    press = button(browser, url("studies:new"), "Upload")
    for title in ("First", "First", "Other"):
        press.by(browser, **upload(tank(title=title)))
    assert sorted(study.title for study in Study.objects.all()) == ["First", "Other"]


def test_autosave_may_go_back_to_an_earlier_answer(expert):
    token = Markup(expert.get(expert.at("profile"))).presses[0].values["csrfmiddlewaretoken"]
    for term in "HLH":
        expert.save(0, choice=f"term:{term}", csrfmiddlewaretoken=token)
    assert expert.seat.drafts.get().fields["choice"] == "term:H"


def test_a_refused_form_can_be_corrected_or_sent_again_once_the_obstacle_is_gone(browser, study, lead, outsider):
    add = record_button(browser, study)
    assert "faulty" in add(count=11, out_of=10).text
    add(count=1, out_of=10)
    assert counts(study) == [1]

    administration.deactivate(outsider, lead)
    press = button(browser, url("studies:settings", study), "Add")
    assert "deactivated" in press.by(browser, email=outsider.email).text
    administration.reactivate(outsider, lead)
    assert "is now a reviewer" in press.by(browser, email=outsider.email).text


def failing_at(start):
    def execute_or_fail(execute, sql, *rest):
        if sql.startswith(start):
            raise OperationalError("The connection was lost.")
        return execute(sql, *rest)

    return connection.execute_wrapper(execute_or_fail)


def test_a_request_that_failed_and_saved_nothing_is_carried_out_when_sent_again(browser, study):
    add, browser.raise_request_exception = record_button(browser, study), False
    with failing_at('INSERT INTO "accounts_auditentry"'):
        assert add(count=1, out_of=10).status_code == 503
    assert add(count=1, out_of=10).status_code == 200
    assert counts(study) == [1]


def test_one_that_failed_after_saving_is_sent_again_only_on_purpose(browser, lead):
    press, browser.raise_request_exception = button(browser, url("accounts:account"), "Make a token"), False
    with failing_at('SELECT "accounts_apitoken"'):
        assert press.by(browser, name="Monthly report").status_code == 503
    asked = press.by(browser, name="Monthly report")
    assert (asked.status_code, ApiToken.objects.count()) == (409, 1)
    assert "may have been saved" in asked.text
    assert secret_on(Markup(asked).press("Send it now").by(browser))
    assert [token.name for token in ApiToken.objects.all()] == ["Monthly report"] * 2


def test_a_repeat_does_not_wait_for_ever_for_a_request_whose_server_died(browser, study):
    add = record_button(browser, study)
    with failing_at('UPDATE "config_receipt"'):
        assert add(count=1, out_of=10).status_code == 200
    Receipt.objects.update(created_at=timezone.now() - timedelta(minutes=1))
    assert "may have been saved" in add(count=1, out_of=10).text
    assert counts(study) == [1]


def test_a_reply_is_shown_again_to_nobody_else_and_not_after_signing_out(browser, lead, outsider):
    press = button(browser, url("accounts:account"), "Make a token")
    secret, stale = secret_on(press.by(browser, name="Monthly")), twin_of(browser)
    other = real_browser(outsider)
    other.cookies["csrftoken"] = browser.cookies["csrftoken"].value
    replies = [press.by(other, name="Monthly")]
    button(browser, url("accounts:account"), "Sign out").by(browser)
    replies += [press.by(one, name="Monthly") for one in (browser, stale)]
    assert [(reply.status_code, secret in reply.text) for reply in replies] == [(409, False)] * 3
    assert ApiToken.objects.count() == 1


def test_no_row_gives_away_a_link_or_a_name_and_an_erasure_ends_the_reply(browser, study, seat, lead, tmp_path):
    seats.update_seat(seat, lead, name="Telltalename")
    press = button(browser, url("studies:seat", study, seat.number), "Get a link")
    page = press.by(browser)
    assert "Telltalename" in page.text and Receipt.objects.get().sealed_reply
    held = str(everything()) + str(bytes(Receipt.objects.get().sealed_reply))
    assert secret_on(page).split("/")[-2] not in held and press.values["csrfmiddlewaretoken"][0] not in held
    assert held.count("Telltalename") == 1
    assert saving.save(tmp_path / "backup.zip").tables["config_receipt"].rows == 0

    own_data.erase(seat, lead)

    again = press.by(browser)
    assert (again.status_code, "Telltalename" in again.text, Invitation.objects.count()) == (409, False, 1)


def test_a_reply_is_swept_after_minutes_and_its_receipt_after_a_month(browser):
    press = button(browser, url("accounts:account"), "Make a token")
    press.by(browser, name="Monthly")
    models.sweep()
    assert secret_on(press.by(browser, name="Monthly"))
    Receipt.objects.update(created_at=timezone.now() - timedelta(minutes=16))
    models.sweep()
    assert "This form was sent already" in press.by(browser, name="Monthly").text
    assert (ApiToken.objects.count(), Receipt.objects.get().sealed_reply) == (1, None)
    Receipt.objects.update(created_at=timezone.now() - timedelta(days=31))
    models.sweep()
    assert not Receipt.objects.exists()


def post_record(script, study, count, key=None):
    body = {"event": "VALVE", "count": count, "out_of": 10}
    return script.post(url("api:records", study), body, "application/json", headers={"Idempotency-Key": key or ""})


def test_a_script_that_names_its_request_may_retry_it(study, lead_script):
    replies = at_once(*[partial(post_record, copy.copy(lead_script), study, 1, "first")] * 2)
    post_record(lead_script, study, 2, "first")
    replies.append(post_record(lead_script, study, 1, "first"))
    assert [(reply.status_code, reply.json()["added"]) for reply in replies] == [(201, 1)] * 3
    assert counts(study) == [1, 2]


def test_equal_records_count_under_another_key_another_token_or_no_key(study, lead, lead_script):
    for script, key in ((lead_script, "a"), (lead_script, "b"), (script_of(lead), "a"), *[(lead_script, None)] * 2):
        assert post_record(script, study, 1, key).status_code == 201
    assert counts(study) == [1] * 5


def test_a_script_that_retries_creates_one_study(lead_script):
    send = partial(lead_script.post, url("api:studies"), tank(), "application/json", headers={"Idempotency-Key": "a"})
    assert send().json() == send().json()
    ApiToken.objects.update(revoked_at=timezone.now())
    assert send().json()["errors"][0]["code"] == "already-done"
    assert Study.objects.count() == 1
