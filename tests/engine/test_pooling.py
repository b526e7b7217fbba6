"""The pooled study gives the same figures, and tells of no single expert."""

import copy
import json
import re
import subprocess
import sys
from typing import Annotated, NotRequired, get_args, get_origin

import pytest
from typing_extensions import TypedDict, is_typeddict

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.results import Results
from engine.results.markers import Instead, Shared, for_reviewers
from engine.study.reading import load
from engine.study.validation import validate
from tests.engine.every_section import WITH_EVERY_SECTION
from tests.engine.panels import random_study
from tests.engine.small_studies import close, document, gate
from tests.engine.worked_cases import FOLDERS, ROOT, flattened

FILES = [file for folder in FOLDERS for file in sorted(folder.glob("*.yaml"))]
OF_THE_WHOLE_PANEL = re.compile(
    r"robustness|leverage|pooled|events\..*\.(split|conflict)|warnings\.(split-panel|conflict|outside-panel)"
    r"|.*\.panel_span"
)
OF_THE_EXPERTS = re.compile(r"experts|weighting|events\..*\.(shares|agreement)|warnings\.inconsistent-comparisons")


def apart_from(results, *patterns):
    leaves = flattened(results)
    return {path: leaves[path] for path in leaves if not any(pattern.match(path) for pattern in patterns)}


def assert_pooled(study):
    results = analyse(study)
    before = copy.deepcopy(results)
    file, shown = json.loads(json.dumps(pooled(study, results)))
    assert results == before
    again = analyse(validate(file), ["variations"])
    expected = apart_from(again, OF_THE_WHOLE_PANEL)
    if any(event.masses for event in study.events):
        expected = {path: close(leaf, 1e-9) if type(leaf) is float else leaf for path, leaf in expected.items()}
    hint = "Mark a new field of the results `Shared`, or list it in OF_THE_WHOLE_PANEL."
    assert apart_from(shown, OF_THE_WHOLE_PANEL) == expected, hint
    patterns = OF_THE_WHOLE_PANEL, OF_THE_EXPERTS
    assert apart_from(shown, *patterns) == apart_from(results, *patterns)
    # The appraisal's years are no expert's.
    text = json.dumps([file | {"appraisal": None}, shown])
    assert [expert.id for expert in study.experts if f'"{expert.id}"' in text] == []
    assert not re.search(
        r'"(panel_span|rationales|pairwise|calibration|worst_pair|years|reliability|swing|without)"', text
    )
    return file, shown


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_cases_and_examples(file):
    assert_pooled(load(file))


@pytest.mark.parametrize("seed", range(5))
def test_random_studies(seed):
    assert not re.search("Telltale|Seen it|Engineer", json.dumps(assert_pooled(validate(random_study(seed)))))


def test_experts_left_out_are_only_a_range():
    events = {"A": {"ratings": {"E1": "VL", "E2": "VH"}}, "B": 0.01, "C": {"ratings": {"E3": "L"}}}
    gates = [gate("TOP", "or", "A", "B", limits={"acceptable": 0.1})]
    study = validate(document(events, gates, experts=[{"id": id} for id in ("E1", "E2", "E3")]))
    high, low = (one["figures"]["TOP"] for one in analyse(study)["robustness"]["variations"][-3:-1])
    _, shown = assert_pooled(study)
    assert shown["robustness"]["without_one"]["TOP"] == {
        "count": 2,
        "point": [low["point"], high["point"]],
        "fuzzy": [low["fuzzy"], high["fuzzy"]],
        "verdicts": ["acceptable", "intolerable"],
        "leader_changes": True,
    }
    assert shown["robustness"]["without_one_overall"] == ["acceptable", "intolerable"]
    assert shown["robustness"]["without_one_skipped"] == 1
    assert (shown["leverage"], shown["events"]["A"]["split"]) == ({"TOP": [{"event": "A", "rank": 1}]}, True)


def test_a_tiny_doubt_is_kept():
    experts = [{"id": f"E{number}"} for number in range(20)]
    masses = {expert["id"]: {"occurs": 0, "does_not": 0.9} for expert in experts}
    study = validate(document({"A": {"masses": masses}}, experts=experts, method={"combination": "yager"}))
    file, _ = pooled(study, analyse(study))
    assert analyse(validate(file))["events"]["A"]["fuzzy"]["support"] == close([0, 1e-20])


def plant_in_every_record(value, hint):
    """Add a key to each object that the types describe by its fields, and name those types."""
    if is_typeddict(hint):
        inner = [plant_in_every_record(value[key], hint.__annotations__[key]) for key in value]
        value["planted"] = "E1 said so"
        return {hint.__name__}.union(*inner)
    if value is None or not (arguments := get_args(hint)):
        return set()
    if get_origin(hint) in (dict, list):
        items = value.values() if isinstance(value, dict) else value
        return set().union(*(plant_in_every_record(item, arguments[-1]) for item in items))
    return plant_in_every_record(value, arguments[0])


def records_in(hint):
    if is_typeddict(hint):
        return {hint.__name__}.union(*map(records_in, hint.__annotations__.values()))
    return set().union(*map(records_in, get_args(hint)))


def test_a_key_that_no_type_names_is_withheld_at_every_depth():
    planted_in = set()
    for study in map(validate, WITH_EVERY_SECTION):
        results = analyse(study)
        expected = json.dumps([pooled(study, results), rounded(study, results, ())])
        results = json.loads(json.dumps(results))
        planted_in |= plant_in_every_record(results, Results)
        assert json.dumps([pooled(study, results), rounded(study, results, ())]) == expected
    # Only pooled results have these.
    assert records_in(Results) - planted_in == {"WithoutOne", "SamePlan"}


def test_a_field_is_withheld_unless_its_type_says_otherwise():
    class Inner(TypedDict):
        shown: Shared[int]
        unmarked: int

    class Outer(TypedDict):
        rows: Shared[dict[str, list[Inner | None]]]
        first: NotRequired[Annotated[list[Inner], Instead(lambda rows: rows[:1])]]
        unmarked: Inner
        described: Annotated[int, "a note"]

    inner = {"unmarked": 1, "shown": 2}
    outer = {"first": [inner, inner], "unmarked": inner, "rows": {"A": [inner, None]}, "described": 3}
    kept = for_reviewers(Outer, outer)
    assert list(kept.items()) == [("first", [{"shown": 2}]), ("rows", {"A": [{"shown": 2}, None]})]
    assert (len(outer), inner) == (4, {"unmarked": 1, "shown": 2})


def test_pooling_consistency_and_verdicts_do_not_load_numba():
    modules = "engine.analysis.pooling, engine.judgement.weights, engine.results.verdicts"
    code = f"import sys, {modules}; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
