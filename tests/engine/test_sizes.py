"""Refusing results that a run could not store, before they are computed."""

import json
from itertools import product

import pytest

import elicitree
from engine.analysis.sizes import check_estimated_size, check_size, estimated_shares
from engine.study import limits
from engine.study.parts import as_document
from engine.study.problems import StudyError
from engine.study.validation import validate
from studies.examples import SUMMARIES, example


def pairs(events, kinds=("and", "or"), **more):
    """Pairs of events under one top gate."""
    values = {"probability": [0.011, 0.023, 0.037]} | ({"over": 8760} if "timeline" in more else {})
    gates = [{"id": f"G{n}", "type": kinds[0], "inputs": [f"X{n}", f"X{n + 1}"]} for n in range(0, events, 2)]
    top = {"id": "TOP", "type": kinds[1], "inputs": [gate["id"] for gate in gates]}
    return {"format": 1, "events": [{"id": f"X{n}", **values} for n in range(events)], "gates": [*gates, top], **more}


def with_outcomes(file, barriers):
    """Follow the top gate with every path through these barriers."""
    ids = [f"B{n}" for n in range(barriers)]
    paths = product(*([id, f"not {id}"] for id in ids))
    tree = {
        "id": "T",
        "initiator": "TOP",
        "outcomes": [{"id": f"O{n}", "path": list(one)} for n, one in enumerate(paths)],
    }
    return file | {"events": file["events"] + [{"id": id, "probability": 0.1} for id in ids], "event_trees": [tree]}


def timed(count):
    return [{"id": f"S{n}", "observed_at": [{"at": 24, "observed": [f"not X{n}"]}]} for n in range(count)]


LONG = {"step": 24, "steps": 10_000}
TOO_LARGE = {
    "timeline": (lambda: pairs(400, timeline=LONG, scenarios=timed(3)), "500 MB", "keep fewer scenarios with times"),
    "method.alpha_levels": (lambda: pairs(4000, method={"alpha_levels": 1001}), "200 MB", "Use fewer α levels"),
    "study": (lambda: with_outcomes(pairs(4000), 9), "200 MB", "Join outcomes"),
    "method.cut_sets_listed": (
        lambda: with_outcomes(pairs(40, ("or", "and"), method={"cut_sets_listed": 100_000}), 4),
        "200 MB",
        "List fewer cut sets",
    ),
    "scenarios": (
        lambda: pairs(6000, scenarios=[{"id": f"S{n}", "set": {f"X{n}": 0.5}} for n in range(800)]),
        "200 MB",
        "Keep fewer scenarios",
    ),
    "measures": (
        lambda: (
            with_outcomes(pairs(4, method={"alpha_levels": 1001}), 5)
            | {"appraisal": {"currency": "EUR", "years": 1}}
            | {"measures": [{"id": f"M{n}", "changes": [{"event": "X0", "factor": 0.5}]} for n in range(200)]}
        ),
        "200 MB",
        "Keep fewer measures",
    ),
}


@pytest.mark.parametrize("where", TOO_LARGE)
def test_each_product_of_two_counts_is_refused_with_the_limit_and_the_way_out(where):
    make, limit, remedy = TOO_LARGE[where]
    with pytest.raises(StudyError) as refusal:
        check_estimated_size(validate(make()))
    [problem] = refusal.value.problems
    assert (problem.code, problem.where) == ("too-large", where)
    assert f"over the limit of {limit} for a run" in problem.message
    assert remedy in problem.message


def estimate_of(file):
    timelines, others = estimated_shares(validate(file))
    return timelines.size + sum(share.size for share in others)


def test_the_longest_timeline_of_400_events_fits_with_two_timed_scenarios():
    assert 300e6 < estimate_of(pairs(400, timeline=LONG, scenarios=timed(2))) < limits.RESULT_BYTES


def test_cut_sets_that_absorb_each_other_are_not_counted():
    file = pairs(80, ("or", "and"), method={"cut_sets_listed": 100_000})
    for gate in file["gates"][1:-1]:
        gate["inputs"].append("G0")
    assert estimate_of(with_outcomes(file, 6)) < 2e6


@pytest.mark.parametrize(
    "file",
    [
        *(as_document(example(name)) for name in SUMMARIES),
        pairs(20, timeline={"step": 24, "steps": 300}, scenarios=timed(2)),
        with_outcomes(pairs(16, ("or", "and"), method={"cut_sets_listed": 1000}), 2),
        pairs(10, method={"alpha_levels": 201}),
    ],
)
def test_the_estimate_is_near_the_real_size_and_hardly_above_it(file):
    size = len(json.dumps(elicitree.analyse(file, skip=["variations", "monte-carlo"])))
    assert 0.4 * size < estimate_of(file) < 1.25 * size


@pytest.mark.parametrize(
    ("size", "without_timelines", "words"),
    [(501, 1, "take 501 MB, over the limit of 500 MB"), (300, 201, "take 201 MB, over the limit of 200 MB")],
)
def test_the_real_size_is_held_to_the_same_limits(size, without_timelines, words):
    study, results = validate(pairs(4)), elicitree.analyse(pairs(4))
    check_size(study, results, limits.RESULT_BYTES, limits.RESULT_BYTES_WITHOUT_TIMELINES)
    with pytest.raises(StudyError, match=words):
        check_size(study, results, size * 2**20, without_timelines * 2**20)


def test_cut_sets_that_the_estimate_missed_are_named_by_the_real_check():
    file = pairs(20, ("or", "and"), method={"cut_sets_listed": 1000})
    file["gates"][1]["inputs"].append("X0")
    with pytest.raises(StudyError, match=r"the lists of 768 cut sets\. List fewer cut sets"):
        check_size(validate(file), elicitree.analyse(file), 2**28, 2**28)
