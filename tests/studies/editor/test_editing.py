"""The lead's forms."""

import re

import pytest

from elicitation.questions import current_questions
from studies import files
from studies.examples import SUMMARIES
from studies.models import Study
from tests.markup import faults_on, typed_on
from tests.people import create, ratings_in, replace, tank, upload, url, work


def as_shown(browser, address, having="based_on"):
    """What a browser would post if the page's form with this field were sent untouched."""
    return typed_on(browser.get(address), having)


def newest():
    return Study.objects.latest("created_at")


def test_an_upload_is_analysed_at_once_or_leads_to_its_panel(lead_browser):
    reply = lead_browser.post(url("studies:new"), upload(tank()))
    assert reply.url == url("studies:dashboard", work()[0].study)
    unrated = {"format": 1, "events": [{"id": "A", "ratings": {}}]}
    reply = lead_browser.post(url("studies:new"), upload(unrated))
    assert reply.url == url("studies:panel", Study.objects.latest("created_at"))
    assert work() == []


@pytest.mark.parametrize("name", SUMMARIES)
def test_an_example_is_copied_with_or_without_its_panel(lead_browser, name):
    lead_browser.post(url("studies:copy-example", name), follow=True)
    assert [run.status for run in work()] == ["done"]
    study = newest()
    for route in ("dashboard", "model", "method", "panel", "preview", "comparisons", "runs"):
        assert study.title in lead_browser.get(url(f"studies:{route}", study)).text
    lead_browser.post(url("studies:copy-example", name), {"unrated": "on"}, follow=True)
    blank = newest()
    assert not blank.panel.seats.exists()
    assert ratings_in(blank) == {event: {} for event in ratings_in(study)}


def test_a_downloaded_file_can_be_uploaded_again(study, lead_browser, expert):
    expert.save(0, choice="term:H", rationale="no: 1e-3 # \x07\x85\u2028 “ünï” 🛢\n\n- end")
    expert.save(1, choice="between", **{"from": "L", "to": "H"})
    expert.give_profile()
    expert.submit()
    content = lead_browser.get(url("studies:download", study)).content
    lead_browser.post(url("studies:new"), upload(content), follow=True)
    copy = newest()
    assert "rationales" in files.current_file(copy)["events"][0]
    assert files.current_file(copy) == files.current_file(study)
    confirmed = typed_on(lead_browser.post(url("studies:replace", study), upload(content)), "previewed")
    assert lead_browser.post(url("studies:replace", study), confirmed).status_code == 302
    assert expert.seat.ratings.count() == 2


def test_the_method_is_saved_as_a_revision_only_if_it_changed(study, lead_browser):
    address = url("studies:method", study)
    typed = as_shown(lead_browser, address)
    assert lead_browser.post(address, typed).status_code == 302
    assert study.revisions.count() == 1
    lead_browser.post(address, typed | {"aggregation": "similarity", "beta": 0.25, "analyse": "on"})
    assert files.current_file(study)["method"]["beta"] == 0.25
    assert [(run.status, run.revision_number) for run in work()] == [("done", 2)]


def test_a_method_that_the_engine_refuses_is_refused_beside_its_field(study, lead_browser):
    address = url("studies:method", study)
    page = lead_browser.post(address, as_shown(lead_browser, address) | {"alpha_levels": 20})
    assert "odd" in faults_on(page)["alpha_levels"]
    assert study.revisions.count() == 1


def test_a_new_scale_must_be_confirmed_where_there_are_ratings(study, lead_browser):
    address = url("studies:method", study)
    typed = as_shown(lead_browser, address) | {"scale": "seven-term"}
    assert list(faults_on(lead_browser.post(address, typed))) == ["ask_again"]
    lead_browser.post(address, typed | {"ask_again": "on"})
    assert ratings_in(study) == {"GAUGE": {}, "ALARM": {}}


def test_a_studys_own_scale_outlasts_the_method_form(lead, lead_browser):
    scale = [{"id": "L", "shape": [0, 0.2, 0.4]}, {"id": "M", "shape": [0.3, 0.5, 0.7]}]
    study = create(tank(scale=scale), lead)
    address = url("studies:method", study)
    lead_browser.post(address, as_shown(lead_browser, address) | {"score": "peak"})
    file = files.current_file(study)
    assert (file["scale"], file["method"]["score"], file["events"]) == (scale, "peak", tank()["events"])


def test_an_edit_conflict_keeps_what_was_typed_and_can_be_saved_again(study, lead, lead_browser):
    address = url("studies:settings", study)
    typed = as_shown(lead_browser, address) | {"description": "A long paragraph."}
    replace(study, tank(time_unit="year"), lead)

    page = lead_browser.post(address, typed)
    assert "changed the study while you were working on it" in page.text
    assert "A long paragraph." in page.text
    assert "description" not in files.current_file(study)

    lead_browser.post(address, typed | {"based_on": typed_on(page, "based_on")["based_on"]})
    file = files.current_file(study)
    assert (file["description"], file["time_unit"]) == ("A long paragraph.", "year")


def test_the_lead_can_hide_the_numbers_under_the_terms(study, lead_browser, expert):
    expert.give_profile()
    assert "1 in 200" in expert.get(expert.at("questions")).text
    typed = as_shown(lead_browser, url("studies:settings", study))
    del typed["shows_numbers"]
    lead_browser.post(url("studies:settings", study), typed)
    assert "1 in 200" not in expert.get(expert.at("questions")).text


def test_the_lead_corrects_a_profile_and_scores_an_unlisted_title(study, lead_browser, expert):
    expert.rate("H", "H", title="*other", other_title="Pilot")
    address = url("studies:seat", study, 2)
    lead_browser.post(address, as_shown(lead_browser, address, "years") | {"title": "Engineer", "years": 30})
    expert.seat.refresh_from_db()
    assert (expert.seat.title, expert.seat.title_counts_as, expert.seat.years) == ("Pilot", "Engineer", 30)
    assert work()[0].awaited == []


def test_a_removed_seat_stops_counting_and_its_number_is_not_used_again(study, lead_browser, expert):
    expert.rate("H", "H")
    lead_browser.post(url("studies:remove-seat", study, 2))
    lead_browser.post(url("studies:panel", study), {"name": "Operator"})
    assert [one["id"] for one in files.current_file(study)["experts"]] == ["E1", "E3"]
    assert ratings_in(study)["GAUGE"] == {"E1": "M"}
    lead_browser.post(url("studies:restore-seat", study, 2))
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E2": "H"}


def test_comparisons_are_shown_in_either_direction_and_saved(lead, lead_browser):
    study = create(tank(method={"weighting": "pairwise", "pairwise": {"E2": {"E1": 2.5}}}), lead)
    address = url("studies:comparisons", study)
    assert as_shown(lead_browser, address, "E1-E2") == {"E1-E2": "0.4"}
    lead_browser.post(address, {"E1-E2": "3.0"})
    assert files.current_file(study)["method"]["pairwise"] == {"E1": {"E2": 3}}


def test_the_preview_answers_like_the_form_and_stores_nothing(study, seat, lead_browser):
    [question, _] = current_questions(study.panel)
    assert question.meaning in lead_browser.get(url("studies:preview", study)).text
    typed = {"question": question.meaning, "choice": "between", "from": "L"}
    assert lead_browser.post(url("studies:preview", study), typed).json()["fault"] == "Choose both terms."
    assert not seat.drafts.exists()


def test_no_member_sees_a_draft(study, lead_browser, expert):
    expert.save(0, choice="term:H", rationale="Only a first thought")
    for address in (url("studies:panel", study), url("studies:seat", study, 2), url("api:file", study)):
        assert "first thought" not in lead_browser.get(address).text
    assert "In progress" in lead_browser.get(url("studies:panel", study)).text


def test_the_dashboard_is_sent_again_only_when_it_would_differ(study, lead_browser):
    address = url("studies:dashboard", study)
    seen = {"seen": re.search(r"[?;]seen=([\w.-]+)", lead_browser.get(address).text)[1]}
    assert lead_browser.get(address, seen).status_code == 204
    lead_browser.post(url("studies:analyse", study))
    assert lead_browser.get(address, seen).status_code == 200
