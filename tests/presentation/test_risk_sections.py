"""The verdicts, the risk matrix, the losses and the drivers."""

import re

import pytest

from presentation.blocks import Special
from presentation.renderers.chapters import chapters_of
from presentation.renderers.tables import table_names
from presentation.renderers.terminal import results_as_text
from studies.examples import example
from tests.presentation.shown import Shown, fire, one_gate
from tests.studies.runs.test_dashboard import words_on


@pytest.mark.parametrize(
    ("file", "verdict", "sentences"),
    [
        (
            one_gate([0.02, 0.04, 0.5], acceptable=0.01, tolerable=0.1),
            "intolerable",
            "Its fuzzy value, 0.150, is above the tolerable limit of 0.100. Its point, 0.0400, would be tolerable. "
            "Its fuzzy range reaches across the tolerable limit of 0.100: at worst it is 0.500, which is intolerable.",
        ),
        (
            one_gate([0, 0.4, 0.4], acceptable=0.35, tolerable=0.5),
            "tolerable",
            "Its point, 0.400, is above the acceptable limit of 0.350 but within the tolerable limit of 0.500. "
            "Its fuzzy value, 0.300, would be acceptable. "
            "Its fuzzy range reaches across the acceptable limit of 0.350:",
        ),
        (one_gate(0.1, acceptable=0.1), "acceptable", "Its value, 0.100, is within the acceptable limit of 0.100. How"),
        (one_gate(0.10001, acceptable=0.1), "intolerable", "0.10001, is above the acceptable limit of 0.100. How"),
        (one_gate([1e-9, 1e-8, 1e-7], tolerable=0), "intolerable", "is above the tolerable limit of 0. How"),
    ],
)
def test_the_worse_of_the_two_verdicts_leads(file, verdict, sentences):
    page = Shown(file)
    assert f"Is the risk tolerable? {verdict.capitalize()}" in words_on(page)
    assert sentences in words_on(page)


def test_a_limit_beyond_the_range_is_still_drawn():
    page = Shown(one_gate([1e-5, 1e-4, 1e-3], acceptable=1e-7, tolerable=0.1))
    assert re.findall(r'class="limit (\w+)" x1="(.+?)%"', page.text) == [("acceptable", "0"), ("tolerable", "100")]


def test_no_intolerable_result_is_hidden_outside_the_focus():
    file = one_gate(0.001, acceptable=0.01) | {"focus": ["TOP"]}
    inner = [{"id": f"G{n}", "type": "or", "inputs": ["A"], "limits": {"tolerable": 1e-4}} for n in range(30)]
    file["gates"][0]["inputs"] = [gate["id"] for gate in inner]
    file["gates"] += inner
    leading = words_on(Shown(file)).partition("How likely?")[0]
    assert "Is the risk tolerable? Intolerable" in leading
    assert set(re.findall(r"\bG\d+", leading)) == {gate["id"] for gate in inner}


def test_a_result_that_grows_past_its_limit_leads_as_intolerable():
    damage = {"id": "DAMAGE", "type": "noisy-or", "inputs": ["previous DAMAGE", "LOAD"]}
    damage |= {"strengths": {"previous DAMAGE": 1, "LOAD": 0.01}, "limits": {"acceptable": 0.01, "tolerable": 0.02}}
    file = {"format": 1, "timeline": {"step": 1, "steps": 10}, "events": [{"id": "LOAD", "probability": 0.5}]}
    leading, _, cards = words_on(Shown(file | {"gates": [damage]})).partition("How likely?")
    assert "Intolerable over time; acceptable with time left out" in leading
    assert "Intolerable over time" in cards


def test_an_outcome_stands_in_the_worse_of_its_two_cells():
    page = Shown(fire(focus=["POOL"]))
    [matrix] = page.parts("matrix", Special)
    cells = {
        one.outcome.id: (band.id, column, verdict)
        for band, row in matrix.context["bands"]
        for column, (verdict, held, _) in enumerate(row)
        for one in held
    }
    assert cells == {"FIRE": ("unlikely", 4, "intolerable"), "POOL": ("frequent", 0, "tolerable")}
    assert "Intolerable FIRE On the risk matrix, its severity is “Catastrophic”" in words_on(page)


def test_an_outcome_of_another_unit_is_named_and_not_placed():
    file = fire()
    file["events"][0]["unit"] = "per km"
    assert "their unit is not the matrix's: POOL; FIRE." in words_on(Shown(file))


def test_outcomes_are_ranked_by_expected_loss():
    page = Shown(fire())
    assert (page.column("losses", "By rank"), page.column("losses", "Rank")) == (["FIRE", "POOL"], [1, 2])
    assert re.search("EUR 168 EUR per year Point .* Fuzzy value 630 Possible", words_on(page))


def test_a_bow_ties_top_event_has_a_card_threats_and_drivers():
    page = Shown(example("gas-release"))
    threats, top = page.results["threats"], page.results["event_trees"]["RELEASE"]
    assert page.parts("focus", Special)[0].context["card"]["point"] == top["point"]
    assert page.column("ranges", "Name") == ["RELEASE", *sorted(threats, key=lambda name: -threats[name]["point"])]
    assert set(page.column("drivers", "Event, by rank")) == set(top["importance"])


@pytest.mark.parametrize(("count", "is_shown"), [(2, True), (15, False)])
def test_a_cause_that_lowers_the_result_ranks_last_however_great_its_effect(count, is_shown):
    names = [f"X{number}" for number in range(count)]
    events = [{"id": "GUARD", "probability": 0.9}, *({"id": name, "probability": 0.01} for name in names)]
    gates = [{"id": "TOP", "type": "and", "inputs": ["not GUARD", "ANY"]}, {"id": "ANY", "type": "or", "inputs": names}]
    page = Shown({"format": 1, "events": events, "gates": gates})
    rows = list(zip(page.column("drivers", "Event, by rank"), page.column("drivers", "Rank"), strict=True))
    assert rows == [*((name, 1) for name in names), *[("GUARD", count + 1)] * is_shown]
    assert ("A hollow bar is negative" in page.text) == is_shown


def test_each_medium_keeps_its_order():
    page = Shown(example("drilling-kick"))
    assert re.findall('<h2 class="section"[^>]*>(.*?)<', page.text) == [
        "Is the risk tolerable?",
        "How likely?",
        "How does it change over time?",
        "How has it moved as records came in?",
        "What drives it?",
        "What if?",
        "Can I trust it?",
    ]
    assert " / ".join(chapters_of(page.analysis, {})) == (
        "The panel / Inputs / Results / Risk matrix / Expected loss / What drives the risk / Layers of protection / "
        "Common causes / Monte Carlo / Scenarios / Risk over time / The choice / Does the answer survive? / Warnings"
    )
    assert " ".join(table_names()) == (
        "outcomes events gates threats risk unassigned expected-loss loss-curves loss-drivers importance cut-sets "
        "sequences barriers layers reductions common-causes monte-carlo scenarios timeline record-history measures "
        "plans experts panel-span variations leverage verdict warnings"
    )
    assert " ".join(table_names(is_rounded=True)) == (
        "outcomes events gates threats risk unassigned expected-loss verdict warnings"
    )


def test_a_terminal_gets_no_control_character_from_a_study():
    page = Shown(fire())
    page.results["warnings"].append({"code": "odd", "where": "study", "message": "a \x1b[2J b"})
    assert "Warning: a \\x1b[2J b" in results_as_text(page.analysis, "study.yaml")
