"""The shape of the results."""

import subprocess
import sys

import pytest

from engine.analysis import SKIPPABLE, analyse
from engine.study.reading import load
from tests.engine.small_studies import close, gate, per_year, results_of, tree, warned
from tests.engine.worked_cases import ROOT, flattened, study_file

EVENTS = {"A": [0.1, 0.2, 0.3], "B": 0.5, "C": 0.25}
GATES = [gate("INNER", "or", "A", "B"), gate("TOP", "and", "INNER", "C")]

NOTHING_IS_LEFT_TO_COMPILE = """
import sys
from pathlib import Path
from engine.analysis import analyse, warm_up
from engine.evaluation import kernels
from engine.logic import store_kernels
from engine.study.reading import load

def compiled():
    public = {name: value for name, value in (vars(kernels) | vars(store_kernels)).items() if name[0] != "_"}
    return {name: len(value.compiled.signatures) for name, value in public.items() if hasattr(value, "compiled")}

warm_up()
assert set(compiled().values()) == {1}, compiled()
for file in sys.argv[1:]:
    analyse(load(Path(file)))
assert set(compiled().values()) == {1}, compiled()
"""


def test_warming_up_leaves_nothing_to_compile():
    files = map(study_file, ("voting-and-negation", "exact-group-bounds", "failure-rates", "bow-tie"))
    subprocess.run([sys.executable, "-c", NOTHING_IS_LEFT_TO_COMPILE, *files], cwd=ROOT, check=True)


@pytest.mark.parametrize("name", ["tank-overfill", "voting-and-negation", "failure-rates", "xinda-pipeline"])
def test_results_are_plain_data_and_repeatable(name):
    results = analyse(load(study_file(name)))
    leaves = flattened(results).values()
    assert {type(leaf) for leaf in leaves} <= {float, int, bool, str, type(None)}
    assert "-0.0" not in map(str, leaves)
    assert analyse(load(study_file(name))) == results


def test_a_study_may_have_only_events():
    results = results_of({"A": 0.1})
    assert [results[key] for key in ("experts", "gates", "outcomes", "groups", "warnings")] == [{}, {}, {}, {}, []]
    assert results["events"]["A"]["fuzzy"]["value"] == 0.1


@pytest.mark.parametrize(
    ("part", "words"),
    [("inner-gates", ["INNER"]), ("cut-sets", ["cut_sets", "fussell", "structural"]), ("importance", ["importance"])],
)
def test_skipping_a_part_changes_nothing_else(part, words):
    assert part in SKIPPABLE
    whole = flattened(results_of(EVENTS, GATES))
    kept = {path: value for path, value in whole.items() if not any(word in path for word in words)}
    assert flattened(results_of(EVENTS, GATES, skip=[part])) == kept


def test_an_unknown_part_cannot_be_skipped():
    with pytest.raises(ValueError, match="Cannot skip cutsets"):
        results_of(EVENTS, GATES, skip=["cutsets"])


def test_only_frequencies_have_a_unit():
    trees = [tree("often", "F", S1=["A"], S2=["not A"]), tree("once", "B", S3=["A"], S4=["not A"])]
    results = results_of(EVENTS | {"F": per_year(12)}, event_trees=trees)
    units = {id: each["unit"] for id, each in (results["events"] | results["outcomes"]).items() if "unit" in each}
    assert units == dict.fromkeys(["F", "S1", "S2"], "per year")


def test_a_missing_branch_is_named():
    results = results_of(EVENTS, event_trees=[tree("t", "A", S1=["B", "C"], S2=["not B"])])
    assert warned(results) == [("incomplete-tree", "event_trees.t")]
    assert "B and not C" in results["warnings"][0]["message"]


@pytest.mark.parametrize(("headline", "expected"), [("point", [2, 1]), ("fuzzy", [1, 2])])
def test_outcomes_are_ranked_by_the_headline(headline, expected):
    trees = [tree("t", "F", S1=["A"], S2=["not A"])]
    results = results_of({"F": per_year(1), "A": [0.4, 0.45, 1]}, event_trees=trees, method={"headline": headline})
    assert [outcome["rank"] for outcome in results["outcomes"].values()] == expected


def test_a_gate_that_is_always_true_has_the_empty_cut_set():
    cut_sets = results_of(EVENTS, [gate("TOP", "or", "A", "not A")])["gates"]["TOP"]["cut_sets"]
    listed = [{"events": [], "probability": 1, "fussell_vesely": 1, "reduction": 1, "rank": 1}]
    assert cut_sets == {"count": 1, "by_order": {"0": 1}, "sum": 1, "listed": listed}


def test_no_cut_sets_need_be_listed():
    cut_sets = results_of(EVENTS, GATES, method={"cut_sets_listed": 0})["gates"]["TOP"]["cut_sets"]
    assert (cut_sets["count"], cut_sets["listed"]) == (2, [])


def test_1001_levels():
    events = {"A": [0, 0.5, 1], "B": [0, 0.5, 1]}
    fuzzy = results_of(events, [gate("TOP", "and", "A", "B")], method={"alpha_levels": 1001})["gates"]["TOP"]["fuzzy"]
    assert (len(fuzzy["cuts"]), fuzzy["cuts"][1]) == (1001, close([0.001, 0.0005**2, 0.9995**2]))
    assert [fuzzy["lower_integral"], fuzzy["upper_integral"]] == close([1 / 12, 7 / 12])


def test_a_tree_whose_only_path_cannot_hold_is_incomplete():
    results = results_of(EVENTS, event_trees=[tree("t", "A", S1=["B", "not B"])])
    assert (results["outcomes"]["S1"]["point"], warned(results)) == (0, [("incomplete-tree", "event_trees.t")])


def test_an_expert_with_a_tiny_weight_counts_when_alone():
    experts = [{"id": "E1", "weight": 1e100}, {"id": "E2", "weight": 1e-300}]
    results = results_of({"A": {"ratings": {"E2": "M"}}}, experts=experts, method={"weighting": "given"})
    assert results["events"]["A"]["shares"] == {"E2": 1}


def test_an_uncompared_expert_weighs_0_wherever_they_are_listed():
    method = {"weighting": "pairwise", "pairwise": {"E2": {"E3": 3}}}
    results = results_of(EVENTS, experts=[{"id": "E1"}, {"id": "E2"}, {"id": "E3"}], method=method)
    assert [expert["weight"] for expert in results["experts"].values()] == close([0, 0.75, 0.25])
