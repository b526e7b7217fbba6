import pytest

import elicitree
from studies import files
from studies.editing.elements import by_id
from studies.examples import example
from tests.editor import Panel, stored
from tests.people import create, url


@pytest.fixture
def kick(lead):
    return files.create_study(example("drilling-kick"), lead, "Copied")


def results_of(study):
    return elicitree.analyse(files.current_file(study))


def test_saving_any_form_as_it_was_drawn_changes_nothing(kick, lead_browser):
    for element in by_id(stored(kick)):
        Panel(lead_browser, kick, id=element).save()
    kick.refresh_from_db()
    assert kick.revision_number == 1


@pytest.mark.parametrize("gate", ["TOP", "LATE"])
def test_a_gate_turned_into_a_table_gives_the_same_result(study, lead_browser, gate):
    before = results_of(study)["gates"]["TOP"]
    Panel(lead_browser, study, id=gate).save(to_table="")
    assert stored(study, gate)["type"] == "table"
    after = results_of(study)["gates"]["TOP"]
    assert [after["point"], after["fuzzy"]["value"]] == pytest.approx([before["point"], before["fuzzy"]["value"]])


def test_a_new_condition_changes_no_result_until_a_chance_is_refined(kick, lead_browser):
    before = results_of(kick)["gates"]["UNSEEN"]["point"]
    Panel(lead_browser, kick, id="UNSEEN").save(reuse="PUMP")
    assert [row["when"] for row in stored(kick, "UNSEEN")["rows"]][:2] == [["POWER", "PUMP"], ["POWER", "not PUMP"]]
    assert results_of(kick)["gates"]["UNSEEN"]["point"] == pytest.approx(before)
    Panel(lead_browser, kick, id="UNSEEN").save(**{"then-1": "90%"}, add_row="")
    rows = stored(kick, "UNSEEN")["rows"]
    assert (rows[0]["then"], set(rows[-1]["when"]), rows[-1]["then"]) == (0.9, {"not POWER", "not SENSOR"}, 0.002)


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({"then-1": "1.5"}, "then-1", "more than certain"),
        ({"then-1": "CRW"}, "then-1", "neither a number nor"),
        ({"when-2-0": ""}, "__all__", "Rows 1 and 2 can hold at once"),
        ({"reuse": "UNSEEN"}, "reuse", "cycle"),
    ],
)
def test_a_faulty_table_is_refused(kick, lead_browser, typed, field, words):
    assert words in Panel(lead_browser, kick, id="UNSEEN").send(**typed)[field]


def test_a_noisy_or_starts_as_the_or_and_takes_numbers_events_and_new_questions(study, lead_browser):
    Panel(lead_browser, study, id="LATE").save(type="noisy-or")
    assert stored(study, "LATE")["strengths"] == {"ALARM": 1, "VALVE": 1}
    typed = {"strength-0": "gauge sticks", "strength-1": "?", "leak": "1 in 1000"}
    Panel(lead_browser, study, id="LATE").save(**typed, negated="ALARM")
    gate = stored(study, "LATE")
    assert (gate["strengths"], gate["leak"]) == ({"not ALARM": "GAUGE", "VALVE": "LATE-C1"}, 0.001)
    assert "LATE, given Valve stays open" in lead_browser.get(url("studies:preview", study)).text


def test_a_new_id_is_followed_into_rows_strengths_and_scenarios(kick, lead_browser):
    before = results_of(kick)["scenarios"]
    for name in ("POWER", "CREW", "CIRCULATION", "KICK", "uncontrolled"):
        Panel(lead_browser, kick, id=name).save(id=f"{name}2")
    after = results_of(kick)["scenarios"]
    assert [one["evidence_probability"] for one in after.values()] == pytest.approx(
        [one["evidence_probability"] for one in before.values()]
    )


def test_deleting_names_the_tables_and_scenarios_that_depend_on_it(kick, lead_browser):
    assert "scenario" in " ".join(Panel(lead_browser, kick, id="CIRCULATION", delete="").consequences)
    panel = Panel(lead_browser, kick, id="POWER", delete="")
    assert "and the rows in which it occurs" in " ".join(panel.consequences)
    panel.save()
    assert stored(kick, "UNSEEN")["rows"] == [{"when": ["SENSOR"], "then": "CREW"}]


def test_a_timeline_with_a_changing_event_and_damage_that_stays(study, lead_browser):
    address = url("studies:timeline", study)
    assert lead_browser.post(address, {"based_on": 1, "steps": 10, "step": 1, "unit": "day"}).status_code == 302
    Panel(lead_browser, study, id="VALVE").save(over=10, over_unit="day", recovery_rate=24, recovery_rate_unit="day")
    Panel(lead_browser, study, id="LATE").save(reuse="LATE", earlier="on")
    assert stored(study)["timeline"] == {"step": 24, "steps": 10}
    assert (stored(study, "VALVE")["over"], stored(study, "VALVE")["repair_rate"]) == (240, 1)
    assert stored(study, "LATE")["inputs"] == ["ALARM", "VALVE", "previous LATE"]
    refused = lead_browser.post(address, {"based_on": study.revision_number, "steps": "", "unit": "day"})
    assert "previous LATE" in refused.text


def numbered(lead, **gate):
    events = [{"id": str(n), "probability": n / 10} for n in (1, 2, 3)]
    return create({"format": 1, "events": events, "gates": [{"id": "TOP", **gate}]}, lead)


def test_a_chance_of_1_does_not_become_the_event_with_that_id(lead, lead_browser):
    study = numbered(lead, type="or", inputs=["2", "3"])
    Panel(lead_browser, study, id="TOP").save(to_table="")
    Panel(lead_browser, study, id="TOP").save(label="Top")
    assert results_of(study)["gates"]["TOP"]["point"] == pytest.approx(0.44)


@pytest.mark.parametrize("kind", ["and", "or"])
def test_a_table_turned_back_keeps_its_negations(lead, lead_browser, kind):
    study = numbered(lead, type="xor", inputs=["1", "not 2"])
    Panel(lead_browser, study, id="TOP").save(type=kind, to_table="")
    assert results_of(study)["gates"]["TOP"]["point"] == pytest.approx({"and": 0.08, "or": 0.82}[kind])
    Panel(lead_browser, study, id="TOP").save(type=kind)
    assert stored(study, "TOP")["inputs"] == ["1", "not 2"]


def test_deleting_an_event_that_is_a_chance_says_what_becomes_of_it(lead, lead_browser):
    study = numbered(lead, type="table", rows=[{"when": ["1"], "then": 0.5}], otherwise="3")
    (consequence,) = Panel(lead_browser, study, id="3", delete="").consequences
    assert consequence == "The gate “TOP” then has a chance of 0 in any other case."


def test_records_of_demands_are_not_turned_into_records_of_time(kick, lead_browser):
    assert "count demands" in Panel(lead_browser, kick, id="RAMS").send(value="frequency")["value"]
