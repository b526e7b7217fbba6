"""What only a measure uses has a value, and no place among today's results."""

import pytest

from engine.study.validation import validate
from presentation.renderers.chapters import charts_of
from presentation.renderers.terminal import results_as_text
from presentation.sections import sections_of
from presentation.words import CANDIDATE
from tests.presentation.decisions import plant, rated_plant
from tests.presentation.printed import chapter, report_of, said
from tests.presentation.shown import Shown

NAMES = ("Pump stalls", "No water", "PUMP", "NO-WATER")


def names_one(text):
    return any(name in text for name in NAMES)


@pytest.fixture(scope="module")
def file():
    """With every section that ranks or picks, and a candidate that each of them would take."""
    file = rated_plant(monte_carlo={"samples": 100}, timeline={"step": 1, "steps": 2})
    file["events"][2] = {
        "id": "PUMP",
        "label": "Pump stalls",
        "ratings": {"E1": "L", "E2": "M", "E3": "M"},
        "prior_weight": 10,
        "records": [{"count": 1, "out_of": 5, "date": "2020-01-01"}],
    }
    return file | {"scenarios": [{"id": "breach", "set": {"WALL": 1}}]}


@pytest.fixture(scope="module")
def shown(file):
    return Shown(file)


def test_only_the_lists_of_events_name_a_candidate_and_they_mark_it(shown):
    texts = {section.name: shown.html(section) for section in sections_of("page", type(shown.analysis))}
    naming = {name: text for name, text in texts.items() if names_one(text)}
    assert set(naming) == {"events", "panel"}
    assert all(CANDIDATE in text for text in naming.values())


def test_a_report_has_candidates_only_among_its_inputs_and_dashed_in_its_diagrams(file):
    report = report_of(file)
    assert {one.title for one in report.chapters if names_one(said(one))} == {
        "The panel",
        "Inputs",
        "The experts' answers",
        "The model",
    }
    assert "A dashed candidate belongs to a measure" in said(chapter(report, "The model"))
    assert not names_one(said(report.summary))


def test_no_chart_or_list_in_the_terminal_ranks_one(shown):
    drawn = {
        figure.name for figures in charts_of(shown.analysis).values() for figure in figures if names_one(figure.svg)
    }
    assert drawn == {"events", "disagreement"}
    text = results_as_text(shown.analysis, "")
    assert "NO-WATER" not in text
    assert "(candidate)" in text


def test_their_values_are_kept(shown):
    assert shown.results["gates"]["NO-WATER"]["point"] == shown.results["events"]["PUMP"]["point"] > 0
    assert {row["id"] for row in shown.table("events") + shown.table("gates") if row["candidate"] == "true"} == {
        "PUMP",
        "NO-WATER",
    }
    for table in ("outcomes", "importance", "cut-sets", "monte-carlo", "leverage", "variations"):
        assert not names_one(str(shown.table(table))), table
    assert "PUMP" not in shown.results["monte_carlo"]["sampled"]


def test_a_top_event_stays_one_when_a_candidate_uses_it():
    file = plant()
    file["events"].append({"id": "GRID", "probability": 0.01})
    file["gates"][0]["inputs"].append("DARK")
    file["gates"].append({"id": "DARK", "type": "or", "inputs": ["GRID"], "limits": {"tolerable": 0.1}})
    assert [gate.id for gate in validate(file).top_gates] == ["DARK"]
    assert {row["gate"] for row in Shown(file).table("cut-sets")} == {"DARK"}
