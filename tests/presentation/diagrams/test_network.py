"""Gates with chances and earlier states in a fault tree, and the study as a network."""

import re
from collections import Counter

import pytest

from engine.analysis.steps import analyse
from presentation.diagrams.folding import NETWORK
from presentation.diagrams.scene import MOST_NODES, Scene
from presentation.diagrams.screen import draw
from studies.examples import SUMMARIES, example
from tests.presentation.diagrams import models
from tests.presentation.diagrams.models import draft, events, gate
from tests.presentation.diagrams.test_screen import drawn, ids, marked, words


def arrows(drawing):
    found = drawing.iterfind(".//*[@data-from]")
    return {(one.get("data-from"), one.get("data-to"), one.get("class").removeprefix("arc ")): one for one in found}


def runs_rightwards(arrow):
    start, tip = (float(re.match(r"M([-\d.]+)", path.get("d"))[1]) for path in arrow[:2])
    return start < tip


def test_a_fault_tree_shows_chances_and_never_unfolds_an_earlier_state():
    drawing = drawn(models.dependent(), sheet="TOP")
    assert [one.get("data-type") for one in drawing.iterfind(".//*[@class='gate']")] == ["noisy-or", "table"]
    assert ids(drawing) == ["TOP", "WORN", "B", "CARRIES", "A", "B", "SLIP", "ANYWAY"]
    assert [one.get("data-previous") for one in drawing.iterfind(".//*[@data-previous]")] == ["PUMP", "WORN"]
    assert words(drawing, "TOP").endswith("Noisy OR, leak 0.001")
    assert words(drawing, "WORN").endswith("WORN Strength 0.8 Table of 3 rows")
    assert [words(drawing, name) for name in ("CARRIES", "SLIP", "ANYWAY")] == [
        "CARRIES Chance given not B",
        "SLIP Chance in row 2",
        "ANYWAY Chance otherwise",
    ]


@pytest.mark.parametrize(
    ("cut_set", "lit"),
    [
        (("A", "SLIP", "TOP (from WORN)"), {"WORN", "TOP"}),
        (("A", "SLIP"), {"WORN"}),
        (("TOP (leak)",), {"TOP"}),
        (("A",), set()),
        (("CARRIES",), {"TOP"}),
        (("PUMP",), set()),
    ],
)
def test_a_cut_set_lights_a_gate_only_with_the_chance_that_it_needs(cut_set, lit):
    assert set(ids(drawn(models.dependent(), sheet="TOP", cut_set=cut_set), "lit")) & {"WORN", "TOP"} == lit


def test_each_dependence_is_an_arrow_and_only_an_earlier_state_runs_backwards():
    found = arrows(drawn(models.dependent(), sheet=NETWORK))
    assert set(found) == {
        *(("WORN", "TOP", "cause"), ("B", "TOP", "negated"), ("CARRIES", "TOP", "chance")),
        *(("A", "WORN", "cause"), ("B", "WORN", "cause"), ("SLIP", "WORN", "chance"), ("ANYWAY", "WORN", "chance")),
        *(("PUMP", "FEED", "cause"), ("FEED", "LAST", "cause"), ("TOP", "LAST", "cause")),
        *(("LAST", "T outcomes", "cause"), ("A", "T outcomes", "cause")),
        *(("PUMP", "TOP", "cause previous"), ("LAST", "FEED", "negated previous")),
        *(("WORN", "WORN", "cause previous"), ("PUMP", "PUMP", "cause previous")),
    }
    assert [key[:2] for key, one in found.items() if key[0] != key[1] and not runs_rightwards(one)] == [
        ("LAST", "FEED")
    ]
    assert all(("previous" in key[2]) == ("stroke-dasharray" in one[0].attrib) for key, one in found.items())


@pytest.mark.parametrize(
    "file", [*map(example, SUMMARIES), models.awkward(), models.unfinished(), *map(models.tangled, range(3))]
)
def test_the_network_has_each_element_once(file):
    assert Counter(ids(drawn(file, sheet=NETWORK, nodes=MOST_NODES))) == Counter(list(file.elements))


def test_its_nodes_show_their_results():
    file = draft(events=events("A", "B"), gates=[gate("TOP", "A", "B", type="and")])
    assert words(drawn(file, analyse(file), sheet=NETWORK), "TOP") == "TOP 1.00 × 10⁻⁴ AND"


@pytest.mark.parametrize(("make", "count"), [(models.bushy, 2000), (models.chain, 2000)])
def test_a_large_network_shows_the_neighbours_of_what_is_chosen(make, count):
    file = make(count)
    assert {"G0", "G1", "E0"} <= set(opening := ids(drawn(file, sheet=NETWORK)))
    assert len(opening) <= 30
    around = drawn(file, sheet=NETWORK, found="E500")
    assert marked(around) == {"E500"}
    assert ("E500", "G500", "cause") in arrows(around)
    assert "of 4,000 nodes nearest to “E500”" in "".join(around.itertext())
    onward = around.find(".//*[@data-find]").get("data-find")
    assert set(ids(drawn(file, sheet=NETWORK, found=onward))) - set(ids(around))
    assert len(ids(drawn(file, sheet=NETWORK, nodes=MOST_NODES))) <= 200


def test_a_wide_gate_shows_its_inputs_a_part_at_a_time():
    names = [f"E{n}" for n in range(300)]
    file = draft(events=events(*names), gates=[gate("TOP", *names)])
    button = drawn(file, sheet=NETWORK).find(".//*[@data-more='280']")
    more = drawn(file, sheet=NETWORK, folds={button.get("data-fold"): int(button.get("data-show"))})
    assert ids(more) == ["TOP", *names[:44]]


def test_the_network_is_offered_however_many_sheets_there_are():
    file = draft(events=events("A"), gates=[gate(f"G{n}", "A") for n in range(300)])
    assert draw(Scene(file)).choices[-1].id == NETWORK
