"""What is queued when, and what a run says of the panel."""

import hashlib
import json

import pytest

import elicitree
from elicitation import seats
from engine.study.problems import StudyError
from jobs.child import Limits, OverLimit
from studies import queueing
from studies.models import Run, Study
from studies.queueing import RUNS
from studies.status import full_status
from tests.people import PROFILE, Expert, create, replace, tank, tank_rated, url, work


def status_of(study):
    return full_status(Study.objects.get(pk=study.pk))


def why_not(study, lead):
    with pytest.raises(StudyError) as refusal:
        queueing.start(study, lead)
    assert not study.runs.exists()
    return [(problem.code, problem.message) for problem in refusal.value.problems]


def test_a_half_answered_panel_gives_provisional_results_from_those_who_submitted(study, lead, expert):
    expert.give_profile()
    expert.save(0, choice="term:VH")
    queueing.start(study, lead)
    [run] = work()
    assert run.awaited == [{"expert": "E2", "reason": "has not submitted", "left_out": True}]
    assert (run.counted_seats, run.seat_count) == (1, 2)
    assert json.loads(run.results) == elicitree.analyse(tank(experts=tank()["experts"][:1]))
    assert run.sha256 == hashlib.sha256(run.study_file.encode()).hexdigest()


def test_submitting_queues_a_run_with_the_new_ratings(study, expert):
    expert.rate("H", "abstain")
    [run] = work()
    experts = [tank()["experts"][0], {"id": "E2", **PROFILE}]
    whole = tank_rated({"E1": "M", "E2": "H"}, {"E1": "L", "E2": "abstain"}, experts=experts)
    assert (run.started_by, run.awaited) == (None, [])
    assert json.loads(run.results) == elicitree.analyse(whole)


@pytest.mark.parametrize("numbers", [("0", "0", "0"), ("0", "1e-320", "1"), ("1", "1", "100%")])
def test_the_most_extreme_numbers_that_the_form_takes_can_be_analysed(expert, numbers):
    expert.give_profile()
    for position in (0, 1):
        expert.save(position, choice="number", **dict(zip(("low", "likely", "high"), numbers, strict=True)))
    expert.submit()
    assert [(run.status, run.awaited) for run in work()] == [("done", [])]


def test_an_unrated_event_says_whom_it_awaits(lead):
    study = create(tank_rated({"E1": "M"}, {}), lead)
    assert why_not(study, lead) == [("awaiting-ratings", "event ALARM has no rating yet. It awaits E1 and E2.")]


def test_the_dashboard_names_whom_it_awaits_with_or_without_results(study, seat, lead, lead_browser):
    seats.update_seat(seat, lead, name="Shift supervisor")
    queueing.start(study, lead)
    work()
    page = lead_browser.get(url("studies:dashboard", study)).text
    assert "provisional" in page.lower()
    assert "Shift supervisor" in page
    unrated = create(tank_rated({}, {}, experts=[{"id": "E1", "label": "Inspector"}]), lead)
    assert "Inspector" in lead_browser.get(url("studies:dashboard", unrated)).text


def test_a_panel_without_seats_says_so(lead):
    [(_, message), _] = why_not(create(tank_rated({}, {}, experts=[]), lead), lead)
    assert "The panel has no seats yet" in message


def test_ratings_that_await_the_lead_say_so_and_count_once_the_lead_has_acted(lead):
    study = create(tank_rated({}, {}, experts=[{"id": "E1"}], method={"weighting": "given"}), lead)
    seat = study.panel.seats.get()
    Expert(seat, lead).rate("H", "L")
    assert "E1 needs a weight from the lead." in why_not(study, lead)[0][1]
    seats.update_seat(seat, lead, weight=2.0)
    assert [(run.status, run.awaited) for run in work()] == [("done", [])]


def test_a_title_that_is_not_scored_leaves_the_expert_out_until_it_is(study, lead, expert):
    expert.rate("H", "H", title="*other", other_title="Pilot")
    assert work()[0].awaited == [{"expert": "E2", "reason": "needs the lead to score their title", "left_out": True}]
    seats.update_seat(expert.seat, lead, title_counts_as="Worker")
    assert json.loads(work()[0].results)["experts"]["E2"]["score"] == 1 + 3 + 4


def test_an_event_on_which_all_abstain_is_not_said_to_be_awaited(lead):
    study = create(tank_rated({}, {}, experts=[{"id": "E1"}]), lead)
    Expert(study.panel.seats.get(), lead).rate("H", "abstain")
    [(code, message)] = why_not(study, lead)
    assert code == "nobody-left"
    assert "E1 abstained" in message


def test_changes_share_one_waiting_run_which_sees_the_last_of_them(expert):
    expert.rate("L", "L")
    expert.rate("VH", "L")
    [run] = work()
    assert json.loads(run.study_file)["events"][0]["ratings"]["E2"] == "VH"


def test_analyse_takes_over_the_waiting_run_and_freezes_it(study, lead, expert):
    expert.rate("L", "L")
    queueing.start(study, lead)
    expert.rate("VH", "L")
    seen = [(run.started_by, json.loads(run.study_file)["events"][0]["ratings"]["E2"]) for run in work()]
    assert seen == [(lead, "L"), (None, "VH")]


def test_a_waiting_run_is_cancelled_if_the_study_can_no_longer_be_analysed(study, lead, expert):
    expert.rate("L", "L")
    for seat in study.panel.seats.all():
        seats.remove_seat(seat, lead)
    [run] = work()
    assert (run.status, run.errors[0]["code"]) == ("cancelled", "awaiting-ratings")


def test_a_cancelled_run_is_never_computed_and_a_finished_one_never_cancelled(study, lead):
    first, second = queueing.start(study, lead), queueing.start(study, lead)
    queueing.cancel(first, lead)
    RUNS.execute(first.pk)
    work()
    queueing.cancel(second, lead)
    assert [(run.status, bool(run.results)) for run in study.runs.all()] == [("done", True), ("cancelled", False)]


def test_a_failed_run_says_why_and_the_last_good_results_stay(study, lead, lead_browser):
    queueing.start(study, lead)
    [good] = work()
    # As after an upgrade that refuses what an earlier version froze.
    Run.objects.filter(pk=queueing.start(study, lead).pk).update(study_file=json.dumps(tank(format=2)))
    [bad] = work()
    status = status_of(study)
    assert (status.done, status.failed) == (good, bad)
    assert [error["code"] for error in bad.errors] == ["newer-format"]
    page = lead_browser.get(url("studies:dashboard", study))
    assert url("studies:run", study, good.number) in page.text and "TOP" in page.text
    assert "the study is in format 2" in page.text.lower()


def test_results_are_out_of_date_only_after_a_change_that_bears_on_them(study, lead, expert):
    queueing.start(study, lead)
    work()
    replace(study, tank(), lead)
    assert status_of(study).outdated_by == ""
    replace(study, tank(method={"weighting": "equal"}), lead)
    assert status_of(study).outdated_by == "model or its method"
    queueing.start(study, lead)
    work()
    expert.rate("H", "H")
    assert status_of(study).outdated_by == "panel"


def test_the_advice_at_a_limit_suits_the_stage():
    def advice(stage):
        return queueing.ANALYSES.explain_limit(OverLimit("time-limit", Limits(600, 4096), stage))

    assert advice("Drawing Monte Carlo samples") == (
        "The analysis was stopped at its limit of 600 seconds, at the stage “Drawing Monte Carlo samples”. "
        "Ask for fewer Monte Carlo samples. Or have ELICITREE_RUN_SECONDS raised on the server."
    )
    assert "Split the study" in advice("Reading the study")
