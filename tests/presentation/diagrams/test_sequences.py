from engine.analysis.steps import analyse
from engine.study.validation import validate
from presentation.analysis import Analysis
from presentation.diagrams.paper import diagrams_of
from tests.presentation.bow_ties import overflow, two_trees
from tests.presentation.diagrams.models import draft, events, gate
from tests.presentation.diagrams.test_screen import drawn, ids, words

BY_POWER = {"cut_set": ("SPARK", "POWER", "GAUGE"), "start": "STUCK"}


def test_a_sequence_lights_its_threat_its_barriers_and_one_outcome_of_a_group():
    file = validate(overflow(groups=[{"id": "LIT", "outcomes": ["BLAST", "FIRE"]}]))
    drawing = drawn(file, selected="LIT", **BY_POWER)
    assert set(ids(drawing, "lit")) == {"GAUGE", "TRIP", "OVER", "SPARK", "FIRE"}
    assert ids(drawing.find(".//*[@class='start']")) == ["STUCK", "GAUGE", "TRIP"]
    assert words(drawing, "TRIP").endswith("Here: Power is lost")
    assert ids(drawn(file, selected="LIT", sheet="TRIP", reveal=False, **BY_POWER), "lit") == ["TRIP", "POWER"]


def test_a_barrier_that_threats_share_is_lit_only_on_the_way_that_is_taken():
    file = overflow()
    file["event_trees"][0]["threats"][1] |= {"initiator": "GAUGE", "path": ["TRIP", "RELIEF"]}
    drawing = drawn(validate(file), selected="OVER", cut_set=("POWER", "GAUGE"), start="STUCK")
    assert sorted(ids(drawing, "lit")) == ["GAUGE", "OVER", "TRIP"]


def test_a_groups_sequence_is_shown_on_its_own_tree():
    drawing = drawn(validate(two_trees()), selected="G", sheet="TA", cut_set=("B", "X"))
    assert set(ids(drawing, "lit")) == {"B", "X", "B1"}


def test_a_large_barrier_opens_down_to_the_events_of_the_sequence():
    file = overflow()
    file["events"] += [{"id": f"E{number}", "probability": 0.001} for number in range(90)]
    parts = [gate(f"G{part}", *(f"E{10 * part + one}" for one in range(10))) for part in range(9)]
    file["gates"] = [gate("TRIP", "SWITCH", "POWER", *(one["id"] for one in parts)), *parts]
    view = {"selected": "OVER", "sheet": "TRIP", "reveal": False, "cut_set": ("GAUGE", "E89"), "start": "STUCK"}
    assert set(ids(drawn(validate(file), **view), "lit")) == {"TRIP", "G8", "E89"}
    assert "E89" not in ids(drawn(validate(file), folds={"G8": 0}, **view))


def test_a_negated_input_counts():
    gates = [
        gate("TOP", "A", "OFF", type="and"),
        gate("OFF", "B", type="not"),
        gate("ONLY-C", "C", "not A", type="and"),
        gate("BOTH", "TOP", "ONLY-C"),
    ]
    drawing = drawn(draft(events=events("A", "B", "C"), gates=gates), cut_set=("A", "C"))
    assert set(ids(drawing, "lit")) == {"BOTH", "TOP", "A", "C"}


def test_threats_keep_their_own_units_and_their_sum_is_per_year():
    file = validate(overflow())
    drawing = drawn(file, analyse(file))
    assert words(drawing, "SURGE").endswith("1.00 × 10⁻⁵ per hour = 0.0876 per year")
    assert words(drawing, "STUCK").endswith("0.0149 per year")
    assert words(drawing, "SPILL").endswith("0.0820 per year")


def test_branches_without_an_outcome_show_their_value():
    whole, lacking = overflow(), overflow()
    del lacking["event_trees"][0]["outcomes"][0]
    for document, count in ((whole, 0), (lacking, 1)):
        file = validate(document)
        results = analyse(file)
        on_screen = " ".join(" ".join(drawn(file, results).itertext()).split())
        assert on_screen.count("Branches with no outcome 0.0820 per year") == count
        assert repr(diagrams_of(Analysis(file, results))).count("Branches with no outcome") == count
