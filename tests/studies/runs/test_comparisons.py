"""A comparison from its page to the computing child and back."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.models import Panel
from engine.study.problems import StudyError
from engine.study.references import rename
from studies import queueing, revisions
from studies.documents import elements
from studies.library import lifecycle
from studies.models import Comparison, Run
from studies.review.signing import sign
from studies.runs.comparisons import COMPARISONS, comparison_of
from tests.people import browser_of, release_as_pooled, replace, url
from tests.scenarios import analysed, finish_runs, pumps, words_on

PAIR = {"before": 1, "after": 2}


def run_again(study, lead):
    queueing.start(study, lead)
    finish_runs()


def page_of(browser, study, **query):
    browser.get(url("studies:compare", study), PAIR | query)
    for comparison in Comparison.objects.all():
        COMPARISONS.execute(comparison.pk)
    return browser.get(url("studies:compare", study), PAIR | query)


def document_of(browser, study):
    return json.loads(page_of(browser, study, download="").content)


def edit(study, lead, names, change=lambda document: None):
    def apply(document):
        change(document)
        rename(document, names)
        for _, element in elements(document):
            element["id"] = names.get(element["id"], element["id"])
        return document

    study.refresh_from_db()
    revisions.edit(study, apply, lead, "Edited", based_on=study.revision_number)
    run_again(study, lead)


@pytest.fixture
def twice(lead):
    """The pump goes from 0.1 to 0.5, and so the top from 0.28 to 0.6."""
    study, file = analysed(pumps(), lead), pumps()
    file["events"][0] |= {"probability": 0.5, "label": "<b>x</b>"}
    replace(study, file, lead)
    run_again(study, lead)
    return study


def test_the_page_waits_and_then_shows_the_waterfall(twice, lead_browser):
    assert "waiting for a worker" in lead_browser.get(url("studies:compare", twice), PAIR).text
    page = page_of(lead_browser, twice, before=2, after=1)
    assert "The point rose by 0.320, from 0.280 Tolerable to 0.600 Intolerable" in words_on(page)
    assert "Event “<b>x</b>” changed +0.320 100% Interaction 0 Run 2 0.600" in words_on(page)
    assert "<b>x" not in page.text
    assert Comparison.objects.count() == 1


@pytest.mark.parametrize(
    ("after", "message"), [(1, "two different runs"), (9, "has no results"), ("\0", "has no results"), ("", "required")]
)
def test_a_bad_pair_is_refused_beside_its_field(twice, lead_browser, after, message):
    page = lead_browser.get(url("studies:compare", twice), {"before": 1, "after": after})
    assert (page.status_code, message in page.text) == (400, True)


def test_runs_of_two_studies_are_refused(twice, lead):
    with pytest.raises(StudyError, match="different studies"):
        comparison_of(twice.runs.first(), analysed(pumps(), lead).runs.get())


def test_a_run_offers_the_previous_and_the_signed_one(study, lead, lead_browser, reviewer):
    for _ in range(3):
        run_again(study, lead)
    sign(study.runs.get(number=1), reviewer)
    page = lead_browser.get(url("studies:run", study, 3)).text
    assert 'before=2&amp;after=3">Compare with the previous run' in page
    assert 'before=1&amp;after=3">Compare with the signed run' in page
    assert "both runs analysed the same study" in page_of(lead_browser, study).text


def test_ids_that_are_swapped_move_nothing(study, lead, lead_browser):
    run_again(study, lead)
    edit(study, lead, {"GAUGE": "VALVE", "VALVE": "GAUGE", "TOP": "SPILL"})
    document = document_of(lead_browser, study)
    assert [(change["id"], *change["fields"][0].values()) for change in document["changes"]] == [
        ("VALVE", "id", "GAUGE", "VALVE"),
        ("GAUGE", "id", "VALVE", "GAUGE"),
        ("SPILL", "id", "TOP", "SPILL"),
    ]
    assert (document["parts"], document["attributions"][0]["point"]["move"]) == ([], 0)
    assert all(one["before"] == one["after"] for one in document["results"] + document["importance"][0]["events"])


def test_an_event_may_take_the_id_of_a_deleted_one(study, lead, lead_browser):
    def delete_valve(document):
        del document["events"][2]
        document["gates"][1]["inputs"].remove("VALVE")

    run_again(study, lead)
    edit(study, lead, {"GAUGE": "VALVE"}, delete_valve)
    document = document_of(lead_browser, study)
    assert [(change["name"], change["verb"], change["part"]) for change in document["changes"]] == [
        ("Gauge sticks", "changed", None),
        ("LATE", "changed", 0),
        ("Valve stays open", "deleted", 0),
    ]
    assert document["attributions"][0]["point"]["engine"] == 0


def test_a_reviewer_of_a_confidential_study_compares_the_pooled_files(study, expert, lead, lead_browser, reviewer):
    Panel.objects.update(is_confidential=True)
    run_again(study, lead)
    expert.rate("H", "H")
    finish_runs()
    release_as_pooled(study)
    full, pooled = (document_of(browser, study) for browser in (lead_browser, browser_of(reviewer)))
    assert [part["name"] for part in full["parts"]] == ["Expert “E2” added"]
    assert [change["id"] for change in pooled["changes"]] == ["GAUGE", "ALARM"]
    assert pooled["attributions"][0]["point"]["move"] == full["attributions"][0]["point"]["move"]
    assert pooled["attributions"][0]["point"]["engine"] == 0
    assert not any(code in json.dumps(pooled) for code in ("E1", "E2", "Technician"))


def test_a_second_delivery_and_a_lost_worker_change_nothing(twice, lead_browser):
    lead_browser.get(url("studies:compare", twice), PAIR)
    row = Comparison.objects.get()
    lost = COMPARISONS.claim(row.pk)
    assert COMPARISONS.claim(row.pk) is None
    Comparison.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
    COMPARISONS.sweep()
    COMPARISONS.execute(row.pk)
    COMPARISONS.execute(row.pk)
    lost.finish(content="{}")
    row.refresh_from_db()
    assert (row.status, row.attempt, row.losses) == ("done", 2, 1)
    assert row.document["attributions"][0]["point"]["effects"] == pytest.approx([0.32])


def test_one_that_loses_three_workers_fails_and_can_be_tried_again(twice, lead_browser):
    lead_browser.get(url("studies:compare", twice), PAIR)
    for _ in range(3):
        COMPARISONS.claim(Comparison.objects.get().pk)
        Comparison.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
        COMPARISONS.sweep()
    assert "stopped three times during this comparison" in page_of(lead_browser, twice).text
    page = lead_browser.post(url("studies:discard-comparison", twice), PAIR | {"again": ""}, follow=True)
    assert "waiting for a worker" in page.text


def test_cancelling_discards_only_what_is_unfinished(twice, lead, lead_browser):
    lead_browser.get(url("studies:compare", twice), PAIR)
    assert "was cancelled" in lead_browser.post(url("studies:discard-comparison", twice), PAIR, follow=True).text
    assert not Comparison.objects.exists()
    page_of(lead_browser, twice)
    lead_browser.post(url("studies:discard-comparison", twice), PAIR)
    assert Comparison.objects.get().status == Run.Status.DONE
    lifecycle.delete(twice, lead)
    assert not Comparison.objects.exists()
