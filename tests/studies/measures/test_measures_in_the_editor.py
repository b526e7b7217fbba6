"""No edit of the model changes a measure unseen."""

import pytest

from engine.formats.tables.reading import Upload
from studies import revisions
from studies.changes import model_changes
from studies.editing.adopting import adopted
from studies.imports import tables
from tests.editor import Panel, stored
from tests.markup import Markup, words_on
from tests.people import create, replace, url
from tests.studies.measures.depot import DETECTOR, QUARTERLY, TESTS, Page, depot, equipped, measure


@pytest.fixture
def study(lead):
    return create(equipped(), lead)


def changes_of(study, id):
    return next(one["changes"] for one in stored(study)["measures"] if one["id"] == id)


def test_the_copy_for_more_tests_follows_its_event(study, lead, lead_browser):
    Panel(lead_browser, study, id="SWITCH").save(rate="2e-5", upper_factor="3")
    assert "has changed with it" in words_on(lead_browser.get(url("studies:model", study)))
    copy = stored(study, "QUARTERLY")
    assert (copy["rate"], copy["error_factors"], copy["test_interval"]) == (2e-5, [2, 3], 2190)
    Markup(lead_browser.get(url("studies:model", study))).press("Undo").by(lead_browser)
    assert stored(study, "QUARTERLY")["rate"] == 1e-5

    file = equipped()
    file["events"][1]["rate"] = 3e-5
    assert "The candidate “Quarterly” is a copy of “Switch fails”, and has changed with it." in replace(
        study, file, lead
    )
    assert stored(study, "QUARTERLY")["rate"] == 3e-5


def test_a_copy_that_cannot_follow_says_so_and_a_replacement_stays(study, lead_browser):
    Panel(lead_browser, study, id="QUARTERLY").save(rate="5e-6")
    Panel(lead_browser, study, id="SWITCH").save(rate="2e-5")
    assert stored(study, "QUARTERLY")["rate"] == 5e-6
    Panel(lead_browser, study, id="QUARTERLY").save(rate="2e-5")
    Panel(lead_browser, study, id="SWITCH").save(value="probability", number="0.1")
    assert "can no longer follow" in words_on(lead_browser.get(url("studies:model", study)))


def test_a_copy_follows_an_edit_that_another_lead_saved_first(lead, lead_browser):
    study = create(depot(), lead)
    page = Page(lead_browser, study, at="SWITCH", kind="test")
    Panel(lead_browser, study, id="SWITCH").save(rate="2e-5")
    page.save(label="Tests", cost="1", years="5", change0__interval="3")
    assert stored(study, "SWITCH-TESTED")["rate"] == 2e-5


def test_an_adopted_factor_is_not_counted_twice_in_a_copy(lead, lead_browser):
    study = create(depot(TESTS, measure("better", {"event": "SWITCH", "factor": 0.1}), events=[QUARTERLY]), lead)
    Page(lead_browser, study, "adopt-measure", id="better").save("Adopt and analyse")
    assert "in place of every year." in words_on(lead_browser.get(url("studies:measures", study)))
    assert stored(study, "QUARTERLY").get("factor", 1) * changes_of(study, "tests")[0].get("factor", 1) == 0.1


def test_two_leads_edits_merge_by_measure(study, lead_browser):
    gas, gauge, again = (Page(lead_browser, study, id=id) for id in ("gas", "gauge", "gas"))
    first, second = (Page(lead_browser, study, at="TRIP") for _ in range(2))
    gas.save(cost="1")
    gauge.save(cost="2")
    first.save(label="New", cost="3", change0__barrier_number="0.1")
    second.save(label="New", cost="4", change0__barrier_number="0.2")
    assert "also changed the cost of “Gas”" in again.press(cost="5")[""]
    measures = stored(study)["measures"]
    assert sorted(one["cost"] for one in measures) == [1, 2, 3, 4, 1000, 1000]
    assert len({one["id"] for one in measures}) == 6
    new = {
        one["cost"]: stored(study, one["changes"][0]["by"])["probability"] for one in measures if one["label"] == "New"
    }
    assert new == {3: 0.1, 4: 0.2}


def test_a_cost_is_not_merged_into_another_currency_unseen(study, lead_browser):
    page = Page(lead_browser, study, at="POWER", kind="factor")
    Page(lead_browser, study, "appraisal").save(currency="NOK", exchange="11")
    assert "whose currency one changes" in page.press(label="New", cost="5", change0__times="2")[""]


def test_a_measure_follows_a_new_id(study, lead_browser):
    Panel(lead_browser, study, id="DETECTOR").save(id="SNIFFER")
    assert changes_of(study, "gas") == [{"guard": "IGNITES", "by": "SNIFFER"}]
    [change] = model_changes(revisions.document_at(study, 1), stored(study))
    assert change.subject == "the event “Detector misses”"


def test_deleting_what_a_measure_uses_leaves_a_message_at_the_measure(lead, lead_browser):
    study = create(
        depot(measure("swap", {"event": "POWER", "like": "DETECTOR", "factor": 0.5}), events=[DETECTOR]), lead
    )
    panel = Panel(lead_browser, study, id="DETECTOR", delete="")
    assert [said.split(".")[0] for said in panel.consequences] == ["The measure “Swap” uses what goes"]
    panel.save()
    assert "The measure “Swap” needs mending." in words_on(lead_browser.get(url("studies:model", study)))
    for reply in (lead_browser.get(url("studies:measures", study)), Page(lead_browser, study, id="swap").reply):
        assert "the value of something that was deleted" in words_on(reply)
        assert "Remove this change, or undo the deletion." in words_on(reply)


def test_a_change_of_a_loss_goes_to_both_halves_of_a_fork_and_back(study, lead_browser):
    Panel(lead_browser, study, id="OVER", new="barrier").save(label="Foam fails")
    halves = [one["id"] for one in stored(study, "OVER")["outcomes"] if "IGNITES" in one["path"]]
    assert len(halves) == 2
    assert changes_of(study, "move") == [{"outcome": id, "losses": {"deaths": 1}} for id in halves]
    Panel(lead_browser, study, id="FOAM-FAILS", delete="").save()
    assert changes_of(study, "move") == [{"outcome": "FIRE", "losses": {"deaths": 1}}]


def test_history_words_a_measure(study, lead_browser):
    Page(lead_browser, study, id="gauge").save(change0__times="10", yearly_cost="50")
    [change] = model_changes(revisions.document_at(study, 1), stored(study))
    assert (change.verb, change.subject) == ("Changed", "the measure “Gauge”")
    assert {what: (old, new.replace("\u00a0", " ")) for what, old, new in change.fields} == {
        "yearly cost": ("", "EUR 50"),
        "changes": ("Make “Gauge sticks” 3.33 times less frequent.", "Make “Gauge sticks” 10 times less frequent."),
    }
    said = [(one.verb, one.subject) for one in model_changes(stored(study), adopted(stored(study), "gauge"))]
    assert {("Deleted", "the measure “Gauge”"), ("Added", "the recommendation “Gauge”")} < {*said}
    assert "in EUR, over 10 years" in words_on(lead_browser.get(url("studies:revision", study, 1)))


def test_a_copy_of_the_study_and_an_imported_table_keep_the_measures(study, lead, lead_browser):
    measures = stored(study)["measures"]
    Markup(lead_browser.get(url("studies:copy-study", study))).presses[-1].by(lead_browser, title="Again")
    assert stored(type(study).objects.exclude(pk=study.pk).get())["measures"] == measures
    table = Upload("events", b"id,rate,test_interval\nSWITCH,4e-5,8760\n")
    tables.apply(study, table, lead, "events.csv", if_tag=None)
    assert stored(study)["measures"] == measures
    assert stored(study, "QUARTERLY")["rate"] == 4e-5


def test_new_records_reach_the_copy_and_survive_its_adoption(study, lead, lead_browser):
    def with_a_record(document):
        document["events"][1] |= {"prior_weight": 50, "records": [{"count": 1, "out_of": 20}]}
        return document

    revisions.edit(study, with_a_record, lead, "Recorded", based_on=None)
    Page(lead_browser, study, "adopt-measure", id="tests").save("Adopt and analyse")
    switch = stored(study, "SWITCH")
    assert (switch["test_interval"], switch["records"]) == (2190, [{"count": 1, "out_of": 20}])
