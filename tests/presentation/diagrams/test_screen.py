from itertools import product
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.analysis.steps import analyse
from presentation.diagrams.scene import MOST_NODES, Scene, View
from presentation.diagrams.screen import draw
from presentation.lettering import printable, width_of, wrap
from studies.examples import example
from tests.presentation.diagrams import models
from tests.presentation.diagrams.models import draft, events, gate, tree


def drawn(file, results=None, **view):
    return ElementTree.fromstring(draw(Scene(file, results, View(**view), lambda element: "#")).svg)


def ids(drawing, having=""):
    return [node.get("data-id") for node in drawing.iterfind(".//*[@data-id]") if having in node.get("class")]


def words(drawing, name):
    return " ".join("".join(drawing.find(f".//*[@data-id='{name}']").itertext()).split())


def marked(drawing):
    return {node.get("data-id") for node in drawing.iterfind(".//*[@class='ring']/..")}


@given(st.text(max_size=80), st.integers(150, 300), st.booleans())
def test_wrapping_loses_no_letter(text, room, bold):
    lines = wrap(text, room, 12, bold)
    assert "".join(lines).replace(" ", "") == printable(text).replace(" ", "")
    assert all(width_of(line, 12, bold) <= room + 1e-6 for line in lines)


def test_a_study_with_no_elements_has_no_drawing():
    assert draw(Scene(draft())) is None


@pytest.mark.parametrize(
    "file",
    [models.awkward(), models.dependent(), models.unfinished(), example("gas-release"), *map(models.tangled, range(3))],
)
def test_every_element_can_be_shown_even_with_all_folded(file):
    for name in file.elements:
        assert marked(drawn(file, selected=name, nodes=0)) == {name}


def test_a_draft_says_what_it_lacks():
    file = models.unfinished()
    said = {sheet.id: " ".join(drawn(file, sheet=sheet.id).itertext()) for sheet in draw(Scene(file)).sheets}
    assert list(said) == ["BARE", "NONE", "ODD", "NEW", "TOP", "HEN", "not used", "as a network"]
    assert "No inputs yet" in said["TOP"] and "Not defined" in said["TOP"]
    assert "No initiator yet" in said["BARE"] and "No outcomes yet" in said["NONE"]
    assert ids(drawn(file, sheet="not used")) == ["SPARE", "NOBODY"]


def test_each_gate_has_its_symbol_and_an_unknown_type_its_name():
    file = models.awkward()
    later = file.gates[0].model_copy(update={"type": "priority"})
    drawing = drawn(draft().model_copy(update=dict(file) | {"gates": (later, *file.gates[1:])}))
    symbols = {one.get("data-type"): "".join(one.itertext()) for one in drawing.iterfind(".//*[@class='gate']")}
    assert symbols == {"priority": "PRIORITY", "atleast": "2/4", "xor": "XOR", "and": "AND", "not": "NOT"}
    assert len(drawing.findall(".//*[@class='negation']")) == 2


def test_a_repeated_gate_is_unfolded_once_and_repeats_are_marked():
    gates = [gate("TOP", "G", "S", "A"), gate("G", "S", "A"), gate("S", "B", "C")]
    drawing = drawn(draft(events=events("A", "B", "C"), gates=gates))
    assert sorted(ids(drawing)) == ["A", "A", "B", "C", "G", "S", "S", "TOP"]
    assert [words(drawing, name) for name in "ASB"] == ["A Repeated ×2", "S Repeated ×2", "B"]
    assert [one.get("data-find") for one in drawing.iterfind(".//*[@data-find]")] == ["S"]


def test_a_cut_set_lights_only_the_gates_that_it_makes_true():
    gates = [
        gate("TOP", "BOTH", "VOTE"),
        gate("BOTH", "A", "C", type="and"),
        gate("VOTE", "A", "B", "C", type="atleast", k=2),
    ]
    drawing = drawn(draft(events=events("A", "B", "C"), gates=gates), cut_set=("A", "B"))
    assert set(ids(drawing, "lit")) == {"TOP", "VOTE", "A", "B"}


def test_branches_say_whether_their_event_occurs_and_the_chosen_path_is_lit():
    file = draft(events=events("I", "A", "B"), event_trees=[tree("T", ["not A"], ["A", "B"], initiator="I")])
    texts = [one for one in drawn(file, selected="T-1").iterfind(".//{*}text") if "ccur" in one.text]
    assert [(one.text, one.get("fill")) for one in texts] == [
        ("Does not occur", "#53636b"),
        ("Occurs", "#0b5d6b"),
        ("Occurs", "#0b5d6b"),
    ]
    assert ids(drawn(example("xinda-pipeline"), selected="breached"), "lit") == ["S2", "S3", "S4"]


def test_nodes_show_the_headline_figure_and_the_worse_verdict():
    leak = example("platform-gas-leak")
    assert words(drawn(leak, analyse(leak)), "severe").endswith("severe 1.11 × 10⁻⁸ per year")
    limited = gate("TOP", "A", limits={"acceptable": 0.011, "tolerable": 0.012})
    file = draft(events=[{"id": "A", "probability": 0.01, "error_factors": [1, 10]}], gates=[limited])
    results = analyse(file)
    assert results["gates"]["TOP"]["verdict"]["point"] == "acceptable"
    assert words(drawn(file, results), "TOP").endswith("Intolerable")


def test_a_barrier_keeps_the_sheet_on_which_it_was_chosen():
    file = example("gas-release")
    sheets = [
        draw(Scene(file, view=View(sheet, name))).sheet.id
        for sheet, name in product(["", "RELEASE"], ["NO-TRIP", "SWITCH"])
    ]
    assert sheets == ["NO-TRIP", "NO-TRIP", "RELEASE", "NO-TRIP"]


@pytest.mark.parametrize(("make", "count"), [(models.bushy, 2000), (models.chain, 5000)])
def test_a_large_tree_opens_folded_and_unfolds_to_any_event(make, count):
    file, last = make(count), f"E{count - 1}"
    assert 10 < len(ids(drawn(file))) <= 16
    revealed = drawn(file, selected=last)
    assert marked(revealed) == {last}
    assert len(ids(revealed)) < 100
    assert len(ids(drawn(file, nodes=MOST_NODES))) <= MOST_NODES + 1


def test_long_lists_are_shown_a_part_at_a_time():
    names = [f"E{n}" for n in range(300)]
    paths = [
        [f"not {name}" if no else name for name, no in zip(names, row, strict=False)]
        for row in product([0, 1], repeat=8)
    ]
    file = draft(events=events(*names), gates=[gate("TOP", *names)], event_trees=[tree("T", *paths, initiator="E9")])
    wide = drawn(file, selected="E299")
    assert ids(wide) == ["TOP", *names[:24], "E299"]
    button = wide.find(".//*[@data-more='275']")
    assert ids(drawn(file, sheet="TOP", folds={"TOP": int(button.get("data-show"))})) == ["TOP", *names[:72]]
    many = drawn(file, selected="T-255")
    assert marked(many) == {"T-255"}
    assert len(ids(many)) < 30


def test_a_chosen_gate_shows_its_inputs_unless_the_reader_folded_it():
    gates = [gate(f"G{number}", *(f"E{20 * number + n}" for n in range(20))) for number in range(10)]
    top = gate("TOP", *(one["id"] for one in gates), type="and")
    file = draft(events=events(*(f"E{n}" for n in range(200))), gates=[top, *gates])
    views = [{}, {"selected": "G9"}, {"found": "G9"}, {"selected": "G9", "folds": {"G9": 0}}]
    assert ["E199" in ids(drawn(file, **view)) for view in views] == [False, True, True, False]


def test_a_bound_is_drawn_as_one_and_rounded_up():
    file = draft(events=events("A"), gates=[gate("TOP", "A")])
    results = analyse(file)
    results["gates"]["TOP"] |= {"point": 0.04001, "point_bounds": [0.01, 0.04001]}
    assert "≤\u00a00.0401" in draw(Scene(file, results)).svg
