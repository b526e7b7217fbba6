import random
import re
from itertools import product

import pytest
from defusedxml.ElementTree import fromstring

from elicitree import analyse
from engine.notation import figure
from engine.study.parts import as_document
from engine.study.validation import validate
from presentation.analysis import AnalysedFile, Analysis
from presentation.charts.marks import is_fuzzy
from presentation.diagrams.paper import diagrams_of
from presentation.figures import LANDSCAPE, PORTRAIT
from presentation.renderers.chapters import charts_of
from studies.examples import SUMMARIES, example

LABELS = ["=1+1", "<b>x</b>", "#let x", "$a_b$", "泄漏" * 90, "A long label " * 30]


def study(count, frequent=0, **parts):
    events = [{"id": f"e{n}", "label": LABELS[n] if n < 6 else f"Event {n}", "probability": 0.01} for n in range(count)]
    for event in events[:frequent]:
        event |= {"frequency": event.pop("probability"), "unit": "per year"}
    return validate({"format": 1, "title": "Test", "events": events, **parts})


def wide_gate():
    return study(130, gates=[{"id": "top", "type": "or", "inputs": [f"e{n}" for n in range(130)]}])


def tangled_tree(count=90, kind="or"):
    chance, gates = random.Random(1), []
    for n in range(count):
        below = [*range(2 * n + 1, 2 * n + 3), chance.randrange(n + 1, 2 * count)]
        inputs = [*dict.fromkeys(f"g{one}" for one in below if one < count), f"e{n}", f"e{n + 1}"]
        strengths = {"strengths": dict.fromkeys(inputs, 0.5)} if kind == "noisy-or" else {}
        gates.append({"id": f"g{n}", "type": kind, "inputs": inputs, **strengths})
    return study(count + 1, gates=gates)


def network():
    return tangled_tree(14, "noisy-or")


def long_event_tree():
    paths = [[*(f"e{n}" for n in range(1, last)), f"not e{last}"] for last in range(1, 22)]
    paths.append([f"e{n}" for n in range(1, 22)])
    outcomes = [{"id": f"o{n}", "path": path} for n, path in enumerate(paths)]
    return study(22, event_trees=[{"id": "tree", "initiator": "e0", "outcomes": outcomes}])


def large_bow_tie():
    paths = product(*((f"e{n}", f"not e{n}") for n in range(20, 25)))
    outcomes = [{"id": f"o{n}", "path": list(path)} for n, path in enumerate(paths)]
    threats = [{"id": f"t{n}", "initiator": f"e{n}", "path": [f"e{k}" for k in range(9, 20 - n)]} for n in range(9)]
    return study(25, frequent=9, event_trees=[{"id": "tree", "threats": threats, "outcomes": outcomes}])


def texts(one):
    return ["".join(text.itertext()) for text in fromstring(one.svg).findall(".//{*}text")]


def assert_fits(one):
    width, height = LANDSCAPE if one.is_landscape else PORTRAIT
    assert one.width <= width
    assert one.height <= height
    assert not re.search(r"<a |role=\"button\"|<style|<script", one.svg)
    zoom = one.width / float(fromstring(one.svg).get("viewBox").split()[2])
    assert 10 * zoom * 0.6 >= 6.5 or min(map(float, re.findall('font-size="(.+?)"', one.svg))) * zoom * 0.6 >= 6.5


@pytest.mark.parametrize("make", [wide_gate, tangled_tree, network, long_event_tree, large_bow_tie])
def test_large_diagrams_are_split_with_nothing_lost(make):
    file = make()
    sheets = diagrams_of(AnalysedFile(file))
    assert len(sheets) > 1
    ids = [set(re.findall('data-id="(.+?)"', one.svg)) for one in sheets]
    assert set().union(*ids) >= file.elements.keys() - {"tree"}
    for one, own in zip(sheets, ids, strict=True):
        assert_fits(one)
        assert not re.search("Not drawn|sheet 000|more input|folded", " ".join(texts(one)))
        for node in fromstring(one.svg).findall(".//*[@data-id]"):
            if found := re.search(r"See (?:sheet (\d+)|this sheet)", " ".join(node.itertext())):
                there = ids[int(found[1]) - 1] if found[1] else own
                gate = file.elements[node.get("data-id")]
                assert gate.id in there
                assert set(gate.inputs) <= there


def test_a_limit_on_the_sheets_costs_no_tree_its_top():
    [tree] = as_document(long_event_tree())["event_trees"]
    file = study(23, event_trees=[tree], gates=[{"id": "top", "type": "or", "inputs": ["e1", "e22"]}])
    sheets = diagrams_of(AnalysedFile(file), most_sheets=2)
    assert any('data-id="top"' in one.svg for one in sheets)


def test_the_last_caption_says_that_sheets_are_missing():
    sheets = diagrams_of(AnalysedFile(tangled_tree()), most_sheets=2)
    assert ["stop at 2 sheets" in one.caption for one in sheets] == [False, True]
    assert "Not drawn" in texts(sheets[0])
    [alone] = diagrams_of(AnalysedFile(tangled_tree()), most_sheets=1, has_dashboard=False)
    assert alone.caption.endswith("the study file has the rest.")


@pytest.mark.parametrize("name", SUMMARIES)
def test_each_example_has_figures_that_fit_and_give_its_results(name):
    analysis = Analysis(example(name), analyse(example(name)))
    charts = [one for section in charts_of(analysis).values() for one in section]
    sheets = diagrams_of(analysis)
    for one in (*charts, *sheets):
        assert_fits(one)
    assert len({one.name for one in (*charts, *sheets)}) == len(charts) + len(sheets)
    first = analysis.file.focus_ids[0]
    # A result from single values has no curve, here as on the dashboard.
    showing = charts if is_fuzzy(analysis.by_id[first]) else sheets
    assert any(figure(analysis.by_id[first]["point"]) in text for one in showing for text in texts(one))


def test_labels_stay_text_and_long_ones_are_shortened():
    file = study(6, gates=[{"id": "top", "type": "or", "inputs": [f"e{n}" for n in range(6)]}])
    analysis = Analysis(file, analyse(file))
    charts = charts_of(analysis)
    assert list(charts) == ["importance"]
    for one in (charts["importance"][0], *diagrams_of(analysis)):
        assert set(LABELS[:4]) <= set(texts(one))
        assert sum(text.endswith("…") for text in texts(one)) == 2
