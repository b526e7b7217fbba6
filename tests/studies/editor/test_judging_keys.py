"""The deciding figure, the timing of proof tests, conditions, and the rule for a study's first belief masses."""

import re

import pytest

from engine.formats.tables.reading import Upload
from studies import files, revisions
from studies.examples import example
from studies.imports import tables
from tests.editor import Panel, stored
from tests.markup import typed_on, words_on
from tests.people import create, tank, url


def method_form(browser, study, **query):
    return typed_on(browser.get(url("studies:method", study), query), "based_on")


def save_method(browser, study, typed):
    assert browser.post(url("studies:method", study), typed | {"ask_again": "on"}).status_code == 302


def last_change(browser, study):
    study.refresh_from_db()
    return words_on(browser.get(url("studies:revision", study, study.revision_number)))


@pytest.fixture
def earlier(lead):
    """A study as the release before stored it."""
    study = create(tank(method={"combination": "yager"}), lead)

    def as_it_was(document):
        del document["method"]["judge_by"], document["method"]["proof_tests"]
        return document

    revisions.edit(study, as_it_was, lead, "Stored earlier", based_on=None)
    return study


def test_a_preset_keeps_the_deciding_figure_and_the_proof_tests(study, lead_browser):
    own = {"judge_by": "worst", "proof_tests": "independent"}
    save_method(lead_browser, study, method_form(lead_browser, study) | own)
    save_method(lead_browser, study, method_form(lead_browser, study, preset="drilling-kick"))
    assert stored(study)["method"].items() >= (own | {"combination": "yager", "score": "left-right"}).items()
    assert words_on(lead_browser.get(url("studies:method", study))).count("In use") == 1


def test_the_rule_for_masses_is_offered_only_with_masses_and_no_other_preset_resets_it(study, lead, lead_browser):
    assert "combination" not in method_form(lead_browser, study)
    drilling = files.create_study(example("drilling-kick"), lead, "Copied")
    assert method_form(lead_browser, drilling, preset="xinda-pipeline")["combination"] == "yager"


def test_history_names_only_the_choice_that_changed_in_an_earlier_study(earlier, lead_browser):
    save_method(lead_browser, earlier, method_form(lead_browser, earlier))
    assert earlier.revisions.count() == 2
    save_method(lead_browser, earlier, method_form(lead_browser, earlier) | {"judge_by": "point"})
    change = last_change(lead_browser, earlier)
    assert "deciding figure worse of point and fuzzy value point" in change.lower()
    assert "proof tests" not in change.lower()


def test_an_earlier_studys_first_masses_are_averaged_and_later_ones_change_nothing(earlier, lead_browser):
    Panel(lead_browser, earlier, new="events").save(label="Kick", value="masses")
    assert stored(earlier)["method"]["combination"] == "average"
    assert "Belief masses are averaged" in words_on(lead_browser.get(url("studies:model", earlier)))
    save_method(lead_browser, earlier, method_form(lead_browser, earlier) | {"combination": "yager"})
    Panel(lead_browser, earlier, new="events").save(label="Loss", value="masses")
    assert stored(earlier)["method"]["combination"] == "yager"


def test_a_study_with_masses_and_one_that_took_the_drilling_preset_keep_yagers_rule(study, lead, lead_browser):
    save_method(lead_browser, study, method_form(lead_browser, study, preset="drilling-kick"))
    for one in (study, files.create_study(example("drilling-kick"), lead, "Copied")):
        Panel(lead_browser, one, new="events").save(label="Another", value="masses")
        assert stored(one)["method"]["combination"] == "yager"


def test_the_first_test_is_typed_in_any_unit_and_goes_only_with_proof_tests(study, lead_browser):
    tested = {"value": "tested", "rate": "1e-6", "test_interval": "1", "test_interval_unit": "year"}
    Panel(lead_browser, study, new="events").save(id="PSV", **tested, test_offset="26", test_offset_unit="week")
    Panel(lead_browser, study, id="PSV").save(label="Relief valve")
    assert stored(study, "PSV")["test_offset"] == 26 * 168
    assert list(Panel(lead_browser, study, id="PSV").send(test_offset="soon")) == ["test_offset"]
    Panel(lead_browser, study, id="PSV").save(value="mission", mission_time="24")
    assert "test_offset" not in stored(study, "PSV")


def test_a_condition_is_ticked_marked_and_named_in_history(study, lead_browser):
    Panel(lead_browser, study, id="VALVE").save(is_condition="on")
    assert stored(study, "VALVE")["role"] == "condition"
    assert "A condition, not a cause" in last_change(lead_browser, study)
    assert lead_browser.get(url("studies:model", study)).text.count('<span class="badge">Condition</span>') == 1
    Panel(lead_browser, study, id="VALVE").save(is_condition=[])
    assert "role" not in stored(study, "VALVE")


def test_a_table_brings_the_first_test_and_the_role(study, lead):
    table = b"Id,Rate,Test interval (weeks),First test (weeks),Probability,Role\nPSV,1e-6,4,2,,\nWIND,,,,0.3,Condition"
    tables.apply(study, Upload("events", table), lead, "a table", if_tag=None)
    assert (stored(study, "PSV")["test_offset"], stored(study, "WIND")["role"]) == (336, "condition")
    tables.apply(study, Upload("events", b"Id,Probability\nPSV,0.01"), lead, "a table", if_tag=None)
    assert stored(study, "PSV").keys() == {"id", "key", "probability"}


def test_the_deciding_figures_have_the_names_that_results_give_them(earlier, lead_browser):
    page = lead_browser.get(url("studies:method", earlier)).text
    choices = re.findall(r"<option[^>]*>(.*?)<", re.search(r'name="judge_by".*?</select>', page, re.DOTALL)[0])
    assert choices == ["Worse of point and fuzzy value", "Point", "Fuzzy value", "Top of the fuzzy range"]
    assert not re.search("(best|cautious) estimate|plausible range", page)
