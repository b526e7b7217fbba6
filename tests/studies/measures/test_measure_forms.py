"""Saying what could be done by forms, and adopting it."""

import re

import pytest

from elicitation.questions import current_questions
from studies import queueing
from studies.models import Role
from tests.editor import Panel, stored
from tests.markup import Markup, words_on
from tests.people import browser_of, create, url, work
from tests.studies.measures.depot import APPRAISAL, DETECTOR, GAS, GAUGE, Page, depot, equipped, measure

NAMED = {"label": "Better", "cost": "20 000"}


@pytest.fixture
def study(lead):
    return create(depot(appraisal=APPRAISAL), lead)


@pytest.fixture
def full(lead):
    return create(equipped(), lead)


def without_key(element):
    return {key: value for key, value in element.items() if key != "key"}


def ids_in(study, section):
    return [one["id"] for one in stored(study).get(section, ())]


def undo(browser, study):
    return Markup(browser.get(url("studies:model", study))).press("Undo").by(browser)


@pytest.mark.parametrize(
    ("element", "kinds"),
    [
        ("SWITCH", "barrier factor test replace"),
        ("POWER", "barrier factor replace"),
        ("CALM", "factor replace"),
        ("STUCK", "barrier factor replace"),
        ("TRIP", "barrier"),
        ("FIRE", "loss"),
        ("SPILL", ""),
        ("DETECTOR", ""),
    ],
)
def test_the_side_panel_offers_only_what_fits(full, lead_browser, element, kinds):
    assert re.findall(r"&amp;kind=(\w+)", Panel(lead_browser, full, id=element).text) == kinds.split()


def test_the_side_panel_lists_the_measures_that_concern_an_element(full, lead_browser):
    for element, ids in {"STUCK": ["gauge"], "DETECTOR": ["gas"], "IGNITES": ["gas"], "POWER": []}.items():
        assert re.findall(r"measures/edit/\?id=(\w+)", Panel(lead_browser, full, id=element).text) == ids
    page = Panel(lead_browser, full, id="CALM").text
    assert (page.count('"badge">Candidate'), page.count('"badge">Not used')) == (2, 1)


def test_the_first_measure_asks_for_the_appraisal(lead, lead_browser):
    study = create(depot(), lead)
    page = Page(lead_browser, study, at="STUCK", kind="factor")
    assert page.press(change0__times="0.1").keys() == {"label", "cost", "years", "change0-times"}
    typed = NAMED | {"change0__times": "10", "years": "20"}
    assert page.press(**typed, discount_rate="0.035").keys() == {"discount_rate"}
    said = words_on(page.save(**typed, discount_rate="3.5%", owner="Operations"))
    assert "Make “Gauge sticks” 10 times less frequent." in said
    assert stored(study)["appraisal"] == {"currency": "EUR", "years": 20, "discount_rate": 0.035}
    [saved] = stored(study)["measures"]
    assert (saved["changes"], saved["cost"], saved["owner"]) == ([{"event": "FILL", "factor": 0.1}], 2e4, "Operations")
    [run] = work()
    assert run.status == "done"
    assert "What should we do?" in words_on(lead_browser.get(url("studies:measures", study)))


def test_a_new_barrier_can_share_power_with_another(study, lead_browser):
    typed = {"label": "Second trip fails", "number": "1 in 200", "spread": "2", "shared": "POWER"}
    Page(lead_browser, study, at="TRIP").save(**NAMED, **{f"change0__barrier_{key}": one for key, one in typed.items()})
    [change] = stored(study)["measures"][0]["changes"]
    gate = stored(study, change["by"])
    assert (change["guard"], gate["label"], gate["type"], gate["inputs"][1]) == ("TRIP", typed["label"], "or", "POWER")
    own = stored(study, gate["inputs"][0])
    assert (own["probability"], own["error_factors"]) == (0.005, [2, 2])


def test_a_replacement_for_a_frequency_is_put_to_the_panel_in_its_unit(study, lead_browser):
    page = Page(lead_browser, study, at="STUCK", kind="replace")
    typed = NAMED | {"change0__replace_value": "rated", "change0__replace_question": "How often does radar stick?"}
    assert page.press(**typed).keys() == {"change0-replace_low", "change0-replace_high"}
    said = words_on(page.save(**typed, change0__replace_low="0.001", change0__replace_high="2"))
    candidate = stored(study, stored(study)["measures"][0]["changes"][0]["like"])
    assert (candidate["range"], candidate["unit"], candidate["ratings"]) == ([0.001, 2], "per year", {})
    assert len(current_questions(study.panel)) == 1
    assert "Awaits ratings" in said
    assert [run.status for run in work()] == ["done"]


def test_testing_more_often_copies_the_event(study, lead_browser):
    page = Page(lead_browser, study, at="SWITCH", kind="test")
    assert page.press(**NAMED, change0__interval="24").keys() == {"change0-interval"}
    assert "Test “Switch fails” every 3 months, in place of every year." in words_on(page.save(change0__interval="3"))
    Page(lead_browser, study, id="BETTER").save(change0__interval="6")
    assert without_key(stored(study, "SWITCH-TESTED")) == {
        "id": "SWITCH-TESTED",
        "label": "Switch fails, if tested every 6 months",
        "rate": 1e-5,
        "error_factors": [2, 2],
        "test_interval": 4380,
    }


@pytest.mark.parametrize(
    ("at", "typed", "field"),
    [
        ("TRIP", {"barrier_number": "2"}, "barrier_number"),
        ("TRIP", {"barrier_number": "0.1", "barrier_spread": "0.5"}, "barrier_spread"),
        ("TRIP", {"barrier_value": "existing"}, "barrier_existing"),
        ("TRIP", {"barrier_value": "rated", "barrier_low": "0.5", "barrier_high": "0.1"}, "barrier_low"),
        ("TRIP", {"barrier_value": "tested", "barrier_rate": "1e-6", "barrier_interval": "0"}, "barrier_interval"),
        ("TRIP", {"barrier_value": "tested", "barrier_rate": "1", "barrier_interval": "100"}, "_error"),
        ("POWER", {"barrier_value": "existing", "barrier_existing": "TRIP"}, "_error"),
        ("FIRE", {}, "loss0"),
    ],
)
def test_a_faulty_change_is_refused_at_its_place(study, lead_browser, at, typed, field):
    page = Page(lead_browser, study, at=at)
    faults = page.press(**NAMED, **{f"change0__{name}": value for name, value in typed.items()})
    assert 'id="change0_error"' in page.reply.text if field == "_error" else faults.keys() == {f"change0-{field}"}
    assert Markup(page.reply).press("Save and").fields["label"] == "Better"
    assert "measures" not in stored(study)


def test_a_persons_chance_of_dying_stays_at_most_1(lead, lead_browser):
    file = depot(appraisal=APPRAISAL)
    file["event_trees"][0]["outcomes"][1]["losses"] = {"chance that the driver dies": 0.5}
    page = Page(lead_browser, create(file, lead), at="FIRE")
    assert page.press(**NAMED, change0__loss0="5").keys() == {"change0-loss0"}
    assert "A chance is at most 1" in page.reply.text


def test_changes_are_added_and_removed_before_anything_is_saved(full, lead_browser):
    page = Page(lead_browser, full, id="gas")
    assert page.press("Add a change", where="FIRE", label="Typed so far") == {}
    assert page.press("Remove this change: Add the barrier", change1__loss1="0.5") == {}
    assert stored(full)["measures"][1]["label"] == "Gas"
    said = words_on(page.save(excludes=["gauge"]))
    saved = stored(full)["measures"][1]
    assert (saved["label"], saved["excludes"]) == ("Typed so far", ["gauge"])
    assert saved["changes"] == [{"outcome": "FIRE", "losses": {"deaths": 0.5}}]
    assert "No measure needs “Detector misses” any more" in said
    Page(lead_browser, full, id="gauge").save(excludes=[])
    assert not any("excludes" in one for one in stored(full)["measures"])


def test_saving_an_untouched_measure_changes_nothing(full, lead_browser):
    for id in ids_in(full, "measures"):
        Page(lead_browser, full, id=id).save()
    full.refresh_from_db()
    assert full.revision_number == 1


def test_a_deleted_measure_takes_the_candidates_that_no_other_needs(lead, lead_browser):
    other = measure("other", {"guard": "STUCK", "by": "DETECTOR"}, excludes=["gas"])
    study = create(depot(GAS, other, events=[DETECTOR]), lead)
    Page(lead_browser, study, "delete-measure", id="gas").save("Delete")
    assert stored(study, "DETECTOR")
    before = stored(study)
    assert "excludes" not in before["measures"][0]
    page = Page(lead_browser, study, "delete-measure", id="other")
    assert "Detector misses" in words_on(page.reply)
    assert "No measures yet" in words_on(page.save("Delete"))
    assert stored(study, "DETECTOR") is None
    undo(lead_browser, study)
    assert stored(study) == before


def test_a_new_currency_keeps_what_every_measure_is_worth(lead, lead_browser):
    study = create(depot(GAUGE, loss_units=[{"unit": "deaths", "worth": 2e6}]), lead)
    queueing.start(study, lead)
    [before] = work()
    page = Page(lead_browser, study, "appraisal")
    assert page.press(currency="NOK") == {"exchange": "Say how many NOK one EUR is worth."}
    page.save(exchange="11")
    [after] = work()
    old, new = (lead_browser.get(url("api:results", run)).json()["measures"]["gauge"] for run in (before, after))
    assert (new["cost"], new["benefit"]["point"]) == pytest.approx((11 * old["cost"], 11 * old["benefit"]["point"]))


def test_a_plan_is_adopted_as_one_revision(full, lead, lead_browser):
    before = stored(full)
    queueing.start(full, lead)
    work()
    links = Markup(lead_browser.get(url("studies:measures", full))).links
    assert f"{url('studies:adopt-measure', full)}?id=tests&id=gas&id=gauge" in links
    page = Page(lead_browser, full, "adopt-measure", id=["tests", "gas", "gauge"])
    assert "Test “Switch fails” every 3 months" in words_on(page.reply)
    assert stored(full) == before
    page.save("Adopt and analyse")
    assert (ids_in(full, "measures"), full.revision_number) == (["move"], 2)
    assert (stored(full, "SWITCH")["test_interval"], stored(full, "FILL")["factor"]) == (2190, 0.3)
    assert [run.status for run in work()] == ["done"]
    undo(lead_browser, full)
    assert stored(full) == before


def test_nothing_is_adopted_that_the_lead_has_not_seen(full, lead_browser):
    page = Page(lead_browser, full, "adopt-measure", id="gauge")
    Page(lead_browser, full, id="gauge").save(change0__times="100")
    page.press("Adopt and analyse")
    assert "nothing was adopted" in words_on(page.reply)
    assert "100 times less frequent" in words_on(page.reply)
    assert "gauge" in ids_in(full, "measures")


def test_measures_that_exclude_each_other_are_not_adopted_together(lead, lead_browser):
    study = create(depot(GAUGE | {"excludes": ["gas"]}, GAS, events=[DETECTOR]), lead)
    assert "“Gas” cannot go with this" in words_on(Page(lead_browser, study, "adopt-measure", id="gauge").reply)
    reply = lead_browser.post(f"{url('studies:adopt-measure', study)}?id=gas&id=gauge", {"based_on": 1})
    assert "cannot all go together" in words_on(reply)
    assert len(ids_in(study, "measures")) == 2


def test_a_reviewer_reads_the_measures_and_no_unreleased_figure(full, lead, outsider):
    full.memberships.create(user=outsider, role=Role.REVIEWER)
    queueing.start(full, lead)
    work()
    reply = browser_of(outsider).get(url("studies:measures", full))
    assert "What should we do?" in words_on(reply)
    assert not [link for link in Markup(reply).links if re.search("measures/(edit|adopt|delete|appraisal)", link)]
    type(full.panel).objects.update(is_confidential=True)
    said = words_on(browser_of(outsider).get(url("studies:measures", full)))
    assert "Add the barrier “Detector misses”" in said
    assert "What should we do?" not in said
    assert "Recommended" not in said


def test_the_adopt_page_says_what_evidence_stops_counting(lead, lead_browser):
    file = depot(measure("swap", {"event": "POWER", "like": "DETECTOR"}), events=[DETECTOR])
    file["events"][2] |= {"prior_weight": 50, "records": [{"count": 1, "out_of": 20}]}
    said = words_on(Page(lead_browser, create(file, lead), "adopt-measure", id="swap").reply)
    assert "The present precursor records of “Power is lost” stop counting." in said


def test_a_large_study_is_searched_for_where_to_act(lead, lead_browser):
    many = [{"id": f"E{number}", "label": f"Part {number} fails", "probability": 0.1} for number in range(210)]
    study = create(depot(events=many, appraisal=APPRAISAL), lead)
    assert "STUCK" in lead_browser.get(url("studies:measure-suggestions", study), {"where": "stuck"}).text
    page = Page(lead_browser, study)
    page.press("Add a change", where="Nothing like it")
    assert "Choose one of the suggestions." in words_on(page.reply)
    page.press("Add a change", where="stuck gauge")
    page.save(**NAMED, change0__barrier_value="existing", change0__barrier_existing="Part 7 fails")
    assert stored(study)["measures"][0]["changes"] == [{"guard": "STUCK", "by": "E7"}]
    assert "Only measures use “Part 7 fails”" in words_on(page.reply)


def test_a_new_owner_starts_no_run(full, lead, lead_browser):
    queueing.start(full, lead)
    work()
    assert "Up to date" in words_on(Page(lead_browser, full, id="gas").save(owner="Operations", state="accepted"))
    assert full.runs.count() == 1


def test_the_dashboard_offers_a_lead_alone_to_adopt_each_measure(full, lead, lead_browser, reviewer):
    full.memberships.create(user=reviewer, role=Role.REVIEWER)
    queueing.start(full, lead)
    work()
    link, dashboard = f"{url('studies:adopt-measure', full)}?id=gauge", url("studies:dashboard", full)
    assert link in Markup(lead_browser.get(dashboard)).links
    reply = browser_of(reviewer).get(dashboard)
    assert "Each measure, taken alone" in words_on(reply)
    assert link not in Markup(reply).links
