"""What a verdict that is not complete leaves out, in each medium and edition."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.results.earlier import add_judgements
from engine.study.paths import overlaps
from presentation.analysis import RoundedAnalysis
from presentation.blocks import Items, Paragraph, Special, unboxed
from presentation.gaps import uncovered
from presentation.renderers.tables import offered_tables
from presentation.renderers.terminal import results_as_text
from presentation.sections import View
from presentation.sections.left_out import left_out
from presentation.spans import plain
from tests.presentation.shown import Shown, fire

BRANCHES = ["Valve <b>open</b>: no", "Valve <b>open</b>: yes → SPARK: no"]


def leak(unit="per year", **of_fire):
    """The fire is at 3e-5, and the branches without an outcome at 2.97e-3."""
    events = [
        {"id": "LEAK", "frequency": 0.003, "unit": unit},
        {"id": "OPEN", "label": "Valve <b>open</b>", "probability": 0.1},
        {"id": "SPARK", "probability": 0.1},
    ]
    outcome = {"id": "FIRE", "label": "Fire", "path": ["OPEN", "SPARK"], "limits": {"acceptable": 1e-4}} | of_fire
    trees = [{"id": "T", "label": "Leaking", "initiator": "LEAK", "outcomes": [outcome]}]
    return {"format": 1, "events": events, "event_trees": trees}


def said(analysis, medium="page"):
    parts = unboxed(left_out.write(View(analysis, medium)))
    texts = (
        [part.text] if isinstance(part, Paragraph) else part.items
        for part in parts
        if isinstance(part, Paragraph | Items)
    )
    return [" ".join(plain(text).split()) for own in texts for text in own]


@pytest.mark.parametrize("medium", ["page", "report", "terminal"])
def test_branches_are_named_with_their_value(medium):
    opening = "“Leaking” has no outcome for these branches, which together come to 2.97 × 10⁻³ per year:"
    assert said(Shown(leak()).analysis, medium) == [opening, *BRANCHES]


def test_the_page_has_the_anchor_and_keeps_labels_as_text():
    shown = Shown(leak())
    assert 'id="left-out"' in shown.text
    assert "<li>Valve &lt;b&gt;open&lt;/b&gt;: no</li>" in shown.text
    assert BRANCHES[1] in results_as_text(shown.analysis, "leak.yaml")


def test_the_table_has_the_branches_and_the_severities():
    branches, severity = Shown(leak("per km-year", severity="major")).table("unassigned")
    assert (branches["id"], branches["kind"], branches["left_out"]) == ("T", "branches", "; ".join(BRANCHES))
    assert (float(branches["point"]), branches["unit"]) == (pytest.approx(2.97e-3), "per km-year")
    assert (severity["id"], severity["kind"]) == ("FIRE", "severity")
    assert severity["left_out"] == "A frequency per km-year does not convert to the bands, which count per year."


def test_a_complete_verdict_has_nothing_of_it():
    shown = Shown(fire())
    assert ("left-out" in shown.text, "unassigned" in offered_tables(shown.analysis)) == (False, False)


def test_an_earlier_run_names_its_branches_without_a_value_and_is_mended_by_another():
    analysis = Shown(leak("/yr", severity="major")).analysis
    results = analysis.results
    del results["verdict"], results["judged"], results["unassigned"], results["outcomes"]["FIRE"]["risk"]
    add_judgements(analysis.file, analysis.results)
    assert said(analysis) == [
        "“Leaking” has no outcome for these branches:",
        *BRANCHES,
        "“Fire” is not on the risk matrix. An earlier release did not convert /yr to per year. "
        "Analysing again mends that.",
    ]


def test_the_rounded_edition_has_no_figure_and_no_button():
    shown = Shown(leak())
    rounded = RoundedAnalysis(shown.analysis.file, shown.results)
    assert said(rounded) == ["“Leaking” has no outcome for these branches:", *BRANCHES]
    parts = unboxed(left_out.write(View(rounded, "page", may_ask_again=True)))
    assert not any(isinstance(part, Special) for part in parts)


@given(st.lists(st.dictionaries(st.sampled_from("ABCDE"), st.booleans()), max_size=12))
def test_the_branches_and_the_paths_cover_every_case_once(drawn):
    paths = []
    for sides in drawn:
        path = [name if occurs else f"not {name}" for name, occurs in sides.items()]
        paths += [] if list(overlaps([*paths, path])) else [path]
    every = paths + uncovered(paths)
    for case in product(*((name, f"not {name}") for name in "ABCDE")):
        assert sum(set(path) <= set(case) for path in every) == 1
