"""Candidates are dashed, stand where they would act, and pass for none of today's elements."""

import re

import pytest

from engine.study.validation import validate
from presentation.analysis import AnalysedFile
from presentation.diagrams.folding import CANDIDATES
from presentation.diagrams.paper import diagrams_of
from presentation.diagrams.scene import Scene, View
from presentation.diagrams.screen import draw
from tests.studies.measures.depot import DETECTOR, GAS, QUARTERLY, TESTS, depot, measure


@pytest.fixture(scope="module")
def file():
    own = {"id": "OWN", "probability": 0.01}
    study = depot(TESTS, GAS, measure("trip", {"guard": "TRIP", "by": "SECOND"}), events=[QUARTERLY, DETECTOR, own])
    study["events"] = [one for one in study["events"] if one["id"] != "CALM"]
    study["gates"].insert(0, {"id": "SECOND", "label": "Second trip fails", "type": "or", "inputs": ["OWN", "POWER"]})
    return validate(study)


def dashed(svg):
    return re.findall(r'candidate" data-(?:id|candidate)="([^"]+)"><rect[^>]+stroke-dasharray', svg)


@pytest.mark.parametrize(
    ("sheet", "candidates"),
    [
        ("OVER", ["SECOND", "DETECTOR"]),
        ("TRIP", ["SECOND", "QUARTERLY"]),
        ("SECOND", ["SECOND", "OWN"]),
        (CANDIDATES, ["QUARTERLY", "DETECTOR", "SECOND", "OWN"]),
    ],
)
def test_each_sheet_dashes_its_candidates(file, sheet, candidates):
    svg = draw(Scene(file, view=View(sheet=sheet))).svg
    assert sorted(dashed(svg)) == sorted(candidates)
    assert "A dashed candidate" in svg
    assert "Repeated" not in svg


def test_a_candidate_is_neither_one_of_todays_trees_nor_unused(file):
    drawing = draw(Scene(file, view=View(selected="POWER")))
    assert drawing.sheet.id == "TRIP"
    kinds = ["Bow-tie", "Fault tree", "Candidate", "Candidates, by measure", "The study as a network"]
    assert [sheet.kind for sheet in drawing.sheets] == kinds


def test_paper_has_them_with_their_legend(file):
    figures = diagrams_of(AnalysedFile(file))
    assert {id for one in figures for id in dashed(one.svg)} == file.candidates
    assert all(("A dashed candidate" in one.caption) == bool(dashed(one.svg)) for one in figures)
    assert "Fault tree: Second" not in " ".join(one.caption for one in figures)
