import pytest

from studies import files
from studies.editing.elements import by_id
from studies.examples import example
from studies.library.blanks import BLANKS
from studies.models import Study
from tests.editor import Panel, needs_on, stored
from tests.markup import typed_on
from tests.people import create, ratings_in, tank, tank_rated, upload, url


@pytest.fixture
def bow_tie(lead):
    return files.create_study(example("gas-release"), lead, "Copied")


@pytest.mark.parametrize("name", ["gas-release", "xinda-pipeline"])
def test_saving_any_form_as_it_was_drawn_changes_nothing(lead, lead_browser, name):
    study = files.create_study(example(name), lead, "Copied")
    for element in by_id(stored(study)):
        Panel(lead_browser, study, id=element).save()
    study.refresh_from_db()
    assert study.revision_number == 1


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"value": "probability", "number": "1 in 200"}, {"probability": 0.005}),
        (
            {"value": "probability", "number": "0,02", "spread": "factors", "lower_factor": 5, "upper_factor": 2},
            {"probability": 0.02, "error_factors": [5, 2]},
        ),
        (
            {"value": "frequency", "number": 2, "spread": "shape", "low": 1, "likely_to": 3, "high": 5},
            {"frequency": [1, 2, 3, 5], "unit": "per year"},
        ),
        (
            {
                "value": "tested",
                "rate": "0.0876",
                "rate_unit": "year",
                "test_interval": 6,
                "test_interval_unit": "month",
            },
            {"rate": pytest.approx(1e-5), "test_interval": 4380},
        ),
        (
            {"value": "mission", "rate": "1e-4", "mission_time": 2, "mission_time_unit": "day"},
            {"rate": 1e-4, "mission_time": 48},
        ),
        (
            {"value": "repaired", "rate": "1e-4", "repair_rate": 3, "repair_rate_unit": "day"},
            {"rate": 1e-4, "repair_rate": 0.125},
        ),
        ({"value": "rated", "question": "How likely?", "number": "unused"}, {"question": "How likely?", "ratings": {}}),
        (
            {"value": "rated-frequency", "range_low": "1e-4", "range_high": 1},
            {"range": [1e-4, 1], "unit": "per year", "ratings": {}},
        ),
    ],
)
def test_each_source_of_a_value(study, lead_browser, typed, expected):
    Panel(lead_browser, study, new="events").save(label="Pump trips", **typed)
    event = stored(study, "PUMP-TRIPS")
    assert {key: value for key, value in event.items() if key not in ("id", "key", "label")} == expected
    Panel(lead_browser, study, id="PUMP-TRIPS").save()
    assert stored(study, "PUMP-TRIPS") == event


@pytest.mark.parametrize(
    ("name", "typed", "field", "words"),
    [
        ("VALVE", {"number": "1.5"}, "number", "1.5"),
        ("VALVE", {"number": "1,000"}, "number", "two ways"),
        ("VALVE", {"id": "GAUGE"}, "id", "“Gauge sticks” has this id"),
        ("VALVE", {"id": "my valve"}, "id", "space"),
        ("VALVE", {"id": "", "label": ""}, "label", "a label or an id"),
        ("VALVE", {"value": "frequency"}, "value", "frequency"),
        ("VALVE", {"value": "mission", "rate": 0.1, "mission_time": 1, "spread": "shape"}, "spread", "error factors"),
        (
            "VALVE",
            {"value": "tested", "rate": 1, "test_interval": 1, "test_interval_unit": "year"},
            "test_interval",
            "no probability",
        ),
        ("GAUGE", {"value": "rated-range", "range_low": 0.1, "range_high": 0.01}, "range_high", "range"),
        ("LATE", {"reuse": "TOP"}, "reuse", "cycle"),
        ("TOP", {"acceptable": "0.1", "tolerable": "0.01"}, "tolerable", "acceptable"),
        ("TOP", {"type": "atleast"}, "k", "how many"),
    ],
)
def test_a_fault_stands_beside_its_field_and_keeps_what_was_typed(study, lead_browser, name, typed, field, words):
    panel = Panel(lead_browser, study, id=name)
    assert words in panel.send(description="A long thought", **typed)[field]
    assert panel.values["description"] == ["A long thought"]
    assert "description" not in stored(study, name)


def test_a_new_id_keeps_every_reference_and_rating(bow_tie, lead_browser):
    ratings = ratings_in(bow_tie)
    for old in ("IGNITION", "THINNING", "NO-SHUTDOWN", "JET", "RELEASE"):
        Panel(lead_browser, bow_tie, id=old).save(id=f"{old}.2")
    assert stored(bow_tie, "SMALL")["path"] == ["not NO-SHUTDOWN.2", "not IGNITION.2"]
    assert stored(bow_tie, "CORROSION")["initiator"] == "THINNING.2"
    assert stored(bow_tie, "ignited")["outcomes"] == ["FLASH", "JET.2"]
    assert stored(bow_tie)["focus"] == ["RELEASE.2", "ignited"]
    assert ratings_in(bow_tie)["IGNITION.2"] == ratings["IGNITION"] != {}


def test_a_change_that_sets_ratings_aside_asks_first(study, lead_browser):
    panel = Panel(lead_browser, study, id="GAUGE")
    assert "stop counting" in panel.send(value="rated-range", range_low="0.01", range_high="1")["ask_again"]
    panel.save(ask_again="on")
    assert ratings_in(study)["GAUGE"] == {}
    Panel(lead_browser, study, id="GAUGE").save(value="rated")
    assert ratings_in(study)["GAUGE"] == {"E1": "M"}


def test_inputs_are_reused_negated_and_removed(study, lead_browser):
    Panel(lead_browser, study, id="LATE").save(reuse="GAUGE", negated="VALVE", removed="ALARM")
    assert stored(study, "LATE")["inputs"] == ["not VALVE", "GAUGE"]
    assert "Not used" in lead_browser.get(url("studies:model", study)).text


def test_a_form_that_is_sent_twice_adds_one_element(study, lead_browser):
    panel = Panel(lead_browser, study, new="events", id="LATE", **{"as": "inputs"})
    panel.save(label="Pump trips")
    panel.save(label="Pump trips")
    assert stored(study, "LATE")["inputs"] == ["ALARM", "VALVE", "PUMP-TRIPS"]
    assert study.revision_number == 2


def test_deleting_says_what_depends_on_it(bow_tie, lead_browser):
    panel = Panel(lead_browser, bow_tie, id="LOGIC", delete="")
    assert panel.consequences == [
        "The gate “No trip on high pressure” loses “Shutdown logic fails”.",
        "The gate “No shutdown on gas” loses “Shutdown logic fails”.",
    ]
    panel.save()
    assert (stored(bow_tie, "LOGIC"), stored(bow_tie, "NO-TRIP")["inputs"]) == (None, ["SWITCH"])


def test_deleting_a_barrier_joins_its_branches(bow_tie, lead_browser):
    panel = Panel(lead_browser, bow_tie, id="IGNITION", delete="")
    assert "the outcomes “Flash fire” and “Lasting jet fire”" in panel.consequences[0]
    assert "The group “Any fire” loses" in panel.consequences[1]
    panel.save()
    assert [one["path"] for one in stored(bow_tie, "RELEASE")["outcomes"]] == [["not NO-SHUTDOWN"], ["NO-SHUTDOWN"]]
    assert stored(bow_tie, "ignited")["outcomes"] == []


def test_any_element_can_be_deleted_until_nothing_is_left(bow_tie, lead_browser):
    while known := by_id(stored(bow_tie)):
        Panel(lead_browser, bow_tie, id=sorted(known)[len(known) // 2], delete="").save()
        assert "not defined" not in lead_browser.get(url("studies:model", bow_tie)).text
    assert lead_browser.get(url("studies:dashboard", bow_tie)).status_code == 200


def test_a_barrier_in_the_middle_forks_all_that_follows(bow_tie, lead_browser):
    Panel(lead_browser, bow_tie, id="RELEASE", new="barrier").save(
        barrier="existing", existing="DECK", before="IGNITION"
    )
    outcomes = stored(bow_tie, "RELEASE")["outcomes"]
    assert len(outcomes) == 8
    assert outcomes[7]["limits"] == stored(bow_tie, "JET")["limits"]
    assert outcomes[3]["path"] == ["not NO-SHUTDOWN", "DECK", "IGNITION"]
    assert set(stored(bow_tie, "ignited")["outcomes"]) == {one["id"] for one in outcomes if "IGNITION" in one["path"]}
    Panel(lead_browser, bow_tie, id="RELEASE", barrier="DECK").save(branches=[1])
    assert len(stored(bow_tie, "RELEASE")["outcomes"]) == 6
    assert stored(bow_tie, "FLASH")["path"] == ["not NO-SHUTDOWN", "IGNITION"]


def test_a_missing_branch_can_be_added(bow_tie, lead_browser):
    Panel(lead_browser, bow_tie, id="CLOUD", delete="").save()
    Panel(lead_browser, bow_tie, id="RELEASE").save(complete="")
    assert stored(bow_tie, "O1")["path"] == ["NO-SHUTDOWN", "not IGNITION"]


@pytest.mark.parametrize("kind", BLANKS)
def test_a_blank_study_weighs_by_profile_and_lists_what_it_needs(lead_browser, kind):
    page = lead_browser.post(url("studies:new"), {"kind": kind, "title": "Mine"}, follow=True)
    study = Study.objects.get()
    assert stored(study)["method"]["weighting"] == "profile"
    assert f"id={BLANKS[kind].first}" in [query for _, query in needs_on(page)]
    for route in ("dashboard", "method", "panel", "download", "workbook", "history"):
        assert lead_browser.get(url(f"studies:{route}", study)).status_code == 200


def test_users_text_stays_text(lead, lead_browser):
    hostile = '"><script>alert(1)</script>'
    file = tank()
    file["events"].append({"id": hostile, "label": hostile, "probability": 0.1})
    study = create(file, lead)
    for name in ("TOP", hostile):
        assert "<script>alert" not in Panel(lead_browser, study, id=name).text
    assert "<script>alert" not in lead_browser.get(url("studies:revision", study, 1)).text


def test_in_a_large_study_an_input_is_searched_for(lead, lead_browser):
    file = tank()
    file["events"] += [{"id": f"X{n}", "label": f"Part {n // 2} fails", "probability": 0.1} for n in range(1, 300)]
    study = create(file, lead)
    suggested = lead_browser.get(url("studies:suggestions", study), {"reuse": "part 149"}).text
    assert suggested == '<option value="X298">Part 149 fails</option><option value="X299">Part 149 fails</option>'
    panel = Panel(lead_browser, study, id="LATE")
    assert "X298 and X299" in panel.send(reuse="part 149 fails")["reuse"]
    panel.save(reuse="part 0 fails")
    assert stored(study, "LATE")["inputs"][-1] == "X1"


@pytest.mark.parametrize(
    ("typed", "expected"), [("2.000.000", 2e6), ("1.5 million", 1.5e6), ("1.500", None), ("250k", None)]
)
def test_a_loss_is_read_as_money_is_typed(bow_tie, lead_browser, typed, expected):
    errors = Panel(lead_browser, bow_tie, id="JET").send(loss0=typed, loss0_low="", loss0_high="")
    if expected:
        assert (stored(bow_tie, "JET")["loss"], stored(bow_tie, "JET")["loss_unit"]) == (expected, "EUR")
    else:
        assert "two ways" in errors["loss0"]


def test_an_old_file_shows_what_it_would_take_back(study, lead_browser):
    old = tank_rated({"E1": "H"}, {"E1": "L"})
    Panel(lead_browser, study, new="events").save(label="Pump trips")
    preview = lead_browser.post(url("studies:replace", study), upload(old))
    assert "Deleted the event “Pump trips”" in preview.text
    assert "E1 on GAUGE (M to H)" in preview.text
    Panel(lead_browser, study, id="VALVE").save(number="0.5")
    again = lead_browser.post(url("studies:replace", study), typed_on(preview, "previewed"))
    assert "changed while you were looking" in again.text
    assert (stored(study, "VALVE")["probability"], ratings_in(study)["GAUGE"]) == (0.5, {"E1": "M"})
