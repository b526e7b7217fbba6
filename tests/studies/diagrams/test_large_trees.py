from engine.study.validation import validate
from studies.diagrams.drawing import draw
from studies.diagrams.pages import hits
from studies.diagrams.scene import Scene, View
from studies.editing.listing import matching
from tests.editor import Panel, stored
from tests.people import create

WIDE = validate(
    {
        "format": 1,
        "events": [{"id": f"E{number}", "probability": 0.1} for number in reversed(range(200))],
        "gates": [
            {"id": "TOP", "type": "and", "inputs": [f"G{gate}" for gate in range(10)]},
            *(
                {"id": f"G{gate}", "type": "or", "inputs": [f"E{20 * gate + n}" for n in range(20)]}
                for gate in range(10)
            ),
        ],
    }
)


def test_a_chosen_gate_shows_its_inputs_unless_the_reader_folded_it():
    views = [View(), View(selected="G9"), View(found="G9"), View(selected="G9", folds={"G9": 0})]
    assert ['data-id="E199"' in draw(Scene(WIDE, view=view)).svg for view in views] == [False, True, True, False]


def test_the_table_finds_an_id_before_those_that_contain_it():
    assert [event.id for event in matching(list(WIDE.events), "e19")][:2] == ["E19", "E199"]


def test_the_table_finds_a_phrase_and_the_diagram_its_words_in_any_order():
    labels = {"A": "Open relief valve", "B": "Valve open too long", "C": "Valve open", "D": "Valve shut"}
    events = [{"id": name, "label": label, "probability": 0.1} for name, label in labels.items()]
    file = validate({"format": 1, "events": events, "gates": [{"id": "TOP", "type": "or", "inputs": [*labels]}]})
    assert [one.id for one in matching(list(file.events), "valve OPEN")] == ["C", "B"]
    assert [one["id"] for one in hits(file, "valve OPEN")["hits"]] == ["C", "A", "B"]


def test_a_bound_is_drawn_as_one_and_rounded_up():
    results = {"gates": {"TOP": {"point": 0.04001, "point_bounds": [0.01, 0.04001]}}}
    assert "≤\u00a00.0401" in draw(Scene(WIDE, results)).svg


def test_a_house_event_is_drawn_complete_and_can_be_switched(lead, lead_browser):
    house = {"id": "HOUSE", "type": "table", "rows": [{"when": [], "then": 1}]}
    gates = [{"id": "TOP", "type": "and", "inputs": ["A", "HOUSE"]}, house]
    study = create({"format": 1, "events": [{"id": "A", "probability": 0.1}], "gates": gates}, lead)
    panel = Panel(lead_browser, study, id="HOUSE")
    assert panel.text.count("Always occurs") == 2 and "No inputs yet" not in panel.text
    panel.save(**{"then-1": "0"})
    assert stored(study, "HOUSE")["rows"] == [{"when": [], "then": 0}]
