"""Comparing runs with several losses, limits on them, and measures."""

import pytest

from studies import revisions
from studies.editing.adopting import adopted
from tests.engine.judged_losses import LINES, blast, rated_blast, two_losses
from tests.scenarios import analysed, words_on
from tests.studies.runs.test_comparison_words import lines_between
from tests.studies.runs.test_comparisons import document_of, edit, page_of, run_again


def adopt(study, lead, measure):
    study.refresh_from_db()
    revisions.edit(study, lambda document: adopted(document, measure), lead, "Adopted", based_on=study.revision_number)
    run_again(study, lead)


def reasons_in(document):
    return {one["name"]: one["reasons"] for one in document["verdict"]["moves"]}


@pytest.mark.parametrize("measure", ["guard", "less", "swap", "move"])
def test_adopting_a_measure_moves_each_total_to_what_its_appraisal_said(measure, lead, lead_browser):
    study = analysed(two_losses() | {"scenarios": [{"id": "dry", "set": {"CROWD": 0.5}}]}, lead)
    adopt(study, lead, measure)
    document = document_of(lead_browser, study)
    promised = study.runs.get(number=1).unpacked().results("results")["measures"][measure]["expected_loss"]

    assert {one["id"]: one["after"]["point"] for one in document["losses"]["totals"]} == pytest.approx(
        {one["unit"]: one["point"] for one in promised}
    )
    assert len(document["losses"]["outcomes"]) == 4
    assert document["notes"] == []
    assert [one["after"] for one in document["choice"]["measures"] if one["id"] == measure] == [None]
    assert "Measure deleted" in words_on(page_of(lead_browser, study))


def test_adopting_a_rated_candidate_changes_the_event_that_it_replaces(lead, lead_browser):
    file = rated_blast() | {"measures": [{"id": "swap", "cost": 100, "changes": [{"event": "IGN", "like": "NEW"}]}]}
    study = analysed(file, lead)
    adopt(study, lead, "swap")
    document = document_of(lead_browser, study)
    changes = {one["id"]: one["verb"] for one in document["changes"] if one["what"] == "event"}

    assert changes == {"IGN": "changed", "NEW": "deleted"}
    assert reasons_in(document) == {"Total (deaths)": ["figures"]}
    assert "The recommended plan changed" in words_on(page_of(lead_browser, study))


def test_other_limits_and_worth_move_the_verdicts_and_the_plan(lead, lead_browser):
    def relax(document):
        document["loss_units"] = [{"unit": "deaths", "limits": {"tolerable": 1}}]

    study = analysed(two_losses(), lead)
    edit(study, lead, {"BLAST": "BANG", "IGN": "SPARK"}, relax)
    said = words_on(page_of(lead_browser, study))

    assert reasons_in(document_of(lead_browser, study)) == {
        "Total (deaths)": ["limits"],
        "Loss curve (deaths)": ["limits"],
    }
    assert "The recommended plan changed" in said
    assert "Take none of the measures" in said
    assert "Measure changed" not in said


def test_losses_of_another_unit_are_never_set_against_each_other(lead, lead_browser):
    def respell(document):
        document["loss_units"][0]["unit"] = "lives"
        for outcome in document["event_trees"][0]["outcomes"][1:]:
            outcome["losses"] = {"lives": outcome["losses"]["deaths"]}

    study = analysed(blast(limits={"tolerable": 1}), lead)
    edit(study, lead, {}, respell)
    document = document_of(lead_browser, study)

    assert reasons_in(document) == {"Total (lives)": ["added"], "Total (deaths)": ["deleted"]}
    assert {one["factor"]["point"] for part in document["losses"].values() for one in part} == {None}
    assert "Total (deaths)" in words_on(page_of(lead_browser, study))


def test_the_keys_of_losses_and_measures_are_worded():
    before, after = two_losses(), two_losses()
    after["loss_units"][0] |= {"worth": 1e6, "curve_limits": {"tolerable": LINES["tolerable"], "from": 10}}
    after["appraisal"]["years"] = 10
    after["event_trees"][0]["outcomes"][2]["losses"]["EUR"] = 5
    after["measures"][1] |= {"excludes": ["move"], "changes": [{"event": "LEAK", "factor": 0.25}]}

    assert set(lines_between(before, after)) == {
        ("Appraisal", "Years", "20", "10"),
        ("BLAST", "Loss in EUR", "10,000,000", "5"),
        ("deaths", "Worth", "2,000,000", "1,000,000"),
        ("deaths", "Acceptable line", "1.00 × 10⁻⁶ a year at a loss of 10, with slope 1", ""),
        ("deaths", "Lines apply from a loss of", "", "10"),
        ("less", "Multiplies “LEAK” by", "0.5", "0.25"),
        ("less", "Cannot go with", "", "“move”"),
    }
