"""Adding, changing and deleting scenarios, and what the page shows of them."""

import math
import re

import pytest

from studies import revisions
from tests.markup import faults_on, typed_on
from tests.people import browser_of, create, tank, url
from tests.scenarios import analysed, figure_on, finish_runs, pumps, wearing, words_on

LOST = {"id": "lost", "label": "No flow", "observed": ["LOSS"]}


def filled(study, observed=(), changes=(), **more):
    study.refresh_from_db()
    data = {"based_on": study.revision_number, "label": "My question"}
    for name, rows, columns in (
        ("observed", observed, ("element", "state", "at")),
        ("set", changes, ("event", "value")),
    ):
        data[name] = " ".join(map(str, range(len(rows))))
        for number, row in enumerate(rows):
            data |= {f"{name}-{number}-{column}": value for column, value in zip(columns, row, strict=False)}
    return data | more


def stored(study):
    study.refresh_from_db()
    return revisions.current_document(study).get("scenarios", [])


def editor(study, scenario=""):
    return f"{url('studies:edit-scenario', study)}?id={scenario}"


def test_an_observation_gives_posteriors_verdicts_and_ranked_causes(lead, lead_browser):
    study = analysed(pumps(), lead)
    assert "No scenarios yet" in lead_browser.get(url("studies:scenarios", study)).text
    data = filled(study, [("LOSS", "occurred"), ("", "occurred")], [("SEAL", "1 in 20")])
    waiting = lead_browser.post(editor(study), data, follow=True)
    assert stored(study) == [{"id": "MY-QUESTION", "label": "My question", "set": {"SEAL": 0.05}, "observed": ["LOSS"]}]
    assert "no results yet: run 1 is older than it" in words_on(waiting)
    asking = url("studies:scenarios", study) + re.search(r'hidden hx-get="([^"]+)"', waiting.text)[1].replace(
        "amp;", ""
    )
    assert lead_browser.get(asking).status_code == 204

    finish_runs()
    page = lead_browser.get(asking)
    assert figure_on(page, 'data-scenario="MY-QUESTION"', "evidence") == pytest.approx(0.145)
    assert figure_on(page, 'data-cause="PUMP"', "after") == pytest.approx(0.1 / 0.145)
    assert figure_on(page, 'data-cause="SEAL"', "variation") == pytest.approx(0.05 / 0.145 / 0.2 - 1)
    assert re.findall('data-cause="(.+?)"', page.text) == ["PUMP", "SEAL"]
    assert "0.280 1.00 × 3.57 Intolerable was tolerable" in words_on(page)
    assert "Verdict without itTolerable Verdict with itIntolerable “Flow is lost” sets it." in words_on(page)


def test_observations_at_times_are_read_in_any_unit_and_drawn_over_the_studys_profile(lead, lead_browser):
    study = create(wearing(), lead)
    rows = [("PUMP", "occurred", "120 h"), ("LOSS", "not", "2"), ("SEAL", "not", "5 days")]
    lead_browser.post(editor(study), filled(study, rows))
    assert stored(study)[0]["observed_at"] == [
        {"at": 48, "observed": ["not LOSS"]},
        {"at": 120, "observed": ["PUMP", "not SEAL"]},
    ]
    finish_runs()
    page = lead_browser.get(url("studies:scenarios", study))
    assert figure_on(page, "data-scenario", "evidence") == pytest.approx(0.8 * (math.exp(-0.096) - math.exp(-0.24)))
    assert figure_on(page, 'data-profile="LOSS"', "last") == pytest.approx(1)
    assert figure_on(page, 'data-profile="LOSS"', "last-before") == pytest.approx(1 - 0.8 * math.exp(-0.48))
    assert "tolerable limit of 0.500 after 4 days (without the scenario: above it after 10 days)" in words_on(page)
    assert "Pump fails: occurred at 5 days" in words_on(page)


@pytest.mark.parametrize(
    ("observed", "changes", "field", "reason"),
    [
        ([], [], "", "Choose something"),
        ([("", "occurred", "2")], [], "observed-0-element", "Fill this in"),
        ([("NOTHING", "occurred")], [], "observed-0-element", "valid choice"),
        ([("LOSS", "occurred"), ("LOSS", "not")], [], "observed-1-element", "already"),
        ([("LOSS", "occurred", "2"), ("SEAL", "not")], [], "observed-1-at", "every observation"),
        ([("LOSS", "occurred", "2.5")], [], "observed-0-at", "Give 2 days or 3 days"),
        ([("LOSS", "occurred", "1e308 years")], [], "observed-0-at", "ends at 10 days"),
        ([("LOSS", "occurred", "2 moons")], [], "observed-0-at", "Write it like 1 day"),
        ([("LOSS", "occurred", "2")], [("PUMP", "0.1")], "set-0-event", "changes with time"),
        ([], [("SEAL", "2")], "set-0-value", "from 0 to 1"),
        ([], [("SEAL", "often")], "set-0-value", "not a number"),
        ([], [("SEAL", "")], "set-0-value", "Fill this in"),
        ([], [("SEAL", "0"), ("SEAL", "1")], "set-1-event", "already"),
    ],
)
def test_a_fault_stands_at_its_field_and_saves_nothing(lead, lead_browser, observed, changes, field, reason):
    study = create(wearing(), lead)
    page = lead_browser.post(editor(study), filled(study, observed, changes))
    assert list(faults_on(page)) == [field]
    assert reason in words_on(page)
    assert 'value="My question"' in page.text
    assert (stored(study), study.runs.count()) == ([], 0)


@pytest.mark.parametrize(("step", "at"), [(24, 120), (7, 49), (0.1, 0.3)])
def test_a_form_sent_back_untouched_changes_nothing(lead, lead_browser, step, at):
    scenario = {
        "id": "a/b.c",
        "source": "Log",
        "set": {"SEAL": 1 / 3},
        "observed_at": [{"at": at, "observed": ["not LOSS"]}],
    }
    study = create(wearing(step, 100, scenarios=[scenario]), lead)
    address = editor(study, "a/b.c")
    reply = lead_browser.post(address, typed_on(lead_browser.get(address), "based_on"))
    assert (reply.status_code, stored(study), study.revision_number) == (302, [scenario], 1)


def test_a_scenario_deleted_by_another_lead_keeps_what_was_typed(lead, lead_browser):
    study = create(pumps(scenarios=[LOST]), lead)
    data = filled(study, [("PUMP", "occurred")])
    lead_browser.post(f"{url('studies:delete-scenario', study)}?id=lost")
    assert "Nothing of yours was saved" in lead_browser.post(editor(study, "lost"), data).text
    lead_browser.post(editor(study, "lost"), data | {"based_on": 2})
    assert [one["observed"] for one in stored(study)] == [["PUMP"]]


def test_a_study_that_awaits_ratings_saves_the_scenario_and_says_so(lead, lead_browser):
    file = tank()
    file["events"][0]["ratings"] = {}
    study = create(file, lead)
    page = lead_browser.post(editor(study), filled(study, [("TOP", "occurred")]), follow=True)
    assert "1 event has no rating yet" in words_on(page)
    assert (len(stored(study)), study.runs.count()) == (1, 0)


def test_a_reviewer_reads_without_controls_and_names_stay_text(study, lead, reviewer):
    revisions.edit(study, lambda now: now | {"scenarios": [{"id": "s", "label": "<b>x</b>"}]}, lead, "", based_on=None)
    page = browser_of(reviewer).get(url("studies:scenarios", study))
    assert "&lt;b&gt;x&lt;/b&gt;" in page.text
    assert "<b>x" not in page.text
    assert url("studies:edit-scenario", study) not in page.text


def test_a_large_study_is_searched(lead, lead_browser):
    file = pumps()
    file["events"] += [{"id": f"X{n}", "label": f"Flow meter {n}", "probability": 0.1} for n in range(201)]
    study = create(file, lead)
    suggestions = url("studies:scenario-suggestions", study)
    assert 'hx-get="suggestions/"' in lead_browser.get(editor(study)).text
    assert "LOSS" in lead_browser.get(suggestions, {"observed-0-element": "flow is"}).text
    assert lead_browser.get(suggestions, {"set-0-event": "flow is"}).text == ""
    lead_browser.post(editor(study), filled(study, [("flow meter 7", "not")]))
    assert stored(study)[0]["observed"] == ["not X7"]
