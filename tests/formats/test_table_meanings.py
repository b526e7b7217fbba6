"""Names, numbers and units that a table could be taken to mean in more than one way."""

import pytest

from tests.formats.books import messages, normal
from tests.formats.test_tables import by_id, merged, ratings_of


def plant(**settings):
    events = [
        {"id": "A", "label": "Pump fails", "probability": 0.1},
        {"id": "B", "label": "Valve sticks", "probability": 0.1},
        {"id": "C", "label": "Fire", "ratings": {}},
        {"id": "LEAK", "range": [0.0001, 100], "unit": "per year", "ratings": {}},
    ]
    return normal({"format": 1, "events": events, "experts": [{"id": "E1", "label": "Diver"}], **settings})


@pytest.mark.parametrize(
    ("typed", "inputs"),
    [
        ("Pump fails (A), Valve sticks (B)", ["A", "B"]),
        ("not Pump fails (A)", ["not A"]),
        ("pump FAILS (a), not B (B)", ["A", "not B"]),
        ("Pump fails (B)", ["PUMP-FAILS-B"]),
    ],
)
def test_an_id_in_brackets_counts_only_after_its_own_label(typed, inputs):
    assert by_id(merged("gates", f"Id;Type;Inputs\nG;OR;{typed}", plant()), "gates")["G"]["inputs"] == inputs


@pytest.mark.parametrize(
    ("content", "id"),
    [
        ("Label;Probability\nFan fails (A);0,3", "FAN-FAILS-A"),
        ("Id;Label;Probability\nFIRE;Jet fire;0,3", "FIRE"),
        ("Id;Probability\nPUMP-FAILS;0,3", "PUMP-FAILS"),
        ("Event;Label;Probability\nFIRE;Jet fire;0,3", "FIRE"),
        ("Label;Probability\nA;0,3", "A-2"),
    ],
)
def test_a_new_event_overwrites_no_other(content, id):
    *others, new = merged("events", content, plant()).document["events"]
    assert (others, new["id"], new["probability"]) == (plant()["events"], id, 0.3)


@pytest.mark.parametrize("content", ["Id;Label;E1\nFIRE;Jet fire;H", "Event id;Expert;Rating\nFIRE;E1;H"])
def test_ratings_under_a_new_id_go_to_no_other_event(content):
    assert ratings_of(merged("ratings", content, plant())) == {"C": {}, "LEAK": {}, "FIRE": {"E1": "H"}}


def test_a_new_expert_overwrites_no_other():
    for content, id in (("Id;Name\nDIVER;Second diver", "DIVER"), ("Label;Years\nE1;5", "E2")):
        first, second = merged("experts", content, plant()).document["experts"]
        assert (first, second["id"]) == (plant()["experts"][0], id)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("Id;Label;Rate;Test interval\nN;1,5;0.002;8.760", {"label": "1,5", "rate": 0.002, "test_interval": 8.76}),
        ("Id;Probability (%)\nN;1 in 100", {"probability": 0.01}),
        ("Id;Probability (%)\nN;1 out of 50", {"probability": 0.02}),
        ("Id;Unit;Frequency (1/yr)\nN;per year;2", {"frequency": 2, "unit": "per year"}),
        ("Id;Rate (per year);Test interval (months)\nN;0,876;6", {"rate": 1e-4, "test_interval": 4380}),
        ("Id;Rate (h⁻¹);Mission time (d)\nN;0,001;0,1", {"rate": 0.001, "mission_time": 2.4}),
        ("Id;Rate;Repair rate (1/day)\nN;0,001;3", {"rate": 0.001, "repair_rate": 0.125}),
    ],
)
def test_numbers_are_read_as_their_headers_say(content, values):
    assert by_id(merged("events", content, plant()))["N"] == values


def test_times_are_converted_to_the_studys_unit_if_it_is_known():
    table = "Id;Rate (per hour);Test interval (h)\nN;1e-4;4380"
    assert by_id(merged("events", table, plant(time_unit="years")))["N"] == {"rate": 0.876, "test_interval": 0.5}
    assert "time unit is cycle" in messages(merged, "events", table, plant(time_unit="cycle"))[0]


@pytest.mark.parametrize(
    ("content", "cell", "said"),
    [
        ("Id;Rate;Test interval\n1.1;2E-06;8.760", "C2", "two ways"),
        ("Id;Rate;Test interval;Clause\nN;2E-06;8.760;4.2", "C2", "two ways"),
        ("Id;Probability (%)\nN;1/2", "B2", "two ways"),
        ("Id;Probability\nN;1 in 100%", "B2", "two ways"),
        ("Id;Unit;Frequency (per year)\nN;per month;2", "B2", "not the unit in the header"),
        ("Id;Rate;Unit;Test interval\nN;0,001;per year;1", "C2", "goes in its header"),
        ("Id;Frequency (x 1e-3 per year)\nN;2", "B1", "cannot be used"),
        ("Id;Rate;Test interval (per year)\nN;0,001;2", "C1", "cannot be used"),
        ("Id;Rate;Repair rate (h)\nN;0,001;8", "C1", "cannot be used"),
    ],
)
def test_a_doubtful_number_is_refused(content, cell, said):
    [message] = messages(merged, "events", content, plant())
    assert message.startswith(f"Cell {cell}") and said in message


@pytest.mark.parametrize(
    ("content", "id", "rating"),
    [
        ("Event;Expert;Frequency (per month)\nLEAK;E1;0,1", "LEAK", {"frequency": [1.2] * 3}),
        ("Event;E1 (per month)\nLEAK;frequency 0,1", "LEAK", {"frequency": [1.2] * 3}),
        ("Expert;LEAK [1/month]\nE1;0,1", "LEAK", {"frequency": [1.2] * 3}),
        ("Event;Expert;Low (/yr);Likely (/month);High (/d)\nLEAK;E1;1;1;0,1", "LEAK", {"frequency": [1, 12, 36.5]}),
        ("Event;Expert;Low (%);Likely (%);High (%)\nC;E1;1;2;5", "C", {"probability": [0.01, 0.02, 0.05]}),
        ("Event;E1 (%)\nC;1 in 100", "C", {"probability": [0.01] * 3}),
        ("Event;Expert;Rating (VL to VH)\nC;E1;H", "C", "H"),
    ],
)
def test_a_ratings_unit_is_honoured(content, id, rating):
    assert ratings_of(merged("ratings", content, plant(), numbers="probability"))[id] == {"E1": rating}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Event;Expert;Probability (x 10^-3)\nC;E1;0,5", "cannot be made a probability"),
        ("Id;Label;E1 (x 10^-3)\nC;Fire;0,5", "cannot be made a probability"),
        ("Event;Expert;Rating (per month)\nC;E1;0,5", "cannot be made a probability"),
        ("Event;Expert;Frequency (per lift)\nLEAK;E1;0,5", "cannot be made a frequency per year"),
        ("Event;Expert;Low (%);Likely (%);High\nC;E1;0,1;0,2;0,5", "“High” has no unit"),
        ("Event;Expert;Possibility\nC;E1;0,5", "would be read as a probability"),
        ("Event;Expert;Frequency\nC;E1;0,5", "would be read as a probability"),
        ("Event;Expert;Rating;Rationale\nLEAK;E1;8.760;4.2", "two ways"),
    ],
)
def test_a_rating_that_does_not_suit_its_header_is_refused(content, said):
    [message] = messages(merged, "ratings", content, plant(), numbers="probability")
    assert message.startswith("Cell C2") and said in message


def pumps():
    events = [
        {"id": "A", "probability": 0.1, "distribution": {"type": "gamma", "shape": 2, "shared": "Make"}},
        {"id": "B", "same_as": "A"},
    ]
    cause = {"id": "g", "model": "beta", "members": ["A", "B"], "factors": [0.1]}
    return normal({"format": 1, "events": events, "common_causes": [cause], "experts": [{"id": "E1"}]})


@pytest.mark.parametrize(
    ("content", "changed"),
    [
        ("Id,Label\nB,Spare", {"B": {"id": "B", "label": "Spare", "same_as": "A"}}),
        ("Id,Probability\nA,0.2", {"A": pumps()["events"][0] | {"probability": 0.2}}),
        ("Id,Probability\nA,0.1; 0.2; 0.3", {"A": {"id": "A", "probability": [0.1, 0.2, 0.3]}}),
        (
            "Id,Distribution: type,Distribution: sd\nA,normal,0.01",
            {"A": {"id": "A", "probability": 0.1, "distribution": {"type": "normal", "sd": 0.01, "shared": "Make"}}},
        ),
        (
            "Id,Probability,Same as\nA,,B\nB,0.3,",
            {"A": {"id": "A", "same_as": "B"}, "B": {"id": "B", "probability": 0.3}},
        ),
    ],
)
def test_a_row_replaces_only_what_cannot_stand_beside_it(content, changed):
    events = merged("events", content, pumps()).document["events"]
    assert events == [changed.get(event["id"], event) for event in pumps()["events"]]


def test_a_member_that_takes_anothers_value_takes_no_ratings():
    merge = merged("ratings", "Event,E1\nB,H\nC,L", pumps())
    assert ratings_of(merge) == {"C": {"E1": "L"}}
    assert "The ratings of B are not read, since it takes the value of A. Rate that event instead." in merge.passed_over


def test_a_column_called_factor_multiplies_nothing():
    merge = merged("events", "Id;Probability;FACTOR\nA;0,00072;24", plant())
    assert "factor" not in by_id(merge, "events")["A"]
    assert any("“FACTOR”" in one for one in merge.passed_over)


def test_a_value_that_a_factor_will_multiply_is_pointed_out():
    first = merged("events", "Id;Probability;Multiplied by\nA;0,2;3\nB;0,2;", plant())
    again = merged("events", "Id;Probability\nA;0,3", first.document)
    assert by_id(again, "events")["A"].items() >= {"probability": 0.3, "factor": 3}.items()
    for merge in (first, again):
        assert [one.split(". ")[0] for one in merge.warnings] == ["The value of A is multiplied by its factor, 3"]
