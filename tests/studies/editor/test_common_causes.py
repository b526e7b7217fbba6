import re

import pytest

import elicitree
from accounts.users import add_user
from elicitation.questions import current_questions
from presentation.diagrams.scene import Scene, View
from presentation.diagrams.screen import draw
from studies import files
from studies.changes import model_changes
from studies.library import lifecycle
from studies.models import Role
from studies.revisions import current_model, document_at
from tests.editor import Panel, needs_on, stored
from tests.markup import words_on
from tests.people import browser_of, create, replace, url

PUMPS = {"id": "PUMPS", "label": "Feed pumps", "model": "mgl", "members": ["A", "B", "C"], "factors": [0.1, 0.2]}
SPREAD = {"type": "lognormal", "error_factor": 3.0}
TAKERS = {"A": {"probability": 0.01, "distribution": SPREAD}, "B": {"same_as": "A"}, "C": {"same_as": "A"}}


def plant(*causes, **values):
    events = [{"id": name, "label": f"Pump {name}", **values.get(name, {"probability": 0.01})} for name in "ABCD"]
    gates = [{"id": "TOP", "type": "and", "inputs": list("ABCD")}]
    return {"format": 1, "experts": [{"id": "E1"}], "events": events, "gates": gates, "common_causes": list(causes)}


@pytest.fixture
def pumps(lead):
    return create(plant(PUMPS, **TAKERS), lead)


def values(study):
    return {
        event["id"]: {key: value for key, value in event.items() if key not in ("id", "key", "label")}
        for event in stored(study)["events"]
        if event["id"] != "D"
    }


def cause(study):
    [only] = stored(study)["common_causes"]
    return {key: value for key, value in only.items() if key != "key"}


def asked(study):
    return [question.wording["label"] for question in current_questions(study.panel)]


def needs(browser, study):
    return needs_on(browser.get(url("studies:model", study)))


def test_a_group_made_in_the_editor_gives_the_textbook_figure(lead, lead_browser):
    study = create(plant(), lead)
    Panel(lead_browser, study, new="common_causes").save(label="Pair", members=["A"], joining="B", **{"beta-0": "10%"})
    assert cause(study) == {"id": "PAIR", "label": "Pair", "model": "beta", "members": ["A", "B"], "factors": [0.1]}
    point = elicitree.analyse(files.current_file(study))["gates"]["TOP"]["point"]
    assert point == pytest.approx((0.001 + 0.999 * 0.009**2) * 0.01**2)


def test_forms_saved_as_they_were_drawn_change_nothing(pumps, lead_browser):
    for query in ({"cause": "PUMPS"}, {"id": "A"}, {"id": "B"}):
        Panel(lead_browser, pumps, **query).save()
    pumps.refresh_from_db()
    assert pumps.revision_number == 1


def test_a_preview_has_the_factors_and_shares_of_its_members_and_saves_nothing(pumps, lead_browser):
    panel = Panel(lead_browser, pumps, cause="PUMPS")
    typed = panel.values | {"preview": "", "joining": "D", "mgl-2": "0.5"}
    for headers in ({"HX-Request": "true"}, {}):
        reply = lead_browser.post(panel.address, typed, headers=headers)
        assert re.findall(r'<label for="id_mgl-\d">(.)<', reply.text) == ["β", "γ", "δ"]
        assert "One alone 4 0.900 2 together 6 0.0267 3 together 4 3.33 × 10⁻³ All 4 1 0.0100" in words_on(reply)
    typed = panel.values | {"preview": "", "kind": "alpha", "alpha-0": "0.9", "alpha-1": "0.3", "alpha-2": "5%"}
    assert "These add up to 1.25" in lead_browser.post(panel.address, typed).text
    assert cause(pumps) == PUMPS


def test_a_member_that_takes_its_value_has_no_percentiles_to_preview(pumps, lead_browser):
    panel = Panel(lead_browser, pumps, id="A")
    typed = panel.values | {"preview": "", "value": "same_as"}
    assert "95th percentile:" in panel.text
    assert "95th percentile:" not in lead_browser.post(panel.address, typed, headers={"HX-Request": "true"}).text


def test_a_faulty_group_is_refused_beside_the_field(lead, lead_browser):
    study = create(plant(C={"probability": 0.5}, D={"ratings": {}}), lead)
    for changes, field, words in [
        ({"members": ["A"]}, "joining", "two members"),
        ({"beta-0": "2"}, "beta-0", "from 0 to 1"),
        ({"kind": "alpha", "alpha-0": "0.9"}, "alpha-1", "Give a number"),
        ({"kind": "alpha", "alpha-0": "0", "alpha-1": "0"}, "alpha-1", "all 0"),
        ({"joining": "TOP"}, "joining", "valid choice"),
        ({"joining": "C"}, "giver", "one value"),
        ({"joining": "D"}, "giver", "rate apart"),
    ]:
        panel = Panel(lead_browser, study, new="common_causes")
        assert words in panel.send(**{"label": "G", "members": ["A", "B"], "beta-0": "0.1"} | changes)[field]
    assert "Choose one of these models." in lead_browser.post(panel.address, panel.values | {"kind": "other"}).text
    assert "common_causes" not in stored(study)


def test_one_value_for_all_asks_once_and_asks_first_where_ratings_would_stop_counting(lead, lead_browser):
    study = create(plant(A={"ratings": {"E1": "L"}}, B={"ratings": {"E1": "M"}}), lead)
    panel = Panel(lead_browser, study, new="common_causes")
    assert "“Pump B”" in panel.send(label="G", members=["A", "B", "C"], giver="A", **{"beta-0": "0.1"})["ask_again"]
    panel.save(members=["A", "B", "C"], ask_again="on")
    assert (asked(study), values(study)["C"]) == (["Pump A"], {"same_as": "A"})
    assert "“Pump C” had another value" in lead_browser.get(url("studies:model", study)).text


@pytest.mark.parametrize("before", [TAKERS, {}])
def test_a_member_handed_to_the_panel_takes_its_group_along(lead, lead_browser, before):
    study = create(plant(PUMPS, **before), lead)
    Panel(lead_browser, study, id="B").save(value="rated", id="MIDDLE")
    assert values(study) == {"A": {"same_as": "MIDDLE"}, "MIDDLE": {"ratings": {}}, "C": {"same_as": "MIDDLE"}}
    assert (asked(study), cause(study)["members"], needs(lead_browser, study)) == (["Pump B"], ["A", "MIDDLE", "C"], [])


def test_records_are_not_lost_to_another_members_value(lead, lead_browser):
    counted = {"probability": 0.01, "prior_weight": 10}
    study = create(plant(B=counted), lead)
    errors = Panel(lead_browser, study, new="common_causes").send(
        id="G", members=["A", "B"], giver="A", **{"beta-0": "0"}
    )
    assert "“Pump B” has precursor records" in errors["giver"]


def test_a_member_that_leaves_keeps_its_value_and_hands_it_on(pumps, lead_browser):
    Panel(lead_browser, pumps, cause="PUMPS").save(members=["B", "C"])
    assert values(pumps) == {"A": TAKERS["A"], "B": TAKERS["A"], "C": {"same_as": "B"}}
    assert cause(pumps)["factors"] == [0.1]


def test_a_deleted_member_leaves_a_need_and_undo_brings_all_back(pumps, lead_browser):
    before, panel = stored(pumps), Panel(lead_browser, pumps, id="A", delete="")
    assert "“Pump B” gives the group's value in its place." in panel.consequences
    panel.save()
    assert values(pumps) == {"B": TAKERS["A"], "C": {"same_as": "B"}}
    need = "The common-cause group “Feed pumps” needs the factors that suit its members."
    assert needs(lead_browser, pumps) == [(need, "cause=PUMPS")]
    lead_browser.post(url("studies:undo", pumps, 2))
    assert stored(pumps) == before


def test_a_deleted_group_leaves_each_member_its_value(pumps, lead_browser):
    Panel(lead_browser, pumps, cause="PUMPS", delete="").save()
    assert "common_causes" not in stored(pumps)
    assert values(pumps) == dict.fromkeys("ABC", TAKERS["A"])


def test_a_group_may_have_the_id_of_an_event(pumps, lead_browser):
    Panel(lead_browser, pumps, cause="PUMPS").save(id="A")
    Panel(lead_browser, pumps, cause="A").save(id="B")
    Panel(lead_browser, pumps, id="B").save(id="Z")
    assert cause(pumps) == PUMPS | {"id": "B", "members": ["A", "Z", "C"]}
    changes = [model_changes(document_at(pumps, number), document_at(pumps, number + 1)) for number in (2, 3)]
    assert [[(one.subject, one.fields) for one in found] for found in changes] == [
        [("the common-cause group “Feed pumps”", [("id", "A", "B")])],
        [("the event “Pump B”", [("id", "B", "Z")])],
    ]


def test_two_leads_keep_both_changes_but_cannot_put_an_event_in_two_groups(lead, lead_browser):
    study, other = create(plant(), lead), add_user("other@example.org", by="tests")
    study.memberships.create(user=other, role=Role.LEAD)
    first, second, third = (Panel(browser_of(other), study, new="common_causes") for _ in range(3))
    Panel(lead_browser, study, id="A").save(id="Z")
    first.save(id="G", members=["A", "B"], giver="A", **{"beta-0": "0.1"})
    assert "do not fit" in second.send(id="H", members=["B", "C"], **{"beta-0": "0.1"})["__all__"]
    third.save(id="G", members=["C", "D"], **{"beta-0": "0.2"})
    assert {one["id"]: one["members"] for one in stored(study)["common_causes"]} == {"G": ["Z", "B"], "G-1": ["C", "D"]}
    assert values(study)["B"] == {"same_as": "Z"}


def test_a_copy_and_a_replaced_file_keep_the_group(pumps, lead):
    before = stored(pumps)
    replace(pumps, files.current_file(pumps), lead)
    assert stored(pumps) == before
    assert files.current_file(lifecycle.copy(pumps, "Copy", lead, with_panel=False))["common_causes"] == [PUMPS]


def test_members_are_marked_in_words_and_a_part_lights_them(pumps, lead_browser):
    page = lead_browser.get(url("studies:model", pumps)).text
    assert page.count("Common cause: Feed pumps") == 3
    scene = Scene(current_model(pumps), view=View(cut_set=("PUMPS[A+B+C]", "D")))
    assert scene.lit == {*"ABCD", "TOP"}
    assert draw(scene).svg.count("PUMPS") == 3
