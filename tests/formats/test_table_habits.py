"""Ways of laying out a table that are common outside the templates."""

import pytest

from tests.formats.books import messages, normal
from tests.formats.test_table_meanings import plant
from tests.formats.test_tables import by_id, merged, ratings_of


def gate_of(content):
    return by_id(merged("gates", content, plant()), "gates")["G"]


def test_a_description_is_the_label_only_of_what_has_none():
    table = "ID,Description,Probability\nN,Seal leaks,0.2\nA,The duty pump,"
    merge = merged("events", table, plant())
    assert by_id(merge)["N"] == {"label": "Seal leaks", "probability": 0.2}
    assert by_id(merge)["A"] == {"label": "Pump fails", "description": "The duty pump", "probability": 0.1}
    assert "take their Description as the label" in merge.warnings[0]
    assert merged("events", table, normal(merge.document)).document == merge.document
    assert by_id(merged("events", "Id,Label,Description\nN,,Long", plant()))["N"] == {
        "description": "Long",
        "ratings": {},
    }


@pytest.mark.parametrize("first", ["Id", "Label", "Event"])
def test_a_section_row_is_passed_over_but_an_event_for_the_panel_is_not(first):
    table = f"{first},Probability\nInstruments,\nLT-101,\nSlip,-\nFinal elements\nXV-102,0.1\nLast,"
    merge = merged("events", table, plant())
    assert list(by_id(merge))[4:] == ["LT-101", "Slip", "XV-102", "Last"]
    assert [note[:7] for note in merge.passed_over if "heading of a section" in note] == ["Cell A2", "Cell A5"]
    assert "“Last” becomes an event" in merge.warnings[0]


def test_a_list_of_labels_has_no_sections():
    assert list(by_id(merged("events", "Label,Description\nSlip,\nTrip,On stairs", plant())))[4:] == ["Slip", "Trip"]


def test_ref_beside_an_id_is_the_source():
    merge = merged("events", "Ref,Event ID,Probability\nSite log,N,0.2", plant())
    assert by_id(merge)["N"] == {"source": "Site log", "probability": 0.2}
    assert "N" in by_id(merged("events", "Ref,Probability\nN,0.2", plant()))
    for table in ("Ref,Event ID,E1\nR7,C,H", "Ref,Event ID,Expert,Rating\nR7,C,E1,H"):
        assert ratings_of(merged("ratings", table, plant())) == {"C": {"E1": "H"}, "LEAK": {}}


@pytest.mark.parametrize(
    ("type", "typed", "inputs"),
    [
        ("AND", "A + B", ["A", "B"]),
        ("OR", "A+B+C", ["A", "B", "C"]),
        ("AND", "Pump fails & not B", ["A", "not B"]),
        ("AND", "A, B AND C", ["A", "B", "C"]),
        ("OR", "A or Fire", ["A", "C"]),
    ],
)
def test_joined_inputs_are_parted(type, typed, inputs):
    assert gate_of(f"Id;Type;Inputs\nG;{type};{typed}")["inputs"] == inputs


@pytest.mark.parametrize("row", ["AND;A + X", "AND;A and B or C", "AND;A or B", "OR;A & B, C", "OR;A + B\n;;C"])
def test_joined_inputs_that_could_mean_something_else_are_refused(row):
    [message] = messages(merged, "gates", f"Id;Type;Inputs\nG;{row}", plant())
    assert message.startswith("Cell C2") and "joins" in message


def test_and_may_be_part_of_a_label_or_of_a_list():
    merge = merged("gates", "Id;Label;Type;Inputs\nG;;AND;Fire and smoke + C\nH;Fire and smoke;OR;A and B", plant())
    assert [gate["inputs"] for gate in merge.document["gates"]] == [["H", "C"], ["A", "B"]]
    [warning] = merge.warnings
    assert warning.startswith("Cell D3") and "type of H is or" in warning


def test_rows_with_no_gate_continue_the_one_above():
    gate = gate_of("Gate,Type,Input\nG,2oo3,A\n,,B\n,2oo3,C\nH,OR,A\n,,G")
    assert gate == {"type": "atleast", "k": 2, "inputs": ["A", "B", "C"]}


@pytest.mark.parametrize(("rows", "cell"), [(",,A", "C2"), ("G,OR,A\n,AND,B", "B3"), ("G,OR,A\nPumps\n,,B", "C4")])
def test_a_row_that_may_be_another_gate_continues_none(rows, cell):
    [message] = messages(merged, "gates", f"Gate,Type,Input\n{rows}", plant())
    assert message.startswith(f"Cell {cell}") and "names no gate" in message


@pytest.mark.parametrize("table", ["gates", "events"])
def test_a_list_with_parents_brings_gates_and_events(table):
    rows = 'T,OR,,Spill,0.5\nSensors\nV,2oo3,T\nN,Basic event,V,Seal leaks,0.2\nA,BE,V\nB,,"V, T"\nN,Basic event,T'
    merge = merged(table, f"ID,Type,Parent,Description,Probability\n{rows}", plant())
    assert by_id(merge, "gates") == {
        "T": {"label": "Spill", "type": "or", "inputs": ["V", "B", "N"]},
        "V": {"type": "atleast", "k": 2, "inputs": ["N", "A", "B"]},
    }
    assert merge.document["events"] == [*plant()["events"], {"id": "N", "label": "Seal leaks", "probability": 0.2}]
    assert [note[:7] for note in merge.passed_over] == ["Cell A3", "Cell E2"]


def test_a_parent_with_no_row_keeps_its_inputs():
    document = plant(gates=[{"id": "G", "type": "or", "inputs": ["not A"]}])
    merge = merged("gates", "Id,Type,Parent\nA,Basic,G\nB,Basic,G", document)
    assert by_id(merge, "gates")["G"]["inputs"] == ["not A", "B"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("N,Basic,X", "Cell C3: “X” names a parent that is no gate"),
        ("N,Basic,A", "Cell C3: “A” names a parent that is no gate"),
        ("N,Basic,G,0.1\nN,Basic,G,0.2", "Cell A4: “N” names N again"),
        ("N,House,G", "Cell B3"),
    ],
)
def test_a_doubtful_list_with_parents_is_refused(rows, said):
    assert messages(merged, "gates", f"Id,Type,Parent,Probability\nG,OR\n{rows}", plant())[0].startswith(said)


@pytest.mark.parametrize("id", ["L", "EVENT"])
def test_new_experts_are_read_though_an_events_id_is_also_a_word_of_the_table(id):
    document = normal({"format": 1, "events": [{"id": "C", "ratings": {}}, {"id": id, "probability": 0.1}]})
    merge = merged("ratings", "Event,Diver,Driller\nC,H,L", document)
    assert ratings_of(merge) == {"C": {"Diver": "H", "Driller": "L"}}


def test_a_header_of_unknown_names_is_named_as_the_cause():
    [message] = messages(merged, "ratings", "Failure,Welder,Driller\nC,H,L", plant())
    assert "No seat on the panel and no event is called “Welder” or “Driller”" in message and "cell A1" in message


@pytest.mark.parametrize("header", ["Gate,Type,Inputs", "Id,Type,Inputs", "Gate,Logic,Parent"])
def test_gates_given_as_events_are_recognised(header):
    assert "looks like a table of gates" in messages(merged, "events", f"{header}\nG,OR,A", plant())[0]


@pytest.mark.parametrize("education", ["MSc", "BSc", "Ph.D."])
def test_an_education_with_no_score_is_kept_and_warned_of(education):
    merge = merged("experts", f"Id,Education\nE1,{education}\nE2,master", plant())
    [warning] = merge.warnings
    assert f"“{education}” of Diver is not in the score table" in warning
    assert by_id(merge, "experts")["E1"]["education"] == education


@pytest.mark.parametrize(
    ("content", "frequency"),
    [("Event,Unit,E1\nLEAK,1/yr,2\nC,-,H", 2), ("Event,Expert,Unit,Rating (/month)\nLEAK,E1,per month,2", 24)],
)
def test_a_unit_cell_that_agrees_is_read(content, frequency):
    merge = merged("ratings", content, plant(), numbers="probability")
    assert (ratings_of(merge)["LEAK"], merge.passed_over) == ({"E1": {"frequency": [frequency] * 3}}, [])


@pytest.mark.parametrize(
    "content",
    [
        "Event,Unit,E1,E2\nLEAK,per month,2,3",
        "Event,Unit,Expert,Rating\nLEAK,per month,E1,H",
        "Event,Unit,E1\nC,%,0.5",
        "Expert,Unit,LEAK\nE1,per month,2",
        "Event,Unit,E1 (per month)\nLEAK,per year,2",
    ],
)
def test_a_unit_cell_that_differs_is_refused(content):
    [message] = messages(merged, "ratings", content, plant(), numbers="probability")
    assert message.startswith("Cell B2") and "is not the unit" in message
