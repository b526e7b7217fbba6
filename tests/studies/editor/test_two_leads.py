"""Each lead opens a form before the other saves."""

import re

import pytest

from accounts.users import add_user
from studies.models import Role
from tests.editor import Panel, stored
from tests.markup import Markup
from tests.people import browser_of, ratings_in, url


@pytest.fixture
def colleague(study):
    user = add_user("colleague@example.org", by="tests")
    study.memberships.create(user=user, role=Role.LEAD)
    return browser_of(user)


@pytest.fixture
def both(study, lead_browser, colleague):
    return lambda first, second: (Panel(colleague, study, **first), Panel(lead_browser, study, **second))


def test_changes_to_different_fields_both_hold(study, both):
    first, second = both({"id": "VALVE"}, {"id": "VALVE"})
    first.save(label="Valve sticks", id="V1")
    second.save(number="0.2")
    assert (stored(study, "V1")["label"], stored(study, "V1")["probability"]) == ("Valve sticks", 0.2)


def test_both_add_to_one_gate_under_the_same_id(study, both):
    under = {"new": "events", "id": "LATE", "as": "inputs"}
    first, second = both(under, under)
    first.save(id="NEW", label="Theirs")
    second.save(id="NEW", label="Mine")
    assert {stored(study, name)["label"] for name in stored(study, "LATE")["inputs"][2:]} == {"Theirs", "Mine"}
    assert stored(study, "NEW")["label"] == "Theirs"


def test_an_input_follows_a_new_id_given_in_the_meantime(study, both):
    first, second = both({"id": "GAUGE"}, {"id": "LATE"})
    first.save(id="LEVEL")
    second.save(reuse="GAUGE")
    assert stored(study, "LATE")["inputs"] == ["ALARM", "VALVE", "LEVEL"]


def test_a_clash_is_refused_with_the_input_kept_and_can_be_overruled(study, both):
    first, second = both({"id": "VALVE"}, {"id": "VALVE"})
    first.save(number="0.3", label="Valve sticks")
    refusal = second.send(number="0.2")["__all__"]
    assert "colleague@example.org also changed the probability of “Valve sticks” (now 0.3)" in refusal
    assert stored(study, "VALVE")["probability"] == 0.3
    second.save()
    assert (stored(study, "VALVE")["label"], stored(study, "VALVE")["probability"]) == ("Valve sticks", 0.2)


def test_an_edit_of_what_the_other_deleted_is_not_lost(study, both):
    first, second = both({"id": "ALARM", "delete": ""}, {"id": "ALARM"})
    first.save()
    assert "also changed" in second.send(description="Mine")["__all__"]
    second.save()
    assert stored(study, "ALARM")["description"] == "Mine"
    assert ratings_in(study)["ALARM"] == {"E1": "L"}


def test_two_sound_edits_that_make_a_cycle_together_clash(study, both, lead_browser):
    Panel(lead_browser, study, new="gates").save(id="SPARE", reuse="VALVE")
    first, second = both({"id": "SPARE"}, {"id": "LATE"})
    first.save(reuse="TOP")
    assert "cycle" in second.send(reuse="SPARE")["__all__"]


def undo_latest(browser, study):
    return Markup(browser.get(url("studies:model", study))).press("Undo").by(browser).text


def test_undo_walks_back_ones_own_changes_and_keeps_the_others(study, lead_browser, colleague):
    original = stored(study)
    Panel(lead_browser, study, id="ALARM", delete="").save()
    Panel(lead_browser, study, id="VALVE").save(id="V1")
    Panel(colleague, study, id="TOP").save(reuse="V1")
    undo_latest(lead_browser, study)
    assert stored(study, "TOP")["inputs"] == ["GAUGE", "LATE", "VALVE"]
    undo_latest(lead_browser, study)
    assert ratings_in(study)["ALARM"] == {"E1": "L"}
    assert ">Undo</button>" not in lead_browser.get(url("studies:model", study)).text
    undo_latest(colleague, study)
    assert stored(study) == original


def test_undo_is_refused_where_another_has_built_on_it(study, lead_browser, colleague):
    Panel(lead_browser, study, new="events").save(id="PUMP")
    Panel(colleague, study, id="TOP").save(reuse="PUMP")
    assert "cannot be undone alone" in undo_latest(lead_browser, study)
    assert stored(study, "PUMP")


def test_restore_needs_the_latest_revision_to_have_been_seen(study, lead_browser, colleague):
    original = stored(study)
    Panel(colleague, study, id="VALVE").save(number="0.5")
    lead_browser.post(url("studies:restore", study, 1), {"based_on": 1})
    assert stored(study) != original
    lead_browser.post(url("studies:restore", study, 1), {"based_on": 2})
    assert (stored(study), study.revision_number) == (original, 3)


def test_history_shows_who_changed_what(study, lead_browser, colleague):
    Panel(colleague, study, id="VALVE").save(number="0.5", id="V1")
    page = lead_browser.get(url("studies:revision", study, 2))
    assert page.text.count("<h2>Changed ") == 1
    assert re.findall(r'"row">(.*?)<.*?"Before">(.*?)<.*?"After">(.*?)<', page.text) == [
        ("Id", "VALVE", "V1"),
        ("Probability", "0.01", "0.5"),
    ]
    assert "colleague@example.org" in page.text


def test_changes_that_do_not_fit_together_cannot_be_overruled(study, both):
    first, second = both({"id": "VALVE"}, {"id": "VALVE"})
    first.save(value="rated")
    for _ in range(2):
        assert "do not fit together" in second.send(number="0.2")["__all__"]
    assert "probability" not in stored(study, "VALVE")


def test_a_loss_given_to_an_outcome_that_was_just_forked_clashes(study, both, lead_browser):
    Panel(lead_browser, study, new="event_trees").save(id="TREE", initiator="TOP")
    first, second = both({"id": "TREE", "new": "barrier"}, {"id": "O1"})
    first.save(label="Bund fails")
    assert "Check the new outcomes" in second.send(loss="1000", loss_unit="EUR")["__all__"]


def test_a_clash_names_the_events_that_serve_as_chances(study, both, lead_browser):
    Panel(lead_browser, study, id="LATE").save(type="noisy-or")
    first, second = both({"id": "LATE"}, {"id": "LATE"})
    first.save(**{"strength-0": "0.3", "leak": "GAUGE"})
    refusal = second.send(**{"strength-0": "0.2", "leak": "0.1"})["__all__"]
    assert "the strength of “Alarm is missed” in “LATE” (now 0.3)" in refusal
    assert "the leak of “LATE” (now “Gauge sticks”)" in refusal
