"""What follows from the descriptions of the keys: references, differences and the words for a value."""

import subprocess
import sys

import pytest

from engine.study.differences import by_place, diff
from engine.study.events import Event
from engine.study.parts import as_document
from engine.study.reading import load
from engine.study.references import forget, rename, users
from engine.study.sources import rate, value_in_words
from engine.study.validation import validate
from tests.engine.worked_cases import CASES

SECTIONS = ("events", "gates", "event_trees", "groups")
FILES = sorted([*(CASES / "core").glob("*.yaml"), *(CASES.parents[2] / "studies" / "examples").glob("*.yaml")])


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_a_study_stays_valid_when_every_element_gets_a_new_id(file):
    document = as_document(load(file))
    parts = [one for tree in document["event_trees"] for one in (*tree.get("threats", ()), *tree["outcomes"])]
    elements = [*parts, *(one for section in SECTIONS for one in document[section])]
    names = {one["id"]: f"new-{one['id']}" for one in elements}
    rename(document, names)
    for one in elements:
        one["id"] = names[one["id"]]
    assert validate(document).elements.keys() == set(names.values())


def test_what_is_forgotten_never_occurs():
    rows = [{"when": ["A"], "then": 1.0}, {"when": ["not A", "previous B"], "then": "A"}]
    gate = {"id": "G", "type": "table", "rows": rows, "otherwise": 0.0}
    scenario = {"id": "S", "set": {"A": 0.1, "B": 0.0}, "observed_at": [{"at": 1, "observed": ["A"]}]}
    document = {"focus": ["A"], "gates": [gate], "scenarios": [scenario]}
    assert users(document) == {"A": [gate, scenario], "B": [gate, scenario]}
    forget(document, {"A"})
    assert document == {
        "gates": [{"id": "G", "type": "table", "rows": [{"when": ["previous B"]}], "otherwise": 0.0}],
        "scenarios": [{"id": "S", "set": {"B": 0.0}, "observed_at": []}],
    }


def test_a_changed_outcome_is_no_change_of_its_tree():
    before, after = (
        by_place({"event_trees": [{"id": "T", "outcomes": [{"id": "O", "path": path}]}]}, SECTIONS)
        for path in ([], ["A"])
    )
    assert [(one.key, one.verb) for one in diff(before, after)] == [(("outcomes", "O"), "changed")]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, ""),
        ({"same_as": "A"}, "The same as A"),
        ({"masses": {}}, "Belief masses from the panel"),
        ({"ratings": {}, "range": [0.01, 1], "unit": "per year"}, "Rated by the panel, from 0.01 to 1 per year"),
        ({"frequency": [0.1, 0.2, 1], "unit": "per lift"}, "Frequency [0.1, 0.2, 1] per lift"),
        ({"probability": 0.1, "over": 8760, "repair_rate": 2}, "Probability 0.1, over 1 year, repair rate 2 per hour"),
        ({"rate": 0.02 / 8760, "test_interval": 48}, "Failure rate 0.02 per year, test interval 2 days"),
    ],
)
def test_a_value_is_told_by_its_source(keys, words):
    assert value_in_words(Event(**keys), "hour") == words


def test_only_the_formulas_in_use_are_listed():
    events = [Event(rate=1, repair_rate=2), Event(rate=1, test_interval=1, over=1, repair_rate=1), Event(over=1)]
    assert [formula for _, formula in rate.formulas_of(events)] == ["p = λτ / 2", "p = λ / (λ + μ)"]


def test_reading_a_study_loads_no_numpy():
    code = "import sys, elicitree; elicitree.load(sys.argv[1]); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, FILES[0]], cwd=CASES.parents[2], check=True)
