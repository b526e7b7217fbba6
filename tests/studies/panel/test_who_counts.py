"""Who is awaited, how many experts a run rests on, and why an event has no rating that counts."""

import re
from importlib import import_module

import pytest
from django.apps import apps

from elicitation import consent, own_data, rounds, seats
from elicitation.questions import current_questions
from presentation.report.contents import document_of
from reports.subject import subject_of
from studies import queueing
from studies.freezing import freeze, unrated_now
from studies.models import Edition, Role, Run
from tests.people import PROFILE, Expert, browser_of, create, script_of, tank, tank_rated, url, work

THREE = [{"id": f"E{n}", "label": name} for n, name in enumerate(("Operations", "Design", "Inspection"), 1)]
BOTH = {"E1": "L", "E2": "M"}


def words(reply):
    return " ".join(re.sub(r"<[^>]*>", "", reply.text).split())


def dashboard(study, browser):
    """The dashboard's words. The Model page finds the same unrated events by a shorter way."""
    study.refresh_from_db()
    assert unrated_now(study) == freeze(study).unrated
    return words(browser.get(study.get_absolute_url()))


def refusals(study, script):
    return [(one["code"], one["message"]) for one in script.post(url("api:runs", study)).json()["errors"]]


def enter(study, lead_browser, number, *terms):
    meanings = (question.meaning for question in current_questions(study.panel))
    posted = {f"{meaning}-choice": f"term:{term}" for meaning, term in zip(meanings, terms, strict=False)}
    assert lead_browser.post(url("studies:enter-answers", study, number), posted).status_code == 302


@pytest.fixture
def study(lead):
    """Two of three have rated both events."""
    return create(tank_rated(BOTH, BOTH, experts=THREE, method={"weighting": "equal"}), lead)


@pytest.fixture
def after_a_chosen_round(study, lead, lead_browser):
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead, assignments={"": [current_questions(study.panel)[0].event_key]})
    for number in (1, 2, 3):
        enter(study, lead_browser, number, "H")
    return work()[-1]


def test_an_expert_who_rated_some_events_is_counted_apart(study, after_a_chosen_round, lead_browser, lead_script):
    run = after_a_chosen_round
    for page in (url("studies:dashboard", study), url("studies:runs", study), run.get_absolute_url()):
        said = words(lead_browser.get(page))
        assert "2 of 3 experts in full, 1 in part" in said
        assert "3 of 3" not in said
    assert "Of 3 experts, 1 answered on only some of the events." in dashboard(study, lead_browser)
    assert "Has answered 1 of the study's 2 questions" in words(lead_browser.get(url("studies:panel", study)))
    state = lead_script.get(url("api:run", run)).json()
    assert [state[key] for key in ("provisional", "experts", "experts_counted", "experts_in_part")] == [False, 3, 3, 1]
    experts = lead_script.get(url("api:experts", study)).json()["results"]
    assert [(one["answered"], one["events_answered"]) for one in experts] == [(True, 2), (True, 2), (False, 1)]


@pytest.mark.parametrize("edition", [Edition.FULL, Edition.POOLED])
def test_the_report_counts_them_apart_too(after_a_chosen_round, edition):
    report = repr(document_of(subject_of(after_a_chosen_round, edition)))
    assert "Of 3 experts, 1 answered on only some of the events." in report


def test_an_upgrade_counts_the_experts_of_older_runs(after_a_chosen_round):
    Run.objects.update(counted_seats=0, partial_seats=0)
    import_module("studies.migrations.0010_seats_that_count").count_seats(apps, None)
    assert Run.objects.first().experts_in_words == "2 of 3 experts in full, 1 in part"


@pytest.mark.parametrize("ending", ["erased", "closed", "not asked"])
def test_nobody_is_awaited_who_cannot_answer(study, lead, lead_browser, ending):
    queueing.start(study, lead)
    assert [one["expert"] for one in work()[-1].awaited] == ["E3"]
    assert "To stop waiting for answers, close the round" in dashboard(study, lead_browser)
    if ending == "erased":
        own_data.erase(study.panel.seats.get(number=3), lead)
        assert "No longer awaited" in lead_browser.get(url("studies:panel", study)).text
    elif ending == "closed":
        rounds.close_round(study.pk, lead)
    else:
        rounds.open_round(study.pk, lead, assignments={"E3": []})
    assert [run.awaited for run in work()] == [[]]
    said = dashboard(study, lead_browser)
    assert "2 of 3 experts Up to date" in said
    assert "Of 3 experts, 1 has no answer that counts." in said


def test_an_expert_who_is_erased_in_round_2_is_not_awaited_and_still_counts(study, lead):
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)
    own_data.erase(study.panel.seats.get(number=1), lead)
    run = work()[-1]
    assert ([one["expert"] for one in run.awaited], run.counted_seats) == (["E2", "E3"], 2)


def test_answers_that_cannot_be_weighed_keep_a_closed_round_provisional_until_mended(lead, lead_browser):
    study = create(tank(), lead)
    enter(study, lead_browser, 2, "H", "H")
    assert "E2 has no complete profile" in words(lead_browser.get(url("studies:close-round", study)))
    rounds.close_round(study.pk, lead)
    assert [one["reason"] for one in work()[-1].awaited] == ["has no complete profile"]
    expert = Expert(study.panel.seats.get(number=2), lead)
    assert expert.at("profile") in expert.get(expert.at("seat")).text
    expert.give_profile()
    assert work()[-1].awaited == []
    assert expert.get(expert.at("profile")).url == expert.at("seat")


def test_a_study_that_asks_nothing_claims_no_experts(lead, lead_browser):
    study = create({"format": 1, "experts": THREE, "events": [{"id": "A", "probability": 0.1}]}, lead)
    queueing.start(study, lead)
    work()
    assert "of 3 experts" not in dashboard(study, lead_browser)


@pytest.fixture
def unrated(lead):
    return create(tank_rated({}, {}, experts=THREE[:2]), lead)


def test_ratings_without_a_profile_are_named_with_the_way_out(unrated, lead, lead_browser, lead_script):
    enter(unrated, lead_browser, 1, "H", "L")
    page = lead_browser.get(unrated.get_absolute_url())
    assert "2 events have no rating that counts" in words(page)
    assert "Gauge sticks · Alarm is missed Operations (E1) rated these, but has no complete profile." in words(page)
    assert f'<a href="{url("studies:seat", unrated, 1)}">Complete the profile' in page.text
    for name in ("dashboard", "model"):
        said = words(lead_browser.get(url(f"studies:{name}", unrated)))
        assert "2 events have no rating that counts" in said
        assert not re.search("no rating yet|await ratings", said)
    message = "event GAUGE has no rating that counts. E1 has no complete profile. It awaits E2."
    assert refusals(unrated, lead_script)[0] == ("awaiting-ratings", message)
    seats.update_seat(unrated.panel.seats.get(number=1), lead, **PROFILE)
    assert [run.status for run in work()] == ["done"]


@pytest.mark.parametrize("others_weight", [0, 1])
def test_ratings_that_weigh_0_are_named_with_the_way_out(lead, lead_browser, others_weight):
    study = create(tank_rated({}, {}, experts=THREE[:2], method={"weighting": "given"}), lead)
    for seat, weight in zip(study.panel.seats.all(), (0, others_weight), strict=True):
        seats.update_seat(seat, lead, weight=weight)
    enter(study, lead_browser, 1, "H", "L")
    enter(study, lead_browser, 2, "H")
    said = dashboard(study, lead_browser)
    assert "Alarm is missed Operations (E1) rated it, but weighs 0. Give a weight" in said
    assert ("Gauge sticks" in said) == (not others_weight)
    assert "no rating yet" not in said
    assert "Not ready to analyse" in lead_browser.get(url("studies:model", study)).text


def test_an_event_awaits_only_those_who_are_asked_about_it(unrated, lead, lead_browser, lead_script):
    rounds.open_round(unrated.pk, lead, assignments={"": [], "E2": [current_questions(unrated.panel)[0].event_key]})
    gauge, alarm = (message for _, message in refusals(unrated, lead_script))
    assert gauge == "event GAUGE has no rating yet. It awaits E2."
    assert alarm.startswith("event ALARM has no rating yet. Round 1 does not ask for it: open a round")
    rounds.close_round(unrated.pk, lead)
    page = lead_browser.get(unrated.get_absolute_url())
    assert "Gauge sticks · Alarm is missed Round 1 is closed: open a round" in words(page)
    assert url("studies:open-round", unrated) in page.text
    assert "2 events have no rating yet." in words(lead_browser.get(url("studies:model", unrated)))


def test_an_excluded_experts_ratings_are_given_as_the_cause(lead, lead_browser):
    study = create(tank(), lead)
    seats.remove_seat(study.panel.seats.get(number=1), lead, "Sells the gauge")
    assert "E1 rated these, but is off the panel. Restore the seat" in dashboard(study, lead_browser)


def test_a_confidential_panels_reviewer_learns_no_cause(unrated, lead, lead_browser, outsider):
    unrated.memberships.create(user=outsider, role=Role.REVIEWER)
    consent.set_confidential(unrated.pk, True, lead)
    enter(unrated, lead_browser, 1, "H", "L")
    browser = browser_of(outsider)
    replies = [browser.get(url(f"studies:{name}", unrated)) for name in ("dashboard", "model", "scenarios", "bif")]
    replies.append(script_of(outsider).get(url("api:bif", unrated)))
    assert not re.search(r"\bE[12]\b|Operations|Design|complete profile", " ".join(map(words, replies)))


def test_a_report_does_not_pass_off_imported_answers_as_the_experts_own(lead):
    queueing.start(create(tank(), lead), lead)
    report = repr(document_of(subject_of(work()[-1])))
    assert "A lead had imported or copied answers for 1 expert." in report
    assert "no lead had entered answers" not in report
