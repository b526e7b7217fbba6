"""The tables for Monte Carlo, common causes and results that have only bounds."""

import re

import elicitree
from elicitree.printing import results_as_text
from engine.notation import figure
from engine.study.syntax import parse
from engine.study.validation import validate
from tests.engine.small_studies import document, gate
from tests.engine.worked_cases import ROOT

BOTH = document({"A": 0.1, "B": 0.1}, [gate("TOP", "and", "A", "B")])


def rows(study, results):
    return [line.split() for line in results_as_text(study, results, "study.yaml").splitlines()]


def test_the_manuals_example_prints_its_percentiles_and_every_sample():
    manual = (ROOT / "docs" / "monte-carlo.md").read_text(encoding="utf-8")
    study = validate(parse(re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1]))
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
