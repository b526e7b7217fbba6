"""Autosave and Submit."""

import pytest

from accounts.models import AuditEntry
from elicitation import drafts
from elicitation.questions import current_questions
from tests.people import Expert, ratings_in, replace, tank, tank_rated


def answers_of(expert):
    return [entry.answer for entry in drafts.entries_of(expert.seat)]


def test_a_save_that_arrives_late_does_not_overwrite_a_newer_one(expert):
    assert expert.save(0, choice="term:H", sequence=5).status_code == 200
    assert expert.save(0, choice="term:L", sequence=4).status_code == 409
    assert expert.save(0, choice="term:L", sequence=5).status_code == 409
    assert answers_of(expert) == ["H", None]


def test_a_save_may_be_sent_again(expert):
    assert [expert.save(0, choice="term:H", sequence=1).status_code for _ in range(2)] == [200, 200]


def test_a_save_from_before_submit_does_not_reopen_the_answer(expert):
    expert.rate("H", "L")
    assert expert.save(0, choice="term:VL", sequence=1).status_code == 409
    assert answers_of(expert) == ["H", "L"]


@pytest.mark.parametrize("sequence", ["", "-1", "1.5", "²", "9" * 5000], ids=lambda text: text[:5])
def test_a_save_without_a_sequence_number_is_refused(expert, sequence):
    assert expert.save(0, choice="term:H", sequence=sequence).status_code == 409
    assert answers_of(expert) == [None, None]


def test_a_save_for_a_question_that_is_no_longer_asked_says_so(study, lead, expert):
    meaning = current_questions(study.panel)[0].meaning
    replace(study, tank(scale="seven-term"), lead)
    reply = expert.save(0, question=meaning, choice="term:H")
    assert (reply.status_code, reply.json()) == (
        409,
        {"message": "The lead has changed this question. Reload the page."},
    )


def test_a_number_is_said_back_and_a_faulty_one_is_kept_as_typed(expert):
    said = expert.save(0, choice="number", low="1 in 1,000", likely="1%", high="0.1").json()
    assert said["said_back"] == "Most likely 1 in 100; at least 1 in 1,000, at most 1 in 10"
    said = expert.save(0, choice="number", low="often", likely="1%", high="0.1").json()
    assert not said["answered"]
    assert "“often” is not a number" in said["fault"]
    assert drafts.entries_of(expert.seat)[0].fields["low"] == "often"


def test_submitting_again_appends_only_what_changed(study, expert):
    expert.rate("H", "L")
    expert.rate("VH", "L")
    expert.submit()
    rows = expert.seat.ratings.order_by("pk").values_list("answer", "channel", "round__number")
    assert list(rows) == [("H", "copied", 1), ("L", "copied", 1), ("VH", "copied", 1)]
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E2": "VH"}
    assert [entry.actor for entry in AuditEntry.objects.filter(action="ratings-submitted")] == ["E2", "E2"]


def test_nothing_is_submitted_while_a_question_is_open(expert):
    expert.give_profile()
    expert.save(0, choice="term:H")
    assert expert.submit().url == expert.at("review")
    assert not expert.seat.ratings.exists()


def test_nothing_is_submitted_without_a_profile(expert):
    expert.save(0, choice="term:H")
    expert.save(1, choice="term:H")
    assert expert.submit().url == expert.at("profile")
    assert not expert.seat.ratings.exists()


def test_nothing_is_submitted_that_was_not_reviewed(expert):
    expert.give_profile()
    expert.save(0, choice="term:H")
    expert.save(1, choice="term:H")
    reviewed = drafts.fingerprint(drafts.entries_of(expert.seat))
    expert.save(1, choice="term:VL")
    assert expert.post(expert.at("review"), {"reviewed": reviewed}).url == expert.at("review")
    assert not expert.seat.ratings.exists()


def test_the_form_works_without_scripts_and_keeps_what_another_window_saved(study, expert):
    expert.save(1, choice="term:VL")
    posted = {}
    for question in current_questions(study.panel):
        posted |= {f"{question.meaning}-choice": "term:H", f"{question.meaning}-sequence": 0}
    assert expert.post(expert.at("questions"), posted).url == expert.at("review")
    assert answers_of(expert) == ["H", "VL"]


def test_an_expert_who_stands_by_imported_ratings_makes_them_their_own(study, lead):
    imported = [{"E1": [0.1, 0.2, 0.3]}, {"E1": {"probability": [1e-7, 1e-5, 0.125]}}]
    replace(study, tank_rated(*imported), lead)
    Expert(study.panel.seats.get(number=1), lead).submit()
    replace(study, tank_rated({}, {}), lead)
    assert list(ratings_in(study).values()) == imported
