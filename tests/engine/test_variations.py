"""Each variation, and each end of a leverage, against a plain analysis of the study changed that way."""

import copy

import pytest

from engine.analysis import analyse, robustness
from engine.judgement.pooling import rating_shape
from engine.study.parts import as_document
from engine.study.problems import StudyError
from engine.study.reading import load
from engine.study.scores import centroid
from engine.study.validation import validate
from tests.engine.panels import changed, random_study
from tests.engine.small_studies import close, document, exactly, gate, results_of, warned
from tests.engine.worked_cases import study_file

EXAMPLES = ["gas-release", "drilling-kick", "xinda-pipeline", "offshore-pipeline", "platform-gas-leak"]
SECTIONS = ("events", "gates", "threats", "event_trees", "outcomes", "groups")


def plainly(study, *skip):
    results = analyse(validate(study), ["variations", "cut-sets", *skip])
    return {id: figures for section in SECTIONS for id, figures in results[section].items()}


def assert_same(figures, study):
    plain = plainly(study)
    measure = "fwi" if study.get("method", {}).get("headline") == "fuzzy" else "criticality"
    for id, figure in figures.items():
        assert (figure["point"], figure["fuzzy"]) == close((plain[id]["point"], plain[id]["fuzzy"]["value"])), id
        assert figure.get("verdict") == plain[id].get("verdict"), id
        if importance := plain[id].get("importance"):
            greatest = sorted((one[measure] for one in importance.values() if (one[measure] or 0) > 0), reverse=True)
            assert [importance[event][measure] for event in figure["leaders"]] == close(greatest[:3], 1e-8), id


def assert_all_variations(study):
    found = analyse(validate(study))["robustness"]
    assert_same(found["base"], study)
    for variation in found["variations"]:
        other = changed(study, variation["kind"], variation["value"])
        if variation["figures"] is None:
            assert variation["reason"]
            with pytest.raises(StudyError):
                validate(other)
        else:
            assert list(variation["figures"]) == found["results"]
            assert_same(variation["figures"], other)
    return found["variations"]


def panel(*ratings, **more):
    experts = [{"id": f"E{number}"} for number in range(1, len(ratings) + 1)]
    events = {"A": {"ratings": {one["id"]: rating for one, rating in zip(experts, ratings, strict=True)}}, "B": 0.1}
    return document(events, [gate("TOP", "or", "A", "B")], experts=experts, **more)


@pytest.mark.parametrize("seed", range(15))
def test_each_variation_of_a_random_study(seed):
    assert len(assert_all_variations(random_study(seed))) >= 8


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_variation_of_an_example(name):
    study = as_document(load(study_file(name)))
    assert assert_all_variations({key: study[key] for key in study.keys() - {"timeline", "scenarios"}})


def test_the_variations_that_are_tried():
    def tried(**method):
        study = panel("L", "M", method=method)
        study["experts"] = [expert | {"weight": 1} for expert in study["experts"]]
        return [one["value"] for one in analyse(validate(study))["robustness"]["variations"]]

    assert tried() == ["similarity", "total-integral", "left-right", "peak", "E1", "E2"]
    method = {"weighting": "given", "aggregation": "similarity", "score": "peak", "score_on": "probability"}
    assert tried(**method) == ["equal", "linear", "centroid", "total-integral", "E1", "E2"]


def test_the_only_expert_on_an_event_cannot_be_left_out():
    *_, first, second = assert_all_variations(panel("L", "abstain"))
    assert (first["figures"], first["reason"]) == (None, "No answer that counts is left on A.")
    assert second["figures"]


def test_the_only_expert_with_masses_or_with_a_weight_cannot_be_left_out():
    mass = {"occurs": 0.1, "does_not": 0.5}
    experts = [{"id": "E1", "weight": 0}, {"id": "E2", "weight": 1}, {"id": "E3", "weight": 0}]
    events = {"A": {"masses": {"E1": mass}}, "B": {"masses": {"E2": mass, "E3": mass}}}
    study = document(events, [gate("TOP", "or", "A", "B")], experts=experts, method={"weighting": "given"})
    assert [one["figures"] is None for one in assert_all_variations(study)[-3:]] == [True, True, False]


def test_experts_who_agree_on_nothing_share_evenly():
    assert_all_variations(panel([0, 0, 0], [1, 1, 1], [1, 1, 1], method={"aggregation": "similarity"}))


def test_an_expert_leaving_moves_the_others_past_the_cutoff():
    questions = [
        {"id": f"Q{n}", "answer": 5, "quantiles": {"E2": [1, 4 + n % 2, 9], "E3": [6, 7, 8]}} for n in range(4)
    ]
    questions[0]["quantiles"]["E1"] = [1, 4, 9]
    method = {"weighting": "calibration", "calibration": {"cutoff": 0.05, "questions": questions}}
    study = panel("L", "M", "VH", method=method)
    assert analyse(validate(study))["experts"]["E3"]["weight"] > 0
    assert analyse(validate(changed(study, "without", "E1")))["experts"]["E3"]["weight"] == 0
    assert_all_variations(study)


def test_a_study_without_a_panel_has_no_variations_and_they_can_be_skipped():
    assert not {"robustness", "leverage"} & set(results_of({"A": 0.1}, [gate("TOP", "not", "A")]))
    whole = analyse(study := validate(random_study(1)))
    assert analyse(study, ["variations"]) == {key: whole[key] for key in whole.keys() - {"robustness", "leverage"}}


def test_a_large_study_keeps_equal_weights_and_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(robustness, "WORK_LIMIT", 1)
    results = analyse(validate(random_study(1)))
    assert [one["kind"] for one in results["robustness"]["variations"] if "reason" not in one] == ["weights"]
    assert ("variations-skipped", "focus") in warned(results)


def with_answer(study, id, pick):
    valid, study = validate(study), copy.deepcopy(study)
    event = valid.elements[id]
    shapes = filter(None, (rating_shape(one, valid.terms, valid.method, event.range) for one in event.ratings.values()))
    shape = pick(shapes, key=lambda shape: (centroid(shape), shape))
    next(one for one in study["events"] if one["id"] == id)["ratings"] = {study["experts"][0]["id"]: list(shape)}
    return study


def assert_leverage(study):
    leverage = analyse(validate(study))["leverage"]
    for event in (event["id"] for event in study["events"] if "ratings" in event):
        for end, pick in (("low", min), ("high", max)):
            plain = plainly(with_answer(study, event, pick), "importance")
            for id, rows in leverage.items():
                expected = plain[id]["point"] if study["method"]["headline"] == "point" else plain[id]["fuzzy"]["value"]
                assert all(row[end] == close(expected, 1e-8) for row in rows if row["event"] == event), (id, event)
    for rows in leverage.values():
        assert [row["swing"] for row in rows] == close(sorted((abs(r["high"] - r["low"]) for r in rows), reverse=True))
    return leverage


@pytest.mark.parametrize("seed", range(12))
def test_leverage(seed):
    study = random_study(seed)
    leverage = assert_leverage(study)
    assert list(leverage) == study["focus"][:4]
    assert all(leverage.values())


def test_leverage_where_only_an_answer_that_does_not_count_has_a_width():
    study = panel([0.5, 0.5, 0.5], "L", method={"headline": "fuzzy", "weighting": "given"})
    study["experts"] = [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 0}]
    assert assert_leverage(study)["TOP"][0]["swing"] > 0


def test_bounds_that_are_not_exact_have_variations_but_no_fuzzy_leverage():
    events = {f"X{n}": {"ratings": {"E1": "L", "E2": "M"}} for n in range(24)}
    gates = exactly("G", 5, events)
    experts = [{"id": "E1"}, {"id": "E2"}]
    results = results_of(events, gates, ["inner-gates"], experts=experts, method={"headline": "fuzzy"})
    assert results["robustness"]["base"]["G"]["fuzzy"] == results["gates"]["G"]["fuzzy"]["value"]
    assert (results["leverage"], warned(results)[-1]) == ({}, ("leverage-skipped", "focus"))


@pytest.mark.parametrize(
    ("scale", "ratings", "split"),
    [
        ("seven-term", "VL VH", True),
        ("five-term", "VL VH", True),
        ("subsea", "VL VH", True),
        ("subsea", "VL M", True),
        ("seven-term", "VL M VH", True),
        ("seven-term", "L L L FH", True),
        ("seven-term", "L L L L VH", False),
        ("seven-term", "L FL M", False),
        ("seven-term", "VL abstain", False),
        ("five-term", "L M", False),
        ("subsea", "H VH", False),
        ([{"id": "L", "shape": [0, 0, 1]}, {"id": "H", "shape": [0, 1, 1]}], "L H", False),
    ],
)
def test_split_panels(scale, ratings, split):
    results = analyse(validate(panel(*ratings.split(), scale=scale)))
    assert results["events"]["A"].get("split", False) is split
    assert warned(results) == [("split-panel", "events.A")] * split


def test_one_heavy_dissenter_splits_a_panel():
    study = panel("VL", "VL", "VL", "VL", "VH", method={"weighting": "given"})
    study["experts"] = [expert | {"weight": 4 if expert["id"] == "E5" else 1} for expert in study["experts"]]
    assert analyse(validate(study))["events"]["A"]["split"]
