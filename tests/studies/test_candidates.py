"""Candidates on a server: before their ratings, once those arrive, and after their measure is adopted."""

import json
import re
from html import unescape

import pytest

from elicitation import rounds
from elicitation.questions import current_questions
from studies import files, queueing, revisions
from studies.editing import saving
from studies.editing.adopting import CannotAdopt, adopted
from studies.status import full_status, rating_status, why_out_of_date
from tests.editor import Panel, stored
from tests.markup import words_on
from tests.people import PROFILE, Expert, browser_of, create, ratings_in, tank_rated, url, work
from tests.studies.runs.test_comparisons import page_of
from tests.studies.runs.test_tracing import checked

BOTH = {"E1": "M", "E2": "L"}
RENEW = {"id": "renew", "label": "A new valve", "changes": [{"event": "VALVE", "like": "NEW", "factor": 0.5}]}
SECOND = {"id": "second", "changes": [{"guard": "GAUGE", "by": "NEW"}]}


def with_candidate(ratings, *measures):
    experts = [{"id": id} | PROFILE for id in BOTH]
    file = tank_rated(BOTH, BOTH, experts=experts, appraisal={"currency": "EUR", "years": 5})
    file["events"].append({"id": "NEW", "label": "New valve fails", "description": "Type B.", "ratings": ratings})
    return file | {"measures": list(measures or [RENEW])}


def analysed(study, lead):
    queueing.start(study, lead)
    run = work()[-1]
    return run, json.loads(run.results)


def adopt(study, lead, id):
    saving.save(study, study.revision_number, adopted(stored(study), id), lead, "Adopted")


def test_todays_results_do_not_wait_for_a_candidate(lead, lead_browser):
    study = create(with_candidate({}), lead)
    assert not (full_status(study).is_blocked or rating_status(study).is_blocked)
    run, results = analysed(study, lead)
    assert (run.awaited, run.counted_seats, run.partial_seats) == ([], 2, 0)
    assert [one["code"] for one in results["warnings"]] == ["measure-awaits-ratings"]
    words = words_on(lead_browser.get(url("studies:dashboard", study)))
    assert "Up to date" in words
    assert "Nobody is being asked" not in words
    assert files.current_file(study)["measures"][0]["changes"] == RENEW["changes"]

    expert = Expert(study.panel.seats.first(), lead)
    expert.save(2, choice="term:VL")
    expert.submit()
    assert why_out_of_date(run) == ["The ratings of “New valve fails” changed."]
    [later] = work()
    assert (later.awaited, later.experts_in_words) == ([], "1 of 2 experts in full, 1 in part")
    assert list(json.loads(later.results)["measures"]) == ["renew"]
    assert json.loads(later.results)["gates"]["TOP"]["point"] == results["gates"]["TOP"]["point"]


def test_a_confidential_run_is_released_while_a_candidate_awaits_ratings(lead, lead_browser, reviewer):
    study = create(with_candidate({}, RENEW, {"id": "less", "changes": [{"event": "VALVE", "factor": 0.5}]}), lead)
    study.memberships.create(user=reviewer, role="reviewer")
    study.panel.is_confidential = True
    study.panel.save(update_fields=["is_confidential"])
    release = url("studies:release", study, analysed(study, lead)[0].number)
    assert "Fewer than three experts" in words_on(lead_browser.get(release))
    lead_browser.post(release)

    words = words_on(browser_of(reviewer).get(url("studies:dashboard", study)))
    assert "these results are rounded" in words
    assert "is left out of the choice until the panel has rated “New valve fails”" in words


def test_a_candidate_that_comes_after_the_round_can_be_asked_alone(lead, lead_browser):
    study = create(with_candidate({}), lead)
    rounds.close_round(study.pk, lead)
    work()
    page = lead_browser.get(url("studies:dashboard", study))
    assert "Nobody is being asked about “New valve fails”" in words_on(page)
    form = lead_browser.get(unescape(re.search('href="([^"]*)">Open a round', page.text)[1])).context["form"]
    assert form["events"].value() == [stored(study, "NEW")["key"]]


@pytest.mark.parametrize(
    "measures",
    [
        [RENEW],
        [RENEW, SECOND],
        [RENEW | {"changes": [{"event": "VALVE", "like": "ALARM"}, {"event": "ALARM", "factor": 2}]}],
    ],
    ids=["alone", "shared", "of today"],
)
def test_ratings_go_on_counting_after_adoption_and_undo_brings_all_back(measures, lead, lead_browser):
    study = create(with_candidate({"E1": "VL", "E2": "L"}, *measures), lead)
    rounds.open_round(study.pk, lead)
    before, ratings = stored(study), ratings_in(study)
    meanings = {one.meaning for one in current_questions(study.panel)}
    promise = analysed(study, lead)[1]["measures"]["renew"]["values"]["TOP"]

    adopt(study, lead, "renew")
    assert {one.meaning for one in current_questions(study.panel)} == meanings
    run, results = analysed(study, lead)
    assert results["gates"]["TOP"]["fuzzy"]["value"] == pytest.approx(promise["fuzzy"]["value"], rel=1e-9)
    for id in results["events"]:
        figures = checked(lead_browser.get(url("studies:trace", study, run.number), {"id": id}, follow=True))
        if "factor" in stored(study, id):
            assert figures["Point"] == pytest.approx(results["events"][id]["point"], rel=1e-4)
    assert "The model" in words_on(page_of(lead_browser, study, before=run.number - 1, after=run.number))

    lead_browser.post(url("studies:undo", study, study.revision_number))
    assert (stored(study), ratings_in(study)) == (before, ratings)


def test_the_form_of_an_event_keeps_what_adoption_left_and_shows_a_factor_only_if_set(lead, lead_browser):
    study = create(with_candidate(BOTH, RENEW, SECOND), lead)
    assert "factor" not in Panel(lead_browser, study, id="VALVE").values
    adopt(study, lead, "renew")
    Panel(lead_browser, study, id="VALVE").save(label="Renamed")
    assert stored(study, "VALVE").items() >= {"same_as": "NEW", "factor": 0.5}.items()
    assert "factor" in Panel(lead_browser, study, id="VALVE").send(factor="-1")
    assert "gives to “Renamed”" in " ".join(Panel(lead_browser, study, id="NEW", delete="").consequences)
    Panel(lead_browser, study, id="VALVE").save(value="probability", number="0.1", factor="")
    assert stored(study, "VALVE").keys() == {"id", "key", "label", "probability"}


def test_a_draft_is_completed_first(lead):
    document = revisions.current_document(create(with_candidate(BOTH), lead))
    del document["events"][2]["probability"]
    with pytest.raises(CannotAdopt, match="Complete the model"):
        adopted(document, "renew")
