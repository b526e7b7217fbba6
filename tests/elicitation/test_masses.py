"""Belief masses, from the expert's form to the run and its trace."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation import masses, panels, seats
from elicitation.questions import current_questions
from engine.study.sources import value_in_words
from studies import files
from studies.examples import SUMMARIES
from studies.freezing import freeze
from studies.library import lifecycle
from studies.models import Study
from studies.revisions import current_document, current_model
from tests.markup import words_on
from tests.people import Expert, create, replace, url, work


def mass(occurs, does_not):
    return {"occurs": occurs, "does_not": does_not}


FIRST = {"E1": mass(0.3, 0.7)}


def well(given=FIRST, *others, **changes):
    events = [{"id": "KICK", "label": "A kick", "masses": given}, *others]
    return {"format": 1, "experts": [{"id": "E1"}, {"id": "E2"}], "events": events} | changes


def masses_in(study):
    return files.current_file(study)["events"][0]["masses"]


def answer(expert, **fields):
    expert.give_profile()
    assert expert.save(0, **fields).json()["answered"]
    assert expert.submit().url == expert.at("seat")


def result_of(run):
    return json.loads(run.results)["events"]["KICK"]


@pytest.fixture
def study(lead):
    return create(well(), lead)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"occurs": "60", "does_not": "50,5"}, "That is 110.5 points, and you have 100. Take 10.5 away."),
        ({"occurs": "101"}, "Take 1 away"),
        ({"occurs": "30"}, "Fill in both"),
        ({"occurs": "-5", "does_not": "5"}, "“-5” is not a number of points"),
        ({"occurs": "nan", "does_not": "5"}, "not a number of points"),
        ({"occurs": "5", "does_not": "5", "choice": "abstain"}, "not both"),
        ({"choice": "term:M"}, ""),
    ],
)
def test_what_does_not_count(expert, fields, words):
    expert.give_profile()
    reply = expert.save(0, **fields).json()
    assert not reply["answered"]
    assert words in reply["fault"]
    assert expert.submit().url == expert.at("review")


@given(st.floats(0, 1), st.floats(0, 1))
def test_a_stored_mass_comes_back_from_the_form_unchanged(occurs, share):
    stored = mass(occurs, (1 - occurs) * share)
    assert masses.read_answer(masses.fields_of(stored)) == stored


def test_points_reach_the_run_and_its_trace(study, lead, expert, lead_browser):
    replace(study, well(method={"combination": "yager"}), lead)
    assert freeze(study).fields["awaited"] == [{"expert": "E2", "reason": "has not submitted", "left_out": True}]
    expert.give_profile()
    name = current_questions(study.panel)[0].meaning
    posted = {"sequence": 0, "occurs": "50", "does_not": "40%", "rationale": "Seen <b>twice"}
    review = expert.post(expert.at("questions"), {f"{name}-{key}": text for key, text in posted.items()}, follow=True)
    assert "It occurs 50, it does not 40, I don&#x27;t know 10" in review.text
    assert "no less than 50%, and no more than 60%" in expert.get(expert.at("questions")).text
    expert.submit()
    [run] = work()
    assert (run.awaited, "Seen" in run.study_file) == ([], False)
    assert [result_of(run)[key] for key in ("belief", "plausibility", "conflict")] == pytest.approx([0.18, 0.65, 0.47])

    lead_browser.post(url("studies:seat", study, 2), {"reliability": "0.5"})
    [run] = work()
    assert result_of(run)["belief"] == pytest.approx(0.3 * 0.8)
    page = lead_browser.get(url("studies:event", study, run.number), {"id": "KICK"})
    assert "0.5 25 55 20" in words_on(page), "reliability, occurs, don't know, does not"
    for text in ("Seen &lt;b&gt;twice", "By a copied link", "Yager", "0.240"):
        assert text in page.text
    assert files.current_file(study)["experts"][1]["reliability"] == 0.5
    assert "between" not in lead_browser.get(url("studies:preview", study)).text


def test_masses_belong_to_the_panel_and_outlast_the_scale(study, lead, expert):
    answer(expert, occurs="7", does_not="0")
    assert current_document(study)["events"][0]["masses"] == {}
    replace(study, well(scale="five-term"), lead)
    assert masses_in(study) == FIRST | {"E2": mass(0.07, 0)}


def test_a_file_changes_only_the_masses_that_files_brought(study, lead, expert):
    answer(expert, occurs="50", does_not="40")
    changed, kept = replace(study, well({"E1": mass(0.1, 0.1), "E2": mass(0, 1)}), lead)
    assert "E1 on KICK (“It occurs 30" in changed
    assert "is not the one that they submitted, which stays" in kept
    assert masses_in(study) == {"E1": mass(0.1, 0.1), "E2": mass(0.5, 0.4)}
    replace(study, well({}), lead)
    assert masses_in(study) == {"E2": mass(0.5, 0.4)}


def test_a_term_is_no_answer_to_a_question_for_masses(lead):
    rated = well(events=[{"id": "KICK", "ratings": {}}])
    study = create(rated, lead)
    Expert(study.panel.seats.get(number=1), lead).rate("M")
    [note] = replace(study, well(), lead)
    assert "no longer count" in note
    assert masses_in(study) == FIRST
    replace(study, rated, lead)
    assert files.current_file(study)["events"][0]["ratings"] == {"E1": "M"}


def test_an_abstention_leaves_the_others_masses_as_they_are(study, lead, expert):
    answer(expert, choice="abstain")
    [run] = work()
    assert (run.awaited, result_of(run)["point"]) == ([], pytest.approx(0.3))
    assert replace(study, files.current_file(study), lead) == []


def test_no_run_where_nobody_can_judge(lead):
    study = create(well({}, experts=[{"id": "E1"}]), lead)
    assert [problem.message for problem in freeze(study).problems] == ["event KICK has no rating yet. It awaits E1."]
    answer(Expert(study.panel.seats.get(), lead), choice="abstain")
    assert work() == []
    assert "event KICK has no rating that counts. E1 abstained. Ask another expert" in freeze(study).problems[0].message


def test_under_a_rule_a_seat_without_a_weight_counts_for_masses_only(lead):
    experts = [{"id": "E1", "weight": 1}, {"id": "E2"}]
    method = {"weighting": "given", "combination": "yager"}
    file = well(FIRST, {"id": "BOP", "ratings": {"E1": "L"}}, experts=experts, method=method)
    study = create(file, lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.save(1, choice="term:H")
    answer(expert, occurs="50", does_not="40")
    [run] = work()
    kick, bop = json.loads(run.study_file)["events"]
    assert (list(kick["masses"]), list(bop["ratings"])) == (["E1", "E2"], ["E1"])
    reason = "needs a weight from the lead, so that only their belief masses count"
    assert run.awaited == [{"expert": "E2", "reason": reason, "left_out": False}]


def test_averaged_masses_wait_for_their_experts_weight_and_say_so(lead, lead_browser):
    study = create(well(experts=[{"id": "E1", "weight": 1}, {"id": "E2"}], method={"weighting": "given"}), lead)
    seat = study.panel.seats.get(number=2)
    answer(Expert(seat, lead), occurs="70", does_not="30")
    [run] = work()
    assert run.awaited == [{"expert": "E2", "reason": "needs a weight from the lead", "left_out": True}]
    assert result_of(run)["point"] == pytest.approx(0.3)
    page = words_on(lead_browser.get(url("studies:panel", study)))
    assert "Left out: needs a weight from the lead." in page
    assert "Belief masses are averaged by these weights." in page

    seats.update_seat(seat, lead, weight=3)
    [run] = work()
    assert (run.awaited, result_of(run)["point"]) == ([], pytest.approx((0.3 + 3 * 0.7) / 4))


def test_averaged_masses_wait_for_their_experts_comparisons_and_say_so(lead):
    study = create(well(FIRST | {"E2": mass(0.7, 0.3)}, method={"weighting": "pairwise"}), lead)
    reason = "has not been compared with the other experts"
    assert freeze(study).fields["awaited"] == [{"expert": "E2", "reason": reason, "left_out": True}]
    panels.set_comparisons(study.pk, {"E1": {"E2": 3}}, lead)
    [run] = work()
    assert (run.awaited, result_of(run)["point"]) == ([], pytest.approx((3 * 0.3 + 0.7) / 4))


def test_masses_that_only_an_unweighed_expert_gave_are_explained(lead):
    experts = [{"id": "E1", "weight": 1}, {"id": "E2"}]
    study = create(well({"E2": mass(0.7, 0.3)}, experts=experts, method={"weighting": "given"}), lead)
    [(events, why)] = freeze(study).unrated
    assert (events, [cause.way_out.words for cause in why.causes]) == (["A kick"], ["Give a weight"])


def test_total_conflict_names_the_event(lead, lead_browser):
    study = create(well({"E1": mass(1, 0)}, method={"combination": "dempster"}), lead)
    answer(Expert(study.panel.seats.get(number=2), lead), occurs="0", does_not="100")
    assert not [run for run in work() if run.results]
    page = lead_browser.get(study.get_absolute_url()).text
    assert "Event KICK" in page
    assert "total conflict" in page


def test_the_trace_warns_of_conflict_and_sets_the_records_apart(lead, lead_browser):
    file = well({"E1": mass(0.9, 0.1), "E2": mass(0.1, 0.9)})
    file["events"][0] |= {"prior_weight": 10, "records": [{"count": 1, "out_of": 4}, {"count": 0, "out_of": 6}]}
    study = create(file, lead)
    lead_browser.post(url("studies:analyse", study))
    [run] = work()
    page = lead_browser.get(url("studies:event", study, run.number), {"id": "KICK"})
    assert page.text.partition("3. Averaged")[2].partition("</section>")[0].count('class="notice warning"') == 1
    for text in ("0.500</strong>, before the records", "(10 × x + 1)", "(10 + 10)", "0.300"):
        assert text in page.text


def test_copies(lead, lead_browser):
    study = create(well(experts=[{"id": "E1", "reliability": 0.6}]), lead)
    copy = lifecycle.copy(study, "Copy", lead, with_panel=True)
    assert files.current_file(copy) == files.current_file(study) | {"title": "Copy"}
    assert masses_in(lifecycle.copy(study, "Bare", lead, with_panel=False)) == {}


@pytest.mark.parametrize("name", SUMMARIES)
def test_an_example_for_a_new_panel_lacks_only_answers(lead_browser, name):
    lead_browser.post(url("studies:copy-example", name), {"unrated": ""})
    study = Study.objects.get()
    problems = freeze(study).problems
    # Today's results do not wait for a candidate.
    asked = len(current_questions(study.panel)) - (name == "tank-farm")
    assert [problem.code for problem in problems] == ["awaiting-ratings"] * asked


def test_the_sources_in_words(lead):
    records = {"prior_weight": 10, "records": [{"count": 1, "out_of": 5}] * 2}
    others = [{"id": "A", "probability": 0.1} | records, {"id": "B", "ratings": {}, "over": 10, "repair_rate": 0.5}]
    events = current_model(create(well(FIRST, *others), lead)).events
    assert [value_in_words(event, "shift") for event in events] == [
        "Belief masses from the panel",
        "Probability 0.1, updated by 2 records",
        "Rated by the panel, over 10 shifts, repair rate 0.5 per shift",
    ]
