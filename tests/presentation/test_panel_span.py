import pytest

from presentation.renderers.chapters import chapters_of
from presentation.renderers.tables import offered_tables
from presentation.renderers.terminal import results_as_text
from presentation.sections.panel_span import span_sentence
from tests.presentation.shown import Shown, one_gate


def disagreement(**limits):
    """TOP spans 0.02 × 0.5 × 1e-4 to 0.02 × 0.5 × 0.1."""
    events = [
        {"id": "APART", "ratings": {"A": {"probability": [1e-4] * 3}, "B": {"probability": [0.1] * 3}}},
        {"id": "AGREED", "ratings": {"A": {"probability": [0.5] * 3}, "B": {"probability": [0.5] * 3}}},
        {"id": "DATA", "probability": 0.02},
    ]
    top = {"id": "TOP", "type": "and", "inputs": ["APART", "AGREED", "DATA"]} | ({"limits": limits} if limits else {})
    return {"format": 1, "experts": [{"id": "A"}, {"id": "B"}], "events": events, "gates": [top]}


def sentence(page, id):
    return span_sentence(page.analysis, id).replace("\xa0", " ")


def test_the_span_is_shown_where_the_answers_differ():
    page = Shown(disagreement(tolerable=0.01))
    assert [page.column("panel_span", title, place) for place, title in enumerate(["Result", "Event"])] == [
        ["TOP"],
        ["APART"],
    ]
    assert page.column("panel_span", "Lowest") + page.column("panel_span", "Highest") == pytest.approx([1e-6, 1e-3])
    assert sentence(page, "APART") == "The experts' answers span 1.00 × 10⁻⁴ to 0.100."
    assert [sentence(page, id) for id in ("AGREED", "DATA", "nothing")] == [""] * 3
    assert "It sets no verdict." in page.text and "cross a limit" not in page.text
    assert [row["id"] for row in page.table("panel-span")] == ["TOP", "APART", "AGREED"]


def test_every_medium_says_when_it_reaches_across_a_limit():
    page = Shown(disagreement(tolerable=5e-4))
    assert sentence(page, "TOP").endswith("to 1.00 × 10⁻³, across a limit.")
    for text in (page.text, results_as_text(page.analysis, ""), repr(chapters_of(page.analysis, {}))):
        assert "cross a limit: from tolerable to intolerable" in text and "sets no verdict" in text
    assert [row["crosses_limit"] for row in page.table("panel-span")] == ["true", "false", "false"]


def test_it_may_reach_across_the_risk_matrix():
    file = disagreement()
    outcomes = [{"id": "HARM", "path": ["APART"], "severity": "catastrophic"}, {"id": "NONE", "path": ["not APART"]}]
    file["events"].append({"id": "LEAK", "frequency": 0.01, "unit": "per year"})
    page = Shown(file | {"event_trees": [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}]})
    assert sentence(page, "HARM").endswith("1.00 × 10⁻³ per year, across a boundary of the risk matrix.")


def test_a_study_without_a_panel_has_none():
    page = Shown(one_gate(0.1, tolerable=0.2))
    assert 'id="panel-span"' not in page.text and "panel-span" not in offered_tables(page.analysis)
