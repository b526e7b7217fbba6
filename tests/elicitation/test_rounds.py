"""Opening, answering and closing rounds."""

import copy
import json
import re
from datetime import timedelta
from html import unescape

import pytest
from django.utils import timezone

from accounts.models import AuditEntry
from elicitation import drafts, mail, rounds, seats
from elicitation.models import Panel, Round
from elicitation.questions import current_questions, question_for
from elicitation.ratings import last_rating_id, ratings_behind
from elicitation.seat_status import seat_statuses
from studies import revisions
from studies.freezing import freeze
from tests.markup import faults_on, typed_on, words_on
from tests.people import Expert, create, ratings_in, replace, tank, tank_rated, url, work


@pytest.fixture
def study(lead):
    return create(tank_rated({}, {}, experts=[{"id": f"E{n}", "label": f"Name {n}"} for n in (1, 2, 3)]), lead)


@pytest.fixture
def experts(study, lead):
    return [Expert(seat, lead) for seat in study.panel.seats.all()]


def key_of(study, name):
    return revisions.keys_of_asked_events(study)[name]


def edit_gauge(study, lead, **changes):
    def change(document):
        document = copy.deepcopy(document)
        document["events"][0] |= changes
        return document

    revisions.edit(study, change, lead, "Edited", based_on=None)


def answer(expert, term, why, alarm="abstain"):
    expert.give_profile()
    expert.save(0, choice=f"term:{term}", rationale=why)
    expert.save(1, choice=alarm)
    assert expert.submit().url == expert.at("seat")


def spread_for(expert):
    """What the form says of earlier rounds under its first question."""
    shown = re.search(r'class="notice spread">(.*?)</div>', expert.get(expert.at("questions")).text, re.S)[1]
    return " ".join(unescape(re.sub("<[^>]+>", " ", shown)).split())


def awaited(study):
    study.refresh_from_db()
    return {one["expert"]: one["reason"] for one in freeze(study).fields["awaited"]}


def test_two_rounds(study, lead, lead_browser, lead_script, experts):
    first, second, third = experts
    lead_browser.post(url("studies:open-round", study), {"briefing": "Think of winter."})
    answer(first, "VL", "Never seen it")
    answer(second, "VH", "Saw it twice", alarm="term:L")
    third.give_profile()
    page = third.get(third.at("questions")).text
    assert "Think of winter." in page
    assert "Never seen it" not in page
    answer(third, "M", "")
    lead_browser.post(url("studies:close-round", study))
    lead_browser.post(url("studies:open-round", study))
    assert awaited(study)["E1"] == "has answered 0 of 2 in round 2"

    answer(first, "M", "Persuaded")
    assert "answered: Very low 1 of 2 Medium (yours) 0 of 2 Very high 1 of 2 Their reasons" in spread_for(third)
    page = third.get(third.at("questions")).text
    assert "Saw it twice" in page
    assert not any(secret in page for secret in ("Persuaded", "Name 1", "Name 2"))
    third.submit()
    assert list(awaited(study)) == ["E2"]
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E2": "VH", "E3": "M"}
    seat_page = lead_browser.get(url("studies:seat", study, 1))
    earlier = seat_page.text.partition("These no longer count")[2].partition("</table>")[0]
    assert re.findall("</th><td>([^<]*)", earlier) == ["Cannot judge", "Very low"]

    one, two = lead_script.get(url("api:rounds", study)).json()["rounds"]
    counts = [(event["judged"], event["cannot_judge"], event["not_answered"]) for event in two["events"]]
    assert counts == [(2, 0, 1), (0, 2, 1)]
    assert one["agreement"] < two["agreement"]
    assert two["agreement"] == pytest.approx(agreement_in(work()[-1]))
    assert "the answers already submitted by 1 awaited expert." in lead_browser.get(study.get_absolute_url()).text
    assert "How agreement moved" in lead_browser.get(url("studies:rounds", study)).text


def agreement_in(run):
    return json.loads(run.results)["events"]["GAUGE"]["agreement"]


def test_a_closed_round_takes_no_answers(study, lead, lead_browser, experts):
    expert = experts[0]
    answer(expert, "L", "")
    expert.save(0, choice="term:H")
    rounds.close_round(study.pk, lead)
    assert expert.save(0, choice="term:VH").status_code == 409
    expert.submit()
    meaning = current_questions(study.panel)[0].meaning
    refused = lead_browser.post(url("studies:enter-answers", study, 1), {f"{meaning}-choice": "term:H"})
    assert "Round 1 is closed" in refused.text
    assert ratings_in(study)["GAUGE"] == {"E1": "L"}
    page = expert.get(expert.at("questions"), follow=True)
    assert "Round 1 is closed" in page.text
    assert f"1. {current_questions(study.panel)[0]} Low" in words_on(page)


def test_a_confidential_panel_hides_a_lone_answer_and_unties_reasons(study, lead, experts):
    Panel.objects.update(is_confidential=True)
    answer(experts[0], "VL", "Zinc coating")
    answer(experts[1], "VH", "Age")
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)
    assert "Too few others judged this" in spread_for(experts[0])
    assert "Age" not in experts[0].get(experts[0].at("questions")).text
    experts[2].give_profile()
    assert spread_for(experts[2]).endswith("Their reasons: Age Zinc coating")


@pytest.mark.parametrize("key", ["question", "conditions", "description"])
def test_new_wording_asks_again_once_a_round_is_opened(study, lead, experts, key):
    answer(experts[0], "L", "First")
    edit_gauge(study, lead, **{key: "In summer"})
    rounds.open_round(study.pk, lead)
    edit_gauge(study, lead, label="Gauge jams")
    assert ratings_in(study)["GAUGE"] == {"E1": "L"}
    edit_gauge(study, lead, **{key: "In winter"})
    assert ratings_in(study) == {"GAUGE": {}, "ALARM": {"E1": "abstain"}}
    answer(experts[0], "H", "Second")
    model = revisions.current_model(study)
    question = question_for(key_of(study, "GAUGE"), model.elements["GAUGE"], model.terms)
    assert ratings_behind(study.panel, question, last_rating_id(study.panel))["E1"].rationale == "Second"
    edit_gauge(study, lead, **{key: "In summer"})
    assert ratings_in(study)["GAUGE"] == {"E1": "L"}


def test_the_editor_asks_before_new_wording_sets_answers_aside(study, lead, lead_browser, experts):
    answer(experts[0], "L", "")
    rounds.open_round(study.pk, lead)
    address = url("studies:model", study) + "?id=GAUGE"
    typed = typed_on(lead_browser.get(address), "conditions") | {"conditions": "In winter"}
    assert list(faults_on(lead_browser.post(address, typed))) == ["ask_again"]
    lead_browser.post(address, typed | {"ask_again": "on"})
    assert ratings_in(study)["GAUGE"] == {}


def test_each_expert_gets_their_own_set_and_a_changed_question(study, lead, lead_browser, experts):
    answer(experts[0], "L", "")
    address = url("studies:open-round", study)
    assert typed_on(lead_browser.get(address + "?event=ALARM&event=NONE"), "events")["events"] == key_of(study, "ALARM")
    sets = {"E1": key_of(study, "ALARM"), "E2": key_of(study, "GAUGE")}
    lead_browser.post(address, {"scope": "each", "close_first": "on", **sets})

    def asked():
        return [[str(entry.question) for entry in drafts.entries_of(expert.seat)] for expert in experts]

    assert asked() == [["Alarm is missed"], ["Gauge sticks"], []]
    assert experts[0].save(0, choice="term:H").status_code == 409
    assert ratings_in(study)["GAUGE"] == {"E1": "L"}
    edit_gauge(study, lead, question="In winter?")
    assert asked() == [["Gauge sticks", "Alarm is missed"], ["Gauge sticks"], []]


def test_reminders_go_to_those_who_have_not_submitted(study, lead, lead_browser, experts, mail_server):
    for expert in experts:
        seats.update_seat(expert.seat, lead, email=f"{expert.seat.code.lower()}@example.org")
    today = timezone.localdate()
    lead_browser.post(url("studies:open-round", study), {"deadline": today + timedelta(days=5), "send_mail": "on"})
    answer(experts[0], "L", "")
    lead_browser.post(url("studies:remind", study))
    Round.objects.update(opened_at=timezone.now() - timedelta(days=4))
    mail.send_due_reminders()
    work()
    assert sorted(message.to[0][:2] for message in mail_server) == ["e1", "e2", "e2", "e3", "e3"]
    mail_server.clear()
    Round.objects.update(deadline=today + timedelta(days=1))
    lead_browser.post(url("studies:revoke-links", study, 3))
    mail.send_due_reminders()
    mail.send_due_reminders()
    work()
    assert [(message.to, message.subject[:8]) for message in mail_server] == [(["e2@example.org"], "Reminder")]


def test_a_workshop_an_exclusion_and_the_quorum(study, lead_browser):
    gauge, alarm = (question.meaning for question in current_questions(study.panel))
    address = url("studies:enter-answers", study, 1)
    assert "Nothing was saved" in lead_browser.post(address, {f"{gauge}-choice": "number"}).text
    page = lead_browser.post(address, {f"{gauge}-choice": "term:H", f"{alarm}-choice": "abstain"}, follow=True)
    assert "Entered by the lead" in page.text
    lead_browser.post(url("studies:rounds", study), {"quorum": 1})
    for name in ("studies:panel", "studies:rounds"):
        page = lead_browser.get(url(name, study)).text
        assert "Alarm is missed: 0 of 1" in page
        assert "Gauge sticks: " not in page
    assert "Say why" in lead_browser.post(url("studies:exclude-seat", study, 1)).text
    page = lead_browser.post(url("studies:exclude-seat", study, 1), {"reason": "Sells the gauge"}, follow=True)
    assert "Sells the gauge" in page.text
    assert ratings_in(study)["GAUGE"] == {}
    assert AuditEntry.objects.get(action="seat-excluded").detail == {"seat": "E1"}


def test_the_api_opens_and_closes(study, lead_script):
    def post(name, **body):
        return lead_script.post(url(name, study), body, content_type="application/json")

    for body in ({"deadline": "2001-01-01"}, {"events": ["VALVE"]}, {"events": []}, {"experts": {"E9": []}}):
        assert post("api:rounds", **body).status_code == 400
    opened = post("api:rounds", events=["GAUGE"], experts={"E3": ["GAUGE", "ALARM"]}, quorum=2).json()
    assert [expert["not_answered"] for expert in opened["experts"]] == [1, 1, 2]
    assert opened["events"][0]["below_quorum"]
    assert post("api:rounds").status_code == 409
    assert post("api:close-round").json()["state"] == "closed"
    assert post("api:close-round").status_code == 409
    assert post("api:rounds").json()["number"] == 2


def test_belief_masses_have_a_spread_and_no_agreement(lead, lead_browser):
    file = tank_rated({}, {})
    file["events"][0] = {"id": "GAUGE", "masses": {"E1": {"occurs": 0.2, "does_not": 0.7}}}
    study = create(file, lead)
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.give_profile()
    assert spread_for(expert).endswith("answered: It occurs 20, it does not 70, I don't know 10 1 of 1")
    shown = (
        lead_browser.get(url("studies:rounds", study)).text.partition("How agreement moved")[2].partition("</table>")[0]
    )
    assert re.findall('<th scope="row">(.*?)<', shown) == ["Alarm is missed"]


def test_calibration_comes_between_the_profile_and_the_questions(lead):
    method = {"weighting": "calibration", "calibration": {"questions": [{"id": "Q1", "answer": 3}]}}
    study = create(tank_rated({}, {}, method=method), lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    assert expert.get(expert.at("questions")).url == expert.at("profile")
    expert.give_profile()
    assert expert.get(expert.at("questions")).url == expert.at("calibration")
    assert (
        seat_statuses(study.panel, current_questions(study.panel))[1].lack
        == "has not answered the calibration questions"
    )


def test_an_answer_given_without_consent_to_sharing_is_shown_to_no_other_expert(study, lead, lead_browser, experts):
    first, second, third = experts
    answer(first, "VL", "Meant for the lead alone")
    answer(second, "VH", "Saw it twice")
    study.panel.seats.filter(pk=first.seat.pk).update(consented_at=None)
    lead_browser.post(url("studies:close-round", study))
    lead_browser.post(url("studies:open-round", study))
    third.give_profile()
    assert spread_for(third).endswith("Their reasons: Very high: Saw it twice")


def test_a_file_does_not_carry_imported_ratings_over_to_new_wording(lead, lead_browser):
    study = create(tank(), lead)
    lead_browser.post(url("studies:open-round", study))
    reworded = tank()
    reworded["events"][0]["question"] = "Does the gauge work?"
    assert "GAUGE answered the question as it was" in " ".join(replace(study, reworded, lead))
    assert ratings_in(study) == {"GAUGE": {}, "ALARM": {"E1": "L"}}


def test_the_dashboard_tells_of_an_exclusion_and_of_the_quorum(study, lead, lead_browser, experts):
    for expert in experts[:2]:
        answer(expert, "L", "", alarm="term:L")
    lead_browser.post(url("studies:remove-seat", study, 2))
    lead_browser.post(url("studies:rounds", study), {"quorum": 2})
    work()
    page = lead_browser.get(url("studies:dashboard", study)).text
    assert "1 expert who had answered is excluded" in page
    assert "2 events are below the quorum of 2" in page


def test_an_expert_is_told_that_a_question_has_changed(study, lead, lead_browser, experts):
    lead_browser.post(url("studies:open-round", study))
    answer(experts[0], "L", "")
    edit_gauge(study, lead, question="Over ten years?")
    assert experts[0].get(experts[0].at("questions")).text.count("has changed since you answered") == 1
