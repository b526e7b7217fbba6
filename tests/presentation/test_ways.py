"""What leads to an outcome: its sequences, its barriers, and the conditions that are neither."""

import pytest

from engine.results import by_id
from presentation.blocks import Listing, Table
from presentation.renderers.chapters import chapters_of, charts_of
from presentation.renderers.tables import offered_tables
from presentation.renderers.terminal import results_as_text
from presentation.sections.conditions import is_condition
from presentation.sections.drivers import main_ways
from presentation.spans import plain
from tests.presentation.bow_ties import overflow, two_trees
from tests.presentation.shown import Shown

OVERFLOWS = 0.0149 + 0.0876


def words(text):
    return plain(text).replace("\xa0", " ")


def sequences(page):
    return list(map(words, page.column("sequences", "Sequence, by rank")))


def note(page, section):
    return words(page.parts(section, Listing)[0].note)


def changed(id, **keys):
    def change(results):
        by_id(results)[id].update(keys)
        return results

    return change


def test_sequences_start_with_their_threat_and_follow_the_tree():
    page = Shown(overflow(), result="BLAST")
    assert sequences(page) == [
        "Surge: Pump races → Relief sticks → Spark <b> → No wind (condition)",
        "Stuck gauge: Gauge sticks → Switch fails → Spark <b> → No wind (condition)",
        "Stuck gauge: Gauge sticks → Power is lost → Spark <b> → No wind (condition)",
    ]
    # The surge's rate is per hour, and its sequence is in the result's unit.
    assert page.column("sequences", "Frequency") == pytest.approx([0.0876 * 0.05, 0.01 * 0.05, 0.005 * 0.05])
    assert page.column("sequences", "Share") == ["85.4%", "9.7%", "4.9%"]
    assert "Spark &lt;b&gt;" in page.text and "Minimal cut sets" not in page.text
    assert "?result=BLAST&amp;cut_set=3#diagram" in page.text


def test_a_sum_above_the_result_is_explained():
    assert "That is more than the result, 0.0820" in note(Shown(overflow(), result="SPILL"), "sequences")
    assert "more than the result" not in note(Shown(two_trees(), result="A1"), "sequences")


def test_a_top_gate_keeps_its_cut_sets_and_has_no_sequences():
    page = Shown(overflow(), result="TRIP")
    assert "Minimal cut sets of Trip fails" in page.text
    assert 'id="sequences"' not in page.text and 'id="barriers"' not in page.text
    assert [(row["gate"], row["events"]) for row in page.table("cut-sets")] == [("TRIP", "SWITCH"), ("TRIP", "POWER")]


def test_a_sequence_may_need_one_event_or_none_and_an_outcome_may_have_no_sequence():
    assert sequences(Shown(two_trees(), result="A0")) == ["A, with no other event"]
    outcomes = [{"id": "ALWAYS", "path": ["not X"]}, {"id": "NEVER", "path": ["X"]}]
    file = {
        "format": 1,
        "events": [{"id": "X", "probability": 0.1}],
        "gates": [{"id": "OFF", "type": "not", "inputs": ["X"]}],
        "event_trees": [{"id": "T", "initiator": "OFF", "outcomes": outcomes}],
    }
    assert sequences(Shown(file, result="ALWAYS")) == ["No event is needed"]
    assert Shown(file, result="NEVER").paragraphs("sequences") == [
        "No sequence leads to it: its logic can never be true."
    ]


def test_a_long_sequence_is_cut_short():
    file = overflow()
    file["events"] += [{"id": f"E{number}", "probability": 0.5} for number in range(20)]
    file["gates"][0] |= {"type": "and", "inputs": [f"E{number}" for number in range(20)]}
    assert sequences(Shown(file, result="OVER"))[1].endswith("E12 → E13 → 6 more events")


def test_events_of_one_label_are_told_apart():
    file = overflow()
    file["events"][3]["label"] = "Switch fails"
    assert sequences(Shown(file, result="OVER"))[2] == "Stuck gauge: Gauge sticks → Switch fails (POWER)"


def test_results_without_sequences_or_barriers_still_show():
    assert "pass the size limit" in Shown(overflow(), changed("BLAST", cut_sets=None), result="BLAST").text
    page = Shown(overflow(), skip=["cut-sets", "importance"], result="BLAST")
    assert "The next run will have them" in page.text and 'id="barriers"' not in page.text
    assert {"sequences", "barriers"}.isdisjoint(offered_tables(page.analysis))
    assert page.table("sequences") == page.table("barriers") == []
    assert "equence" not in results_as_text(page.analysis, "") + repr(chapters_of(page.analysis, {}))


def test_barriers_come_with_the_most_valuable_first_and_without_conditions():
    page = Shown(overflow(), result="BLAST")
    assert page.column("barriers", "Barrier") == ["RELIEF", "TRIP", "SPARK"]
    assert page.column("barriers", "If failed") == pytest.approx([0.8909 * 0.05, 0.5876 * 0.05, OVERFLOWS * 0.25])
    assert page.column("barriers", "If perfect") == pytest.approx([0.0149 * 0.05, 0.0876 * 0.05, 0])
    assert list(map(words, page.column("barriers", "Factor"))) == ["× 8.69", "× 5.73", "× 5.00"]
    assert page.paragraphs("barriers")[0].startswith(
        "“Relief sticks” matters most. With that barrier failed, “Blast” would be 8.69 times as likely."
    )
    assert "“No wind” is a condition, not a barrier." in note(page, "barriers")
    assert "no gain" not in page.text


def test_a_harmless_outcome_falls_when_its_barrier_fails():
    page = Shown(overflow(), result="SPILL")
    assert (page.column("barriers", "Barrier")[-1], page.column("barriers", "Factor")[-1]) == ("SPARK", "to 0")
    assert page.text.count("The result falls if this fails") == 1
    assert "no gain: another outcome takes its place" in note(page, "barriers")


@pytest.mark.parametrize("kept", [{}, {"RELIEF": {"failed": 0.8909, "perfect": 0.0149}}])
def test_a_barrier_that_was_skipped_is_named(kept):
    page = Shown(overflow(), changed("OVER", barriers=kept), result="OVER")
    assert f"too large to weigh {'1 barrier' if kept else '2 barriers'}: “Trip fails”" in page.text


def test_a_result_of_0_has_no_factor_and_no_shares():
    file = overflow()
    file["events"][1]["probability"] = 0
    page = Shown(file, result="BLAST")
    assert list(map(words, page.column("barriers", "Factor"))) == ["from 0", "× 1.00", "× 1.00"]
    assert set(page.column("sequences", "Share")) == {"–"}
    assert {row["factor"] for row in page.table("barriers") if row["result"] == "BLAST"} == {""}
    assert "barriers-BLAST" in [one.name for one in charts_of(page.analysis)["barriers"]]
    assert "What each barrier is worth to BLAST" in results_as_text(page.analysis, "")


def test_a_condition_is_marked_and_never_leads():
    # The blast needs both the calm and the spark, and the calm is first in the file.
    page = Shown(overflow(focus=["BLAST"]))
    events, ranks = page.column("drivers", "Event, by rank"), page.column("drivers", "Rank")
    assert (events[0], ranks[0], events[-1], ranks[-1]) == ("SPARK", 1, "CALM", None)
    assert "A condition is no cause, so it has no rank." in note(page, "drivers")
    assert "No wind" not in charts_of(page.analysis)["importance"][0].svg
    lines = results_as_text(page.analysis, "").partition("What drives BLAST\n")[2].partition("\n\n")[0].splitlines()
    assert lines[1].split()[0] == "SPARK" and lines[-1].split()[0 :: len(lines[-1].split()) - 1] == [
        "CALM",
        "condition",
    ]
    assert {row["event"] for row in page.table("importance") if row["role"] == "condition"} == {"CALM"}


def test_a_gate_of_nothing_but_conditions_is_one():
    file = overflow()
    file["gates"] += [
        {"id": "WINDY", "type": "not", "inputs": ["CALM"]},
        {"id": "MIXED", "type": "and", "inputs": ["WINDY", "SPARK"]},
    ]
    analysis = Shown(file).analysis
    assert [id for id in analysis.file.elements if is_condition(analysis, id)] == ["CALM", "WINDY"]


def test_the_tables_hold_every_result():
    page = Shown(overflow())
    rows = page.table("sequences")
    assert [row["result"] for row in rows] == [id for id in ("OVER", "SPILL", "FIRE", "BLAST") for _ in range(3)]
    first = rows[0] | {key: float(rows[0][key]) for key in ("probability", "share")}
    assert first == {"result": "OVER", "rank": "1", "start": "SURGE", "events": "RELIEF PUMP", "order": "2"} | {
        "probability": pytest.approx(0.0876),
        "unit": "per year",
        "share": pytest.approx(0.0876 / 0.1026),
    }
    [calm] = [row for row in page.table("barriers") if (row["result"], row["barrier"]) == ("BLAST", "CALM")]
    assert (calm["role"], float(calm["factor"]), float(calm["perfect"])) == ("condition", pytest.approx(4), 0)


def test_a_report_has_the_results_that_set_the_verdict_and_those_in_focus():
    assert main_ways(Shown(overflow()).analysis) == ["BLAST", "OVER"]
    file = overflow(focus=["TRIP", "SPILL"])
    file["event_trees"][0]["outcomes"][1]["limits"] = {"tolerable": 1e-3}
    blocks = chapters_of(Shown(file).analysis, {})["What drives the risk"]
    assert [one.caption for one in blocks if isinstance(one, Table)][-4:] == [
        "The likeliest sequences that lead to FIRE",
        "The likeliest sequences that lead to SPILL",
        "FIRE, with each barrier perfect and failed",
        "SPILL, with each barrier perfect and failed",
    ]
    assert [one.name for one in blocks if getattr(one, "name", "").startswith("barriers")] == ["barriers-FIRE"]
