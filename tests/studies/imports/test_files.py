"""Study files into the application and out of it."""

import json

import pytest

from elicitation import panels, seats
from elicitation.models import Rating
from engine.study.problems import StudyError
from engine.study.reading import load, read
from engine.study.writing import as_yaml
from studies import files, queueing, revisions
from studies.models import Study
from tests.engine.worked_cases import FOLDERS, figures_of, flattened
from tests.people import PROFILE, Expert, create, ratings_in, replace, tank, tank_rated, url, work

_FAULTY = ("impossible-evidence", "total-conflict")
CASES = sorted(file for folder in FOLDERS for file in folder.glob("*.yaml") if file.stem not in _FAULTY)
BOTH_RATED = {"GAUGE": {"E1": "M", "E2": "H"}, "ALARM": {"E1": "L", "E2": "VH"}}


def ids_of_experts(study):
    return [expert["id"] for expert in files.current_file(study)["experts"]]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_file_comes_back_as_it_went_in_and_gives_the_engines_results(lead, path):
    study = files.create_study(load(path), lead, "Uploaded")
    exported = read(as_yaml(files.current_file(study)).encode())
    assert exported == load(path)

    stored = Rating.objects.count()
    files.replace_file(study, exported, lead, "Uploaded again")
    assert Rating.objects.count() == stored

    queueing.start(study, lead)
    [run] = work()
    results = run.results
    for seat in study.panel.seats.exclude(alias=""):
        results = results.replace(f'"{seat.code}"', f'"{seat.alias}"')
    assert flattened(json.loads(results)) == figures_of(path.stem)


def test_experts_keep_their_own_ids_in_the_file_and_go_by_codes_in_a_run(lead):
    experts = [{"id": "inspector", "label": "Chief inspector", **PROFILE}, {"id": "E1", **PROFILE}]
    file = tank_rated({"inspector": "H", "E1": "L"}, {"inspector": "M", "E1": "M"}, experts=experts)
    file["events"][0]["rationales"] = {"inspector": "It stuck last winter."}
    study = create(file, lead)

    assert files.current_file(study)["events"][0] == file["events"][0]
    frozen = queueing.start(study, lead).study_file
    assert json.loads(frozen)["events"][0]["ratings"] == {"E1": "L", "E2": "H"}
    assert "inspector" not in frozen
    assert "winter" not in frozen


def test_a_file_corrects_and_takes_back_the_ratings_that_a_file_brought(study, lead):
    replace(study, tank_rated({"E1": "VH"}, {}), lead)
    assert ratings_in(study) == {"GAUGE": {"E1": "VH"}, "ALARM": {}}
    assert study.revision_number == 2


def test_a_file_removes_an_expert_whom_only_a_file_brought(study, lead):
    replace(study, tank(experts=tank()["experts"][:1]), lead)
    assert ids_of_experts(study) == ["E1"]


def test_a_seat_with_an_address_outlasts_a_file_that_leaves_it_out(study, lead):
    seats.add_seat(study.pk, lead, email="operator@example.org")
    replace(study, tank(), lead)
    assert ids_of_experts(study) == ["E1", "E2", "E3"]


@pytest.mark.parametrize("expert_count", [2, 1], ids=["without their ratings", "without them"])
def test_an_old_file_keeps_an_invited_expert(study, lead, expert, expert_count):
    expert.rate("H", "VH")
    replace(study, tank(experts=tank()["experts"][:expert_count]), lead)
    assert ratings_in(study) == BOTH_RATED
    assert files.current_file(study)["experts"][1] == {"id": "E2", **PROFILE}


def test_an_old_file_does_not_undo_an_experts_change_of_mind(study, lead, expert):
    expert.rate("L", "L")
    old = files.current_file(study)
    expert.rate("H", "VH")
    replace(study, old, lead)
    assert ratings_in(study) == BOTH_RATED


def test_a_file_does_not_speak_for_an_expert_who_has_spoken(study, lead, expert):
    expert.rate("H", "L")
    file = files.current_file(study)
    file["events"][0]["ratings"]["E2"] = "VL"
    file["experts"][1]["years"] = 1
    profile_note, answer_note = replace(study, file, lead)
    assert "E2 keeps the profile" in profile_note
    assert "E2 on GAUGE is not the one that they submitted" in answer_note
    assert ratings_in(study)["GAUGE"]["E2"] == "H"
    assert files.current_file(study)["experts"][1]["years"] == 12


def test_a_new_scale_in_a_file_does_not_reinterpret_submitted_answers(study, lead, expert):
    expert.rate("H", "L")
    (note,) = replace(study, files.current_file(study) | {"scale": "seven-term"}, lead)
    assert "no longer count" in note
    assert ratings_in(study) == {"GAUGE": {"E1": "M"}, "ALARM": {"E1": "L"}}


def test_an_invited_expert_under_a_new_id_is_refused(study, lead, expert):
    expert.rate("H", "L")
    renamed = json.loads(json.dumps(files.current_file(study)).replace('"E2"', '"operations"'))
    with pytest.raises(StudyError, match="keep the id E2"):
        replace(study, renamed, lead)
    assert study.panel.seats.count() == 2


def test_a_file_does_not_bring_back_a_seat_that_a_lead_removed(study, lead):
    seats.remove_seat(study.panel.seats.get(number=1), lead)
    (note,) = replace(study, tank(), lead)
    assert "E1 was removed" in note
    assert ratings_in(study) == {"GAUGE": {}, "ALARM": {}}


def test_an_answer_under_new_wording_shows_what_was_asked(study, lead, lead_browser, expert):
    expert.rate("H", "L")
    file = tank()
    file["events"][0]["label"] = "Gauge reads low"
    (note,) = replace(study, file, lead)
    assert "still count under the new wording" in note
    assert "Asked as “Gauge sticks”" in lead_browser.get(url("studies:seat", study, 2)).text


def test_ratings_return_when_the_wrong_file_is_followed_by_the_right_one(study, lead, expert):
    expert.rate("H", "VH")
    for _ in range(2):
        replace(study, {"format": 1, "events": [{"id": "OTHER", "probability": 0.1}]}, lead)
    replace(study, tank(), lead)
    assert ratings_in(study) == BOTH_RATED


def test_ratings_outlast_a_new_label_and_return_with_their_scale(study, lead, expert):
    expert.rate("H", "VH")
    relabelled = tank()
    relabelled["events"][0]["label"] = "The level gauge sticks"
    replace(study, relabelled, lead)
    assert ratings_in(study) == BOTH_RATED
    replace(study, tank(scale="seven-term"), lead)
    assert ratings_in(study) == {"GAUGE": {"E1": "M"}, "ALARM": {"E1": "L"}}
    replace(study, tank(), lead)
    assert ratings_in(study) == BOTH_RATED


def test_a_runs_own_file_does_not_seat_an_invited_expert_twice(lead):
    study = create(tank_rated({}, {}, experts=[{"id": "inspector"}]), lead)
    Expert(study.panel.seats.get(), lead).rate("H", "VH")
    replace(study, json.loads(queueing.start(study, lead).study_file), lead)
    assert ratings_in(study) == {"GAUGE": {"inspector": "H"}, "ALARM": {"inspector": "VH"}}


def test_an_old_file_keeps_the_comparisons_with_a_seat_that_it_does_not_know(lead):
    file = tank(method={"weighting": "pairwise", "pairwise": {"E1": {"E2": 3}}})
    study = create(file, lead)
    seats.add_seat(study.pk, lead, email="operator@example.org")
    panels.set_comparisons(study.pk, {"E1": {"E3": 2}, "E2": {"E1": 5, "E3": 4}}, lead)
    replace(study, file, lead)
    assert files.current_file(study)["method"]["pairwise"] == {"E1": {"E2": 3, "E3": 2}, "E2": {"E3": 4}}


def test_an_exported_title_is_the_one_that_runs_score(study, lead, expert):
    expert.rate("H", "VH", title="*other", other_title="Manager")
    seats.update_seat(expert.seat, lead, title_counts_as="Engineer")
    assert files.current_file(study)["experts"][1]["title"] == "Engineer"

    replace(study, files.current_file(study), lead)
    expert.seat.refresh_from_db()
    assert (expert.seat.title, expert.seat.title_counts_as) == ("Manager", "Engineer")

    def to_four_levels(document):
        document["method"]["profile_scores"] = "four-level"
        return document

    revisions.edit(study, to_four_levels, lead, "Changed the method", based_on=None)
    assert files.current_file(study)["experts"][1]["title"] == "Manager"


def test_a_file_that_would_overfill_the_panel_changes_nothing(study, lead, expert):
    before = files.current_file(study)
    crowd = [{"id": f"member-{number}"} for number in range(500)]
    with pytest.raises(StudyError, match="at most 500 experts"):
        replace(study, tank_rated({}, {}, experts=crowd, title="Crowded"), lead)
    assert files.current_file(Study.objects.get()) == before


def test_a_file_that_resets_the_method_says_so(study, lead):
    assert replace(study, tank(method={}), lead) == ["The file changes the method's weighting from profile to equal."]
