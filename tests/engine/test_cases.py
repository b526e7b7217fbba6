"""Whole studies against values computed independently, and against the values that their papers print."""

import csv
import json
from pathlib import Path

import pytest

from tests.engine.worked_cases import CASES, figures_of, flattened

EXPECTED = sorted(CASES.rglob("*.expected.json"))
PRINTED = sorted(CASES.rglob("*.printed.csv"))


def name_of(path: Path) -> str:
    return path.name.partition(".")[0]


def rounding_of_the_reference(path, expected):
    """The expected differences were found by plain subtraction, so they carry their operands' rounding error."""
    owner, inside, measure = path.partition(".importance.")
    if not inside:
        if ".averted." in path:
            return 1e-12 if abs(expected[path]) < 1e-12 else 0
        if ".variation." in path:
            return 1e-12
        return 1e-12 if path.startswith("weighting.") or path.endswith(".conflict") else 0
    size = max(expected[f"{owner}.point"], expected[f"{owner}.fuzzy.support.1"])
    return 1e-12 * size if measure.endswith((".birnbaum", ".reduction", ".fwi")) else 1e-12


def test_the_cases_are_found():
    assert (len(EXPECTED), len(PRINTED)) == (34, 9)


@pytest.mark.parametrize("file", EXPECTED, ids=name_of)
def test_expected_values(file):
    figures, expected = figures_of(name_of(file)), flattened(json.loads(file.read_text(encoding="utf-8")))
    for path, value in expected.items():
        if type(value) in (int, float):
            assert figures[path] == pytest.approx(value, rel=1e-6, abs=rounding_of_the_reference(path, expected)), path
        else:
            assert figures[path] == value, path


@pytest.mark.parametrize("file", PRINTED, ids=name_of)
def test_printed_values(file):
    figures = figures_of(name_of(file))
    for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
        value, tolerance = float(row["value"]), row["tolerance"]
        margin = value * float(tolerance[:-1]) / 100 if tolerance.endswith("%") else float(tolerance)
        assert abs(figures[row["path"]] - value) <= margin, row
