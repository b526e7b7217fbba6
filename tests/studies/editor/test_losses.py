"""An outcome's losses, and the page of their units."""

import json
from urllib.parse import urlencode

import pytest

from studies import revisions
from studies.changes import model_changes
from studies.documents import read_model
from tests.editor import Panel, stored
from tests.markup import words_on
from tests.people import create, url

OPERATOR = "chance that the operator dies"
LIMITS = {"unit": "deaths", "limits": {"tolerable": 1e-3}}


def fire(fire=None, pool=None, **changes):
    events = [{"id": "LEAK", "frequency": 0.01, "unit": "per year"}, {"id": "IGN", "probability": 0.1}]
    outcomes = [{"id": "FIRE", "path": ["IGN"], **(fire or {})}, {"id": "POOL", "path": ["not IGN"], **(pool or {})}]
    return {
        "format": 1,
        "events": events,
        "event_trees": [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}],
    } | changes


class UnitPage(Panel):
    def __init__(self, browser, study, unit):
        self.browser, self.address = browser, f"{url('studies:loss-units', study)}?{urlencode({'unit': unit})}"
        self._read(browser.get(self.address))

    def _read(self, reply):
        reply.text = reply.text.replace("data-guard-changes", 'id="editor"')
        super()._read(reply)


def problems_of(study):
    return read_model(json.dumps(stored(study)))[1]


def last_changes(study):
    before = revisions.document_at(study, study.revision_number - 1)
    return [(one.subject, *detail) for one in model_changes(before, stored(study)) for detail in one.fields]


@pytest.fixture
def judged(lead):
    return create(fire({"losses": {"deaths": 2, "EUR": 1e6}}, {"losses": {"EUR": 10}}, loss_units=[LIMITS]), lead)


def test_an_outcome_takes_every_ready_unit_at_once(lead, lead_browser):
    study = create(fire(), lead)
    Panel(lead_browser, study, id="FIRE").save(
        **{"deaths": "2", "deaths_low": "1", "deaths_high": "5", "money": "1.5 million", "currency": "EUR"},
        **{"person": "the operator", "presence": "10%", "dying": "0.3", "loss": "12", "loss_unit": "days"},
    )
    assert stored(study, "FIRE")["losses"] == {"deaths": [1, 2, 5], OPERATOR: 0.03, "EUR": 1.5e6, "days": 12}
    assert study.revision.summary.endswith("(presence 0.1 × chance of dying 0.3)")
    assert ("the outcome “FIRE”", "loss in deaths", "", "2 (from 1 to 5)") in last_changes(study)
    # The next outcome has a row for each.
    Panel(lead_browser, study, id="POOL").save(loss2="500")
    assert stored(study, "POOL")["losses"] == {"EUR": 500}


def test_the_table_of_elements_gives_each_outcome_its_losses(lead, lead_browser):
    study = create(fire({"losses": {"deaths": [1, 2, 5], OPERATOR: 0.03}}), lead)
    words = words_on(lead_browser.get(url("studies:model", study)))
    assert f"“IGN”. Losses: 2 (from 1 to 5) deaths and a 0.03 {OPERATOR}" in words
    assert words.count("Losses:") == 1


def test_presence_is_multiplied_in_once_however_often_the_form_is_saved(lead, lead_browser):
    study = create(fire({"losses": {OPERATOR: 0.2}}), lead)
    Panel(lead_browser, study, id="FIRE").save(label="Fire")
    assert stored(study, "FIRE")["losses"] == {OPERATOR: 0.2}
    typed = {"person": "The Operator", "presence": "0.5", "dying": "0.2", "dying_low": "0.1", "dying_high": "1"}
    Panel(lead_browser, study, id="FIRE").save(**typed)
    assert stored(study, "FIRE")["losses"] == {OPERATOR: [0.05, 0.1, 0.5]}


def test_a_loss_from_a_file_stays_as_it_was_given(lead, lead_browser):
    given = {"loss": [1, 2, 3, 5], "loss_unit": "EUR", "losses": {"days": [1, 1.125, 2]}}
    study = create(fire(given), lead)
    Panel(lead_browser, study, id="FIRE").save(loss1_high="3")
    assert stored(study, "FIRE").items() >= (given | {"losses": {"days": [1, 1.125, 3]}}).items()
    Panel(lead_browser, study, id="FIRE").save(loss0="", loss0_low="", loss0_high="")
    assert not stored(study, "FIRE").keys() & {"loss", "loss_unit"}


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({"loss0": "-1"}, "loss0", "0 or more"),
        ({"loss0": "1e200"}, "loss0", "too large"),
        ({"loss0_low": "1"}, "loss0_high", "both"),
        ({"loss0_low": "3", "loss0_high": "5"}, "loss0", "between"),
        ({"loss": "3"}, "loss_unit", "Give the unit"),
        ({"loss_unit": "days"}, "loss", "Give a number"),
        ({"loss": "3", "loss_unit": "eur"}, "loss_unit", "“EUR” already"),
        ({"loss": "3", "loss_unit": "a\x01"}, "loss_unit", "not text"),
        ({"person": "a resident", "dying": "0.5"}, "presence", "Give a number"),
        ({"person": "a resident", "dying": "0.5", "presence": "25"}, "presence", "at most 1"),
        ({"person": "a resident", "dying": "50", "presence": "1%"}, "dying", "at most 1"),
        ({"dying": "0.5", "presence": "1"}, "person", "Say who"),
    ],
)
def test_a_faulty_loss_is_told_at_its_field(judged, lead_browser, typed, field, words):
    errors = Panel(lead_browser, judged, id="FIRE").send(**typed)
    assert (list(errors), words in errors[field]) == ([field], True)


def test_a_unit_takes_the_spelling_of_the_study(lead, lead_browser):
    study = create(fire({"losses": {"Deaths": 1}}, appraisal={"currency": "EUR", "years": 1}), lead)
    Panel(lead_browser, study, id="POOL").save(loss="5", loss_unit="eur")
    Panel(lead_browser, study, id="POOL").save(loss="0", loss_unit=" DEATHS ")
    assert stored(study, "POOL")["losses"] == {"EUR": 5, "Deaths": 0}


def test_both_halves_of_a_forked_outcome_keep_its_losses(judged, lead_browser):
    Panel(lead_browser, judged, id="T", new="barrier").save(label="Deluge fails", branches=["0"])
    losses = [one["losses"] for one in stored(judged, "T")["outcomes"] if "IGN" in one["path"]]
    assert losses == [{"deaths": 2, "EUR": 1e6}] * 2


@pytest.mark.parametrize(("query", "typed"), [({"id": "FIRE"}, {"loss0": ""}), ({"id": "FIRE", "delete": ""}, {})])
def test_the_limits_of_a_unit_go_with_its_last_loss_only_once_that_is_confirmed(judged, lead_browser, query, typed):
    form = Panel(lead_browser, judged, **query)
    assert "No loss of “deaths” would be left" in form.send(**typed)["drop_units"]
    form.save(drop_units="on")
    assert ("loss_units" in stored(judged), problems_of(judged)) == (False, [])
    assert ("the unit of loss “deaths”", "tolerable up to", "1\xa0×\xa010⁻³", "") in last_changes(judged)
    lead_browser.post(url("studies:undo", judged, judged.revision_number))
    assert stored(judged)["loss_units"][0]["limits"] == LIMITS["limits"]


def test_a_unit_gets_limits_lines_and_a_worth(judged, lead_browser):
    line = {"tolerable_loss": "10", "tolerable_frequency": "once in 1,000 years", "tolerable_slope": "2"}
    UnitPage(lead_browser, judged, "deaths").save(
        acceptable="1 in 100,000", worth="3 million", disproportion="4", lines_from="2", **line
    )
    assert stored(judged)["loss_units"] == [
        {
            **{"unit": "deaths", "worth": 3e6, "disproportion": 4, "limits": {"acceptable": 1e-5, "tolerable": 1e-3}},
            "curve_limits": {"tolerable": {"loss": 10, "frequency": 1e-3, "slope": 2}, "from": 2},
        }
    ]
    assert ("the unit of loss “deaths”", "worth of one", "", "3,000,000") in last_changes(judged)
    number = judged.revision_number
    UnitPage(lead_browser, judged, "deaths").save()
    assert (problems_of(judged), judged.revision_number) == ([], number)


def test_nothing_is_suggested_for_a_new_unit(judged, lead_browser):
    page = UnitPage(lead_browser, judged, "EUR")
    filled = {name for name, [value] in page.values.items() if value}
    assert (filled - {"based_on", "new_key", "csrfmiddlewaretoken"}, "placeholder" in page.text) == ({"name"}, False)


LINE = {"tolerable_loss": "1", "tolerable_frequency": "1e-3"}


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"acceptable": "0.1"}, "acceptable"),
        ({"worth": "2m"}, "worth"),
        ({"disproportion": "0"}, "disproportion"),
        ({"disproportion": "0.5"}, "disproportion"),
        ({"tolerable_loss": "5"}, "tolerable_frequency"),
        ({"lines_from": "5"}, "lines_from"),
        (LINE | {"tolerable_loss": "0"}, "tolerable_loss"),
        (LINE | {"tolerable_frequency": "1e200"}, "tolerable_frequency"),
        (LINE | {"tolerable_slope": "-1"}, "tolerable_slope"),
        (LINE | {"tolerable_slope": "11"}, "tolerable_slope"),
        (LINE | {"acceptable_loss": "1", "acceptable_frequency": "0.1"}, "acceptable_frequency"),
        ({"name": ""}, "name"),
        ({"name": "eur"}, "name"),
    ],
)
def test_a_faulty_unit_is_told_at_its_field(judged, lead_browser, typed, field):
    assert field in UnitPage(lead_browser, judged, "deaths").send(**typed)
    assert stored(judged) == revisions.document_at(judged, 1)


def test_limits_need_outcomes_that_count_by_time(lead, lead_browser):
    file = fire({"losses": {"deaths": 1}})
    file["events"][0]["unit"] = "per lift"
    assert "go by the year" in UnitPage(lead_browser, create(file, lead), "deaths").send(tolerable="1")["__all__"]


def test_a_unit_is_renamed_throughout(lead, lead_browser):
    measures = [{"id": "wall", "changes": [{"outcome": "FIRE", "losses": {"EUR": 1}}]}]
    others = {"appraisal": {"currency": "EUR", "years": 5}, "loss_units": [LIMITS | {"unit": "EUR"}]}
    study = create(fire({"losses": {"EUR": 9}}, {"loss": 2, "loss_unit": "EUR"}, measures=measures, **others), lead)
    before = json.dumps(stored(study))
    UnitPage(lead_browser, study, "EUR").save(name="<b>euro</b>")
    assert json.dumps(stored(study)) == before.replace('"EUR"', '"<b>euro</b>"')
    assert "<b>euro" not in lead_browser.get(url("studies:loss-units", study)).text


def test_two_units_are_joined_only_once_that_is_confirmed(lead, lead_browser):
    study = create(fire({"losses": {"deaths": 1}}, {"losses": {"fatalities": 2}}, loss_units=[LIMITS]), lead)
    page = UnitPage(lead_browser, study, "fatalities")
    assert list(page.send(name="Deaths")) == ["join"]
    page.save(join="on")
    assert (stored(study, "POOL")["losses"], problems_of(study)) == ({"deaths": 2}, [])


def test_a_stored_study_with_two_spellings_leads_to_where_they_are_made_one(lead, lead_browser):
    study = create(fire({"loss": 9, "loss_unit": "EUR"}, {"loss": 2, "loss_unit": "EUR"}), lead)
    document = stored(study)
    document["event_trees"][0]["outcomes"][1]["loss_unit"] = "eur"
    revisions.edit(study, lambda _: document, lead, "As an earlier release allowed", based_on=None)
    link = f'<li><a href="{url("studies:loss-units", study)}">'
    assert link in lead_browser.get(url("studies:model", study)).text
    assert "Also spelt “eur”" in lead_browser.get(url("studies:loss-units", study)).text
    UnitPage(lead_browser, study, "EUR").save()
    assert (stored(study, "POOL")["loss_unit"], problems_of(study)) == ("EUR", [])


def test_two_leads_may_change_different_losses_and_units(lead, lead_browser):
    study = create(fire({"losses": {"deaths": 1, "members": 2}}), lead)
    outcomes = [Panel(lead_browser, study, id="POOL") for _ in range(2)]
    units = [UnitPage(lead_browser, study, unit) for unit in ("deaths", "deaths", "members")]
    for form, typed in zip([*outcomes, *units], ["loss0", "loss1", "tolerable", "worth", "tolerable"], strict=True):
        form.save(**{typed: "3"})
    assert stored(study, "POOL")["losses"] == {"deaths": 3, "members": 3}
    assert stored(study)["loss_units"] == [
        {"unit": "deaths", "limits": {"tolerable": 3}, "worth": 3},
        {"unit": "members", "limits": {"tolerable": 3}},
    ]


def test_two_leads_who_change_one_loss_clash(judged, lead_browser):
    first, second = (Panel(lead_browser, judged, id="FIRE") for _ in range(2))
    first.save(loss0="3")
    assert "the loss of “deaths” in “FIRE” (now 3" in second.send(loss0="4")["__all__"]


def test_a_loss_in_a_unit_that_was_just_renamed_would_miss_its_limits_and_clashes(judged, lead_browser):
    late = Panel(lead_browser, judged, id="POOL")
    UnitPage(lead_browser, judged, "deaths").save(name="fatalities")
    assert "the unit “deaths”, which one renames" in late.send(loss0="1")["__all__"]


def test_two_leads_cannot_between_them_leave_limits_without_a_loss(lead, lead_browser):
    study = create(fire({"losses": {"deaths": 1}}, {"losses": {"deaths": 2}}, loss_units=[LIMITS]), lead)
    first, second = (Panel(lead_browser, study, id=id) for id in ("FIRE", "POOL"))
    first.save(loss0="")
    assert "do not fit together" in second.send(loss0="")["__all__"]
    assert problems_of(study) == []
