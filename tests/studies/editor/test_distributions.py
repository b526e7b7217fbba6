import pytest

from elicitation.questions import current_questions
from engine.notation import figure
from tests.editor import Panel, stored
from tests.markup import faults_on, words_on
from tests.people import create, url

LOGNORMAL = {"type": "lognormal", "error_factor": 3.0, "shared": "seals"}
EVENTS = [
    {"id": "SEAL", "probability": 0.01, "distribution": LOGNORMAL},
    {"id": "PUMP", "rate": 0.02 / 8760, "mission_time": 24, "distribution": {"type": "normal", "sd": 1e-6 / 3}},
    {"id": "PLAIN", "probability": 0.1},
]


@pytest.fixture
def study(lead):
    gates = [{"id": "TOP", "type": "or", "inputs": [event["id"] for event in EVENTS]}]
    return create({"format": 1, "events": EVENTS, "gates": gates}, lead)


def test_an_edit_of_anything_else_keeps_the_distribution(study, lead_browser):
    for event in EVENTS[:2]:
        Panel(lead_browser, study, id=event["id"]).save(label="New", number="0.02", mission_time="2")
        assert stored(study, event["id"])["distribution"] == event["distribution"]


def test_a_spread_is_typed_in_the_unit_of_its_rate(study, lead_browser):
    Panel(lead_browser, study, id="PUMP").save(distribution="uniform", half_width="0.01")
    assert stored(study, "PUMP")["distribution"] == {"type": "uniform", "half_width": pytest.approx(0.01 / 8760)}
    assert Panel(lead_browser, study, id="PUMP").values["half_width"] == ["0.01"]


def test_the_percentiles_are_said_back_as_saved_and_as_typed(study, lead_browser):
    saved = words_on(lead_browser.get(url("studies:model", study), {"id": "SEAL"}))
    assert f"5th to 95th percentile: {figure(0.0080008 / 3)} to {figure(0.0080008 * 3)}" in saved
    panel = Panel(lead_browser, study, id="PUMP")
    for half_width, shown in [("0.01", True), ("much", False), ("-1", False)]:
        typed = panel.values | {"preview": "", "distribution": "uniform", "half_width": half_width}
        reply = lead_browser.post(panel.address, typed, headers={"HX-Request": "true"})
        assert ("to <strong>0.029</strong> per year" in reply.text.replace("0290", "029")) == shown
    assert stored(study, "PUMP")["distribution"] == EVENTS[1]["distribution"]


def test_a_distribution_that_does_not_suit_is_refused_beside_its_field(study, lead_browser):
    for name, changes, field in [
        ("SEAL", {"error_factor": "0.5"}, "error_factor"),
        ("SEAL", {"distribution": "gamma"}, "shape"),
        ("SEAL", {"spread": "shape", "low": "0", "high": "0.1"}, "distribution"),
        ("PUMP", {"distribution": "beta", "alpha": "1"}, "distribution"),
        ("PLAIN", {"distribution": "gamma", "shape": "2", "shared": "seals"}, "shared"),
    ]:
        assert list(Panel(lead_browser, study, id=name).send(**changes)) == [field]


@pytest.mark.parametrize("name", ["SEAL", "PUMP"])
def test_an_event_handed_to_the_panel_is_asked_and_says_that_its_distribution_went(study, lead_browser, name):
    Panel(lead_browser, study, id=name).save(value="rated")
    assert stored(study, name).keys() == {"id", "key", "ratings"}
    assert [question.wording["label"] for question in current_questions(study.panel)] == [name]
    assert f"“{name}” no longer has its" in lead_browser.get(url("studies:model", study)).text


def test_monte_carlo_is_turned_on_and_off(study, lead_browser):
    page, before = url("studies:monte-carlo", study), stored(study)
    refused = lead_browser.post(page, {"based_on": 1, "is_on": "on", "samples": 1, "seed": ""})
    assert list(faults_on(refused)) == ["samples", "seed"]
    lead_browser.post(page, {"based_on": 1, "is_on": "on", "samples": 5000, "seed": 0})
    assert stored(study)["monte_carlo"] == {"samples": 5000, "seed": 0}
    assert "On: 5,000 samples, with the seed 0." in lead_browser.get(url("studies:method", study)).text
    assert "samples 5000, seed 0" in lead_browser.get(url("studies:revision", study, 2)).text
    lead_browser.post(page, {"based_on": 2, "samples": 5000, "seed": 0})
    assert stored(study) == before
