"""The tables for Monte Carlo, common causes and results that have only bounds."""

import elicitree
from engine.notation import figure
from engine.study.syntax import parse
from engine.study.validation import validate
from presentation.analysis import Analysis
from presentation.renderers.terminal import results_as_text
from tests.engine.small_studies import document, gate

BOTH = document({"A": 0.1, "B": 0.1}, [gate("TOP", "and", "A", "B")])


def rows(study, results):
    return [line.split() for line in results_as_text(Analysis(study, results), "study.yaml").splitlines()]


SAMPLED = """
format: 1
title: Loss of cooling
monte_carlo: {samples: 10000, seed: 1}
experts: [{id: E1}, {id: E2}]
events:
  - {id: PUMP-A, probability: 0.01, distribution: {type: lognormal, error_factor: 3, shared: pumps}}
  - {id: PUMP-B, probability: 0.02, distribution: {type: lognormal, error_factor: 3, shared: pumps}}
  - {id: VALVE, rate: 2e-8, test_interval: 8760, distribution: {type: gamma, shape: 2}}
  - {id: SHUT, label: Valve is left shut, ratings: {E1: VL, E2: L}}
gates:
  - {id: PUMPS, type: and, inputs: [PUMP-A, PUMP-B]}
  - {id: TOP, type: or, inputs: [PUMPS, VALVE, SHUT]}
"""


def test_a_sampled_study_prints_its_percentiles_and_every_sample():
    study = validate(parse(SAMPLED))
    results = elicitree.analyse(study)
    table, top = rows(study, results), results["monte_carlo"]["results"]["TOP"]

    figures = [top["mean"], top["standard_error"], *top["percentiles"].values()]
    assert ["TOP", *(figure(value, plain=True) for value in figures)] in table
    first = table.index(["From", "Below", "Samples"]) + 1
    assert sum(int(row[2].replace(",", "")) for row in table[first : first + 10]) == 10_000
    assert results["warnings"] == []


def test_parts_are_explained_and_listed_by_size():
    study = validate(BOTH | {"common_causes": [{"id": "G", "model": "beta", "members": ["A", "B"], "factors": [0.2]}]})
    table = rows(study, elicitree.analyse(study))

    assert ["1", "2", "G[A]", "0.800", *["0.0800"] * 4] in table
    assert ["2", "1", "G[A+B]", "0.200", *["0.0200"] * 4] in table
    assert ["G[A+B]", "Common", "cause", "of", "A", "and", "B"] in [row[:7] for row in table]
    assert ["G[A]", "A", "alone"] in [row[:3] for row in table]


def test_bounds_are_rounded_outwards_and_marked():
    study = validate(BOTH)
    results = elicitree.analyse(study)
    top = results["gates"]["TOP"]
    top |= {"point": 0.01001, "point_bounds": [0.009999, 0.01001], "importance": {}, "cut_sets": None}
    top["fuzzy"]["exact"] = False
    table = rows(study, results)

    assert ["TOP", "9.99e-3", "0.0101"] in table
    assert ["(upper", "bounds,", "not", "exact)"] in [row[-4:] for row in table]


def test_an_event_that_guards_against_the_top_event_comes_last_as_on_the_pages():
    study = validate(
        document({"GUARD": 0.9, "A": 0.1}, [gate("UNGUARDED", "not", "GUARD"), gate("TOP", "and", "UNGUARDED", "A")])
    )
    table = rows(study, elicitree.analyse(study))

    first = table.index(["What", "drives", "TOP"]) + 2
    assert [row[:2] for row in table[first : first + 2]] == [["A", "1.00"], ["GUARD", "-9.00"]]
