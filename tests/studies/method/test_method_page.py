"""Presets, and the editors of the scale, the profile scores and the risk matrix."""

import html
import re

import pytest

from elicitation.template_filters import figure
from engine.study.parts import as_document
from studies import files
from studies.examples import example
from studies.method import forms
from tests.markup import faults_on, typed_on, words_on
from tests.people import browser_of, create, ratings_in, replace, tank, url


class Editor:
    """One page, and what has been typed into it."""

    def __init__(self, browser, route, study, **query):
        self.browser, self.address = browser, url(f"studies:{route}", study)
        self.page = browser.get(self.address, query)

    def send(self, changes=()):
        reply = self.browser.post(self.address, typed_on(self.page, "based_on") | dict(changes))
        if reply.status_code == 200:
            self.page = reply
        return reply

    def press(self, action, changes=()):
        assert self.send({**dict(changes), "rows": action}).status_code == 200
        assert not faults_on(self.page)

    def save(self, changes=()):
        reply = self.send(changes)
        assert reply.status_code == 302, faults_on(reply)

    def faults(self, changes=()):
        return faults_on(self.send(changes))


@pytest.fixture
def fire(lead):
    outcomes = [
        {"id": "FIRE", "label": "Pool fire", "path": ["IGN"], "severity": "major"},
        {"id": "POOL", "path": ["not IGN"], "severity": "minor"},
    ]
    events = [{"id": "LEAK", "frequency": 0.01, "unit": "per year"}, {"id": "IGN", "probability": 0.1}]
    trees = [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}]
    return create({"format": 1, "events": events, "event_trees": trees}, lead)


@pytest.mark.parametrize("name", forms.PRESET_EXAMPLES)
def test_a_preset_gives_its_examples_method_once_it_is_saved(study, lead_browser, name):
    editor = Editor(lead_browser, "method", study, preset=name)
    assert study.revisions.count() == 1
    editor.save({"ask_again": "on"})
    file, wanted = files.current_file(study), as_document(example(name))
    wanted["method"].pop("pairwise", None)
    assert (file["scale"], file["method"]) == (wanted["scale"], wanted["method"])
    page, preset = words_on(lead_browser.get(editor.address)), forms.presets()[name]
    assert (page.count("In use"), f"{preset.name}{preset.line} In use" in page) == (1, True)


def test_a_preset_says_whom_it_unscores_and_its_scale_must_be_confirmed(study, lead_browser):
    editor = Editor(lead_browser, "method", study, preset="subsea-leak")
    assert "E1: the title “Technician” and the education “HND”" in editor.page.text
    assert list(editor.faults()) == ["ask_again"]
    assert ratings_in(study)["GAUGE"] == {"E1": "M"}


def test_the_subsea_scale_is_refused_where_an_event_has_a_range(lead, lead_browser):
    file = tank()
    file["events"][0]["range"] = [0.01, 1]
    editor = Editor(lead_browser, "method", create(file, lead), preset="subsea-leak")
    assert "take the range off Gauge sticks" in editor.faults({"ask_again": "on"})["scale"]


@pytest.mark.parametrize("route", ["scale", "profile-scores", "risk-matrix"])
def test_an_editor_sent_back_untouched_changes_nothing(lead, lead_browser, route):
    scale = [{"id": "M", "shape": [1 / 3, 0.5, 0.5, 0.7], "source": "Ours"}, {"id": "L", "shape": [0, 1e-7, 0.4]}]
    for study in (create(tank(), lead), create(tank(scale=scale), lead)):
        Editor(lead_browser, route, study).save()
        assert study.revisions.count() == 1


def test_terms_are_added_removed_renamed_and_reshaped(study, lead_browser):
    editor = Editor(lead_browser, "scale", study)
    editor.press("remove terms 0")
    editor.press("add terms", {"terms-1-label": "Seldom"})
    editor.press("preview", {"terms-5-id": "X", "terms-5-a": "30%", "terms-5-b": "0,4", "terms-5-d": "1 in 2"})
    drawn = dict(
        re.findall(r'<th scope="row" class="name">(.*?)</th>.*?"Probability">(.*?)</td>', editor.page.text, re.S)
    )
    assert list(drawn) == ["Seldom", "X", "Medium", "High", "Very high"]
    assert drawn["X"] == figure(10 ** -(2.301 * 1.5 ** (1 / 3)))
    assert list(editor.faults()) == ["ask_again"]
    assert study.revisions.count() == 1

    editor.save({"ask_again": "on"})
    assert files.current_file(study)["scale"][:2] == [
        {"id": "L", "label": "Seldom", "shape": [0.1, 0.25, 0.4]},
        {"id": "X", "shape": [0.3, 0.4, 0.5]},
    ]
    assert ratings_in(study)["GAUGE"] == {}


def test_ratings_outlast_a_note_and_return_with_their_scale(study, lead_browser):
    Editor(lead_browser, "scale", study).save({"terms-2-description": "Seen on other sites"})
    assert ratings_in(study)["GAUGE"] == {"E1": "M"}
    Editor(lead_browser, "scale", study).save({"terms-2-description": "", "terms-2-b": "0.55", "ask_again": "on"})
    Editor(lead_browser, "scale", study).save({"terms-2-b": "0.5", "ask_again": "on"})
    assert (files.current_file(study)["scale"], ratings_in(study)["GAUGE"]) == ("five-term", {"E1": "M"})


def test_faults_stand_beside_their_fields(fire, lead_browser):
    cases = [
        ("scale", "terms-1-b", "0.9", "out of order"),
        ("scale", "terms-1-d", "2", "from 0 to 1"),
        ("scale", "terms-1-a", "1,000", "two ways"),
        ("scale", "terms-1-a", "", "Fill this in"),
        ("scale", "terms-1-id", "so so", "holds a space"),
        ("scale", "terms-1-label", "very LOW", "also names term 1"),
        ("scale", "terms-1-label", "Abstain", "no rating"),
        ("scale", "terms", "", "at least 1"),
        ("profile-scores", "title-1-name", "senior academic", "Row 1 has this"),
        ("profile-scores", "years-1-from", "0", "Row 1 has this"),
        ("profile-scores", "title-1-score", "-1", "0 or more"),
        ("profile-scores", "title-1-score", "1e200", "too large"),
        ("risk-matrix", "likelihoods-0-from", "1e-7", "from 0"),
        ("risk-matrix", "likelihoods-2-from", "1 in 100,000", "Row 2 has this"),
        ("risk-matrix", "severities-2-id", "slight", "row 1 already"),
        ("risk-matrix", "verdict-1-1", "", "Choose a verdict"),
    ]
    for route, name, typed, words in cases:
        editor = Editor(lead_browser, route, fire)
        faults = editor.faults({name: typed})
        assert list(faults) == [name]
        assert words in faults[name]
        assert html.escape(faults[name]) in editor.page.text
    assert fire.revisions.count() == 1


@pytest.mark.parametrize("odd", ["\x00", "9" * 400, "up terms 0", "add x y z w"], ids=lambda odd: ascii(odd[:5]))
def test_an_odd_value_is_stored_or_refused(fire, lead_browser, odd):
    for route, name in (("scale", "terms"), ("profile-scores", "years"), ("risk-matrix", "severities")):
        editor = Editor(lead_browser, route, fire)
        typed = typed_on(editor.page, "based_on")
        every_cell = {key: odd for key in typed if key.startswith(f"{name}-1-")}
        for changes in ({"rows": odd}, {name: odd}, every_cell, every_cell | {"rows": "preview"}):
            assert lead_browser.post(editor.address, typed | changes).status_code in (200, 302)


def test_a_stale_edit_is_refused_with_its_rows_kept(study, lead, lead_browser):
    editor = Editor(lead_browser, "profile-scores", study)
    replace(study, tank(time_unit="year"), lead)
    editor.press("add title")
    assert "changed the study" in editor.faults({"title-5-name": "Inspector", "title-5-score": "3,5"})[""]
    editor.save()
    file = files.current_file(study)
    assert (file["method"]["profile_scores"]["title"]["Inspector"], file["time_unit"]) == (3.5, "year")


def test_seats_that_would_become_unscored_are_named_first(study, lead_browser):
    editor = Editor(lead_browser, "profile-scores", study)
    editor.press("remove title 3")
    assert "E1: the title “Technician”" in editor.page.text
    assert list(editor.faults()) == ["leave_unscored"]
    editor.save({"leave_unscored": "on"})
    assert "Technician" not in files.current_file(study)["method"]["profile_scores"]["title"]


def severities(study):
    return [outcome["severity"] for outcome in files.current_file(study)["event_trees"][0]["outcomes"]]


def test_outcomes_keep_their_class_when_it_is_renamed_or_moved(fire, lead_browser):
    editor = Editor(lead_browser, "risk-matrix", fire)
    editor.press("up severities 3")
    editor.save({"severities-3-label": "Class C", "severities-3-id": "", "severities-1-id": "major"})
    matrix = files.current_file(fire)["risk_matrix"]
    assert [one["id"] for one in matrix["severities"]] == ["slight", "major", "class-c", "serious", "catastrophic"]
    assert matrix["verdicts"]["rare"] == ["acceptable", "acceptable", "tolerable", "acceptable", "tolerable"]
    assert severities(fire) == ["class-c", "major"]


def test_only_a_class_that_is_not_in_use_can_be_removed(fire, lead_browser):
    editor = Editor(lead_browser, "risk-matrix", fire)
    editor.press("remove severities 3")
    reason = "Major cannot be removed: it is the severity of Pool fire"
    assert reason in editor.page.text
    assert typed_on(editor.page, "based_on")["severities"] == "0 1 2 3 4"
    assert reason in editor.faults({"severities": "0 1 2 4"})["severities"]
    editor = Editor(lead_browser, "risk-matrix", fire)
    editor.press("remove severities 0")
    editor.press("add likelihoods")
    verdicts = {f"verdict-5-{column}": "tolerable" for column in range(1, 5)}
    editor.save({"likelihoods-5-label": "Very rare", "likelihoods-5-from": "1e-6", **verdicts})
    matrix = files.current_file(fire)["risk_matrix"]
    assert matrix["likelihoods"][1] == {"id": "very-rare", "label": "Very rare", "from": 1e-6}
    assert (matrix["verdicts"]["very-rare"], severities(fire)) == (["tolerable"] * 4, ["major", "minor"])


@pytest.mark.parametrize("route", ["scale", "profile-scores", "risk-matrix"])
def test_a_reviewer_reads_an_editor_without_its_buttons(study, reviewer, route):
    text = browser_of(reviewer).get(url(f"studies:{route}", study)).text
    assert "<button" not in text
    assert "hx-post" not in text
