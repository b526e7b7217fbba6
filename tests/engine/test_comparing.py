"""Attributions that can be worked with a calculator."""

import copy
import math
import random
from pathlib import Path

import pytest

import elicitree
from engine.analysis.comparing.attribution import MOST_PARTS
from engine.analysis.comparing.comparison import compare
from engine.analysis.comparing.moves import Analysed
from engine.results import figures_of
from engine.study.parts import as_document
from engine.study.syntax import parse
from engine.study.validation import validate

EXAMPLES = sorted((Path(__file__).parents[2] / "studies/examples").glob("*.yaml"))


def tree(kind="and", gates=(), inputs=None, **values):
    events = [{"id": id, "probability": value} for id, value in values.items()]
    top = {"id": "TOP", "type": kind, "inputs": inputs or list(values)}
    return {"format": 1, "events": events, "gates": [top, *gates]}


def panel(ratings, weights=None, **method):
    """The top is half of the weighted mean of the ratings."""
    file = tree(A=0, B=0.5)
    file["events"][0] = {"id": "A", "ratings": {expert: [value] * 3 for expert, value in ratings.items()}}
    experts = [{"id": expert} | ({"weight": weights[expert]} if weights else {}) for expert in ratings]
    return file | {"experts": experts, "method": {"conversion": "none", **method}}


def analysed(file):
    return Analysed(validate(file), elicitree.analyse(file, skip=["variations", "monte-carlo", "cut-sets"]))


def compared(before, after):
    return compare(analysed(before), analysed(after))


def effects(document, result="TOP", figure="point"):
    [split] = [one[figure] for one in document["attributions"] if one["id"] == result]
    named = {part["name"]: effect for part, effect in zip(document["parts"], split["effects"], strict=True)}
    assert split["engine"] == 0
    return pytest.approx(named | {"interaction": split["interaction"]}, abs=1e-14)


def test_two_factors_of_a_product_interact():
    """0.1 × 0.2 becomes 0.3 × 0.5: alone 0.2 × 0.2 and 0.1 × 0.3, and together 0.2 × 0.3 more."""
    document = compared(tree(A=0.1, B=0.2), tree(A=0.3, B=0.5))
    assert effects(document) == {"Event “A” changed": 0.04, "Event “B” changed": 0.03, "interaction": 0.06}
    assert document["changes"][0]["fields"] == [{"field": "probability", "before": 0.1, "after": 0.3}]
    assert document["results"][0]["factor"]["point"] == pytest.approx(7.5)


def test_a_wider_shape_moves_only_the_fuzzy_value():
    """The triangle's value is (0.1 + 2 × 0.2 + 0.7) / 4 = 0.3."""
    document = compared(tree(A=0.2, B=0.5), tree(A=[0.1, 0.2, 0.7], B=0.5))
    assert effects(document) == {"Event “A” changed": 0, "interaction": 0}
    assert effects(document, figure="fuzzy") == {"Event “A” changed": 0.05, "interaction": 0}


def test_a_gate_comes_and_goes_with_its_events():
    """The branch is 0.25. With it the top is 1 − 0.9 × 0.8 × 0.75 = 0.46, and with A too, 0.7."""
    small = tree("or", A=0.1, B=0.2)
    branch = {"id": "G", "type": "and", "inputs": ["C", "D"]}
    large = tree("or", [branch], ["A", "B", "G"], A=0.5, B=0.2, C=0.5, D=0.5)
    bundle = "Gate “TOP” changed, with 3 linked changes"
    assert effects(compared(small, large)) == {"Event “A” changed": 0.32, bundle: 0.18, "interaction": -0.08}
    assert effects(compared(large, small)) == {"Event “A” changed": -0.24, bundle: -0.1, "interaction": -0.08}


def test_a_top_gate_that_becomes_an_inner_one_is_still_followed():
    after = tree(gates=[{"id": "ABOVE", "type": "not", "inputs": ["TOP"]}], A=0.4, B=0.5)
    expected = {"Event “A” changed": 0.1, "Gate “ABOVE” added": 0, "interaction": 0}
    assert effects(compared(tree(A=0.2, B=0.5), after)) == expected


def test_an_expert_comes_with_their_ratings():
    """The mean is 0.2. With E2 it is 0.4, with E1's new answer 0.4, and with both 0.5."""
    document = compared(panel({"E1": 0.2}), panel({"E1": 0.4, "E2": 0.6}))
    assert effects(document) == {"Expert “E2” added": 0.1, "Answers on “A” changed": 0.1, "interaction": -0.05}
    assert [tuple(one.values()) for one in document["weights"]] == [("E1", 1, 0.5), ("E2", None, 0.5)]


def test_the_only_expert_cannot_go_before_the_next_has_come():
    document = compared(panel({"E1": 0.2}), panel({"E2": 0.6}))
    assert effects(document) == {"Expert “E1” deleted, with 1 linked change": 0.2, "interaction": 0}


def test_a_weighting_is_bundled_with_the_weights_that_it_needs():
    """The mean goes from 0.4 to (3 × 0.2 + 0.6) / 4 = 0.3."""
    ratings = {"E1": 0.2, "E2": 0.6}
    after = panel(ratings, {"E1": 3, "E2": 1}, weighting="given")
    after["events"][1]["probability"] = 1
    document = compared(panel(ratings), after)
    bundle = "Weighting changed, with 2 linked changes"
    assert effects(document) == {bundle: -0.05, "Event “B” changed": 0.2, "interaction": -0.05}
    assert [change["kind"] for change in document["changes"]] == ["weights"] * 3 + ["model"]


def test_an_expert_brings_their_pairwise_comparisons():
    """Weights of 1:1, then 1:1:2, so the mean goes from 0.3 to 0.55."""
    before = panel({"E1": 0.2, "E2": 0.4}, weighting="pairwise", pairwise={"E1": {"E2": 1}})
    pairwise = {"E1": {"E2": 1}, "E3": {"E1": 2, "E2": 2}}
    after = panel({"E1": 0.2, "E2": 0.4, "E3": 0.8}, weighting="pairwise", pairwise=pairwise)
    assert effects(compared(before, after)) == {"Expert “E3” added": 0.125, "interaction": 0}


def test_an_expert_brings_their_answers_to_seed_questions():
    """The two answer them alike and so weigh the same."""

    def calibrated(ratings):
        question = {"id": "Q", "answer": 4, "quantiles": {expert: [1, 5, 9] for expert in ratings}}
        return panel(ratings, weighting="calibration", calibration={"questions": [question]})

    document = compared(calibrated({"E1": 0.2}), calibrated({"E1": 0.2, "E2": 0.6}))
    assert effects(document) == {"Expert “E2” added": 0.1, "interaction": 0}


def event_tree(paths, unit="per year", **values):
    events = [{"id": "F", "frequency": 10, "unit": unit}, *tree(**values)["events"]]
    outcomes = [{"id": id, "path": path} for id, path in paths.items()]
    return {"format": 1, "events": events, "event_trees": [{"id": "T", "initiator": "F", "outcomes": outcomes}]}


def test_a_barrier_splits_an_outcome_and_the_ranks_move():
    before = event_tree({"SAFE": ["not A"], "FIRE": ["A"]}, A=0.6)
    after = event_tree({"SAFE": ["not A"], "FIRE": ["A", "B"], "POOL": ["A", "not B"]}, A=0.6, B=0.25)
    document = compared(before, after)
    assert effects(document, "FIRE") == {"Event tree “T” changed, with 3 linked changes": -4.5, "interaction": 0}
    outcomes = [one for one in document["results"] if one["section"] == "outcomes"]
    ranks = {one["id"]: (one["before"] and one["before"]["rank"], one["after"]["rank"]) for one in outcomes}
    assert ranks == {"SAFE": (2, 2), "FIRE": (1, 3), "POOL": (None, 1)}


def test_figures_in_unrelated_units_are_not_subtracted():
    document = compared(*(event_tree({"FIRE": ["A"]}, unit, A=0.5) for unit in ("per year", "per lift")))
    assert (document["attributions"], document["results"][0]["factor"]["point"]) == ([], None)
    assert document["notes"] == ["The moves are not split by change where the units cannot be converted: FIRE."]


def test_causes_change_places():
    [criticality, *_] = compared(tree("or", A=0.1, B=0.2), tree("or", A=0.3, B=0.2))["importance"]
    ranks = [(one["id"], one["before"]["rank"], one["after"]["rank"]) for one in criticality["events"]]
    assert ranks == [("A", 2, 1), ("B", 1, 2)]


def test_words_and_limits_are_listed_and_not_tried():
    after = tree(A=0.1, B=0.2) | {"title": "Named"}
    after["gates"][0] |= {"label": "Overflow", "limits": {"tolerable": 0.01}}
    document = compared(tree(A=0.1, B=0.2), after)
    assert [(change["name"], change["part"]) for change in document["changes"]] == [("Overflow", None), ("Title", None)]
    assert effects(document) == {"interaction": 0}


def test_of_very_many_changes_the_large_stand_alone():
    before = {f"X{number}": 1e-4 for number in range(60)}
    after = dict.fromkeys(before, 1.1e-4) | {"X41": 0.1}
    document = compared(tree("or", **before), tree("or", **after))
    assert len(document["parts"]) == MOST_PARTS
    assert document["parts"][0]["name"] == "Event “X41” changed"
    assert document["parts"][-1]["name"] == "37 changes to the model, together"
    found = document["attributions"][0]["point"]["effects"]
    assert found[0] == pytest.approx((0.1 - 1e-4) * 0.9999**59)
    assert found[-1] == pytest.approx(0.9999**23 * (0.9999**37 - 0.99989**37))


def test_what_another_engine_stored_is_not_blamed_on_a_change():
    before = analysed(tree(A=0.1, B=0.2))
    before.results["gates"]["TOP"]["point"] = 0.021
    split = compare(before, analysed(tree(A=0.3, B=0.2)))["attributions"][0]["point"]
    found = [split["move"], *split["effects"], split["engine"], split["interaction"]]
    assert found == pytest.approx([0.039, 0.04, -0.001, 0])


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_effect_is_what_a_whole_analysis_of_that_one_change_gives(path):
    before = as_document(validate(parse(path.read_text(encoding="utf-8"))))
    score = "centroid" if before["method"]["score"] == "peak" else "peak"
    scored = before | {"method": before["method"] | {"score": score, "beta": 0.9}}
    rerated, chance = copy.deepcopy(scored), random.Random(1)
    for event in rerated["events"]:
        if ratings := event.get("ratings"):
            event["ratings"] = dict(zip(ratings, chance.sample(list(ratings.values()), len(ratings)), strict=True))
    start, alone = analysed(before), analysed(before | {"method": before["method"] | {"score": score}})
    document = compare(start, analysed(rerated))
    index = [part["name"] for part in document["parts"]].index("Score changed")
    assert document["attributions"]
    for one in document["attributions"]:
        alone_figures = figures_of(alone.by_id[one["id"]])
        for figure in ("point", "fuzzy"):
            split = one[figure]
            assert split["engine"] == 0
            assert split["before"] + split["effects"][index] == pytest.approx(alone_figures[figure], 1e-9, 0)
            total = math.fsum([split["before"], *split["effects"], split["interaction"]])
            assert total == pytest.approx(split["after"], 1e-12, 0)
