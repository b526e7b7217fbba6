"""What a confidential study's reviewers get of its runs, and when."""

import hashlib
import json
from itertools import product, zip_longest

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.http import Http404
from django.test.utils import CaptureQueriesContext

import elicitree
from elicitation import consent, seats
from presentation.blocks import Finding
from presentation.report.contents import document_of
from reports.models import Export
from reports.subject import subject_of
from studies import queueing
from studies.library import lifecycle
from studies.models import Edition, Release
from studies.review import signing
from studies.runs import releasing
from tests.jobs.steps import make_file
from tests.markup import typed_on
from tests.panels import TERMS, barriers, fits, plant
from tests.people import browser_of, create, replace, script_of, url, work

THREE = [["L", "M", "H"], ["VL", "L", "L"], ["M", "M", "H"], ["L", "H", "M"]]
FIVE = [[*given, "M", "L"] for given in THREE]


@pytest.fixture
def study(lead):
    study = create(plant(THREE, "equal"), lead)
    consent.set_confidential(study.pk, True, lead)
    return study


def analysed(study, lead, file=None):
    if file:
        replace(study, file, lead)
    queueing.start(study, lead)
    return work()[-1]


def released(study, lead, file=None):
    run = analysed(study, lead, file)
    assert browser_of(lead).post(url("studies:release", study, run.number)).url == run.get_absolute_url()
    return run


def with_answer(answers, event, expert, term):
    changed = [list(given) for given in answers]
    changed[event][expert] = term
    return changed


def addresses_of(run):
    study, number = run.study, run.number
    return [
        *(url(f"studies:{page}", study, number) for page in ("run", "run-progress", "frozen-file", "sign-off")),
        *(url(f"studies:{page}", study, number) + "?id=X1" for page in ("event", "trace")),
        *(url(f"studies:{page}", study) + f"?run={number}" for page in ("diagram", "diagram-file", "diagram-search")),
        url("reports:report", study) + f"?run={number}",
        url("reports:files", study, number),
        url("reports:file", study, number, "pdf"),
        *(url(f"api:{route}", run) for route in ("run", "results", "comparison", "pdf", "docx", "xlsx", "bundle")),
        url("api:table", run, "events"),
    ]


def files_of(study):
    pages = (url(f"studies:{page}", study) for page in ("download", "workbook", "bif", "open-psa", "open-psa-file"))
    return [*pages, url("studies:table-template", study, "ratings"), url("api:file", study), url("api:bif", study)]


def statuses(browser, addresses):
    return {browser.get(address).status_code for address in addresses}


def test_a_run_does_not_exist_for_a_reviewer_until_it_is_released(study, lead, reviewer):
    run, browser = analysed(study, lead), browser_of(reviewer)
    assert statuses(browser, addresses_of(run)) == {404}
    assert statuses(browser, files_of(study)) == {403}
    assert statuses(browser, [url("api:latest-results", study, "latest")]) == {409}
    assert browser.get(url("api:runs", study)).json()["count"] == 0
    for page in ("studies:dashboard", "studies:runs", "studies:scenarios", "studies:records", "reports:report"):
        assert run.get_absolute_url() not in browser.get(url(page, study)).text
    assert "Nothing is released yet" in browser.get(study.get_absolute_url()).text
    with pytest.raises(Http404):
        signing.sign(run, reviewer)

    releasing.release(run, lead)
    assert statuses(browser, addresses_of(run)) == {200, 202, 302, 409}
    assert statuses(browser, files_of(study)) == {200}
    assert browser.get(url("api:results", run)).text == run.pooled_results
    assert browser.get(url("api:run", run)).json()["released"] == "pooled"
    assert "released run 1" in browser.get(url("studies:audit", study)).text


def test_every_file_stays_that_of_the_release_while_answers_change(study, lead, reviewer):
    first, browser = released(study, lead), browser_of(reviewer)
    texts = [url("api:bif", study), url("studies:bif", study), url("api:file", study), url("studies:download", study)]
    texts.append(url("api:latest-results", study, "latest"))
    before = [browser.get(address).text for address in texts]
    later = analysed(study, lead, plant(with_answer(THREE, 0, 0, "VH"), "equal"))

    assert [browser.get(address).text for address in texts] == before
    assert browser_of(lead).get(texts[0]).text != before[0]
    assert browser.get(url("api:comparison", first), {"before": later.pk}).status_code == 404
    assert browser.get(url("studies:compare", study), {"before": 1, "after": 2}).status_code == 400
    assert "The panel&#x27;s answers changed." in browser.get(first.get_absolute_url()).text
    assert "Newer results appear once a lead releases them." in browser.get(study.get_absolute_url()).text


def test_a_provisional_run_cannot_be_released(study, lead, lead_browser, lead_script):
    seats.add_seat(study.pk, lead)
    run = analysed(study, lead)
    refused = lead_browser.post(url("studies:release", study, run.number))
    assert (refused.status_code, "A provisional run cannot be released" in refused.text) == (409, True)
    assert lead_script.post(url("api:release", run)).json()["errors"][0]["code"] == "provisional"
    assert not Release.objects.exists()


def test_releasing_twice_releases_once_and_a_named_panel_needs_none(study, lead, lead_script):
    run, named = analysed(study, lead), analysed(create(plant(THREE), lead), lead)
    assert [lead_script.post(url("api:release", run)).json()["released"] for _ in range(2)] == ["pooled"] * 2
    assert lead_script.get(url("api:audit", study)).text.count("run-released") == 1
    assert lead_script.post(url("api:release", named)).json()["errors"][0]["code"] == "not-confidential"


def masses(reliability):
    file = plant(THREE, "equal")
    file["events"][0] = {"id": "X1", "masses": {f"E{n}": {"occurs": n / 100, "does_not": 0.9} for n in (1, 2, 3)}}
    file["experts"][0]["reliability"] = reliability
    return file


def weighing(*weights):
    file = plant(FIVE, "given")
    return file | {"experts": [one | {"weight": weight} for one, weight in zip(file["experts"], weights, strict=True)]}


@pytest.mark.parametrize(
    ("file", "danger"),
    [
        (plant(THREE), "do not weigh the same"),
        (weighing(1, 1, 1, 1, 0), "do not weigh the same"),
        (weighing(2, 2, 2, 2, 2), None),
        (masses(0.8), "do not weigh the same"),
        (masses(1), None),
        (plant(with_answer(THREE, 2, 1, "abstain"), "equal"), "Fewer than three experts judged “X3”"),
    ],
)
def test_the_pooled_edition_needs_equal_weights_and_three_answers(study, lead, lead_browser, reviewer, file, danger):
    run = analysed(study, lead, file)
    preview = lead_browser.get(url("studies:release", study, run.number)).text
    edition = releasing.release(run, lead).edition
    assert edition == ("rounded" if danger else "pooled")
    assert f"Reviewers get the {edition} edition" in preview
    assert not danger or danger in preview
    assert ("rounded" in script_of(reviewer).get(url("api:results", run)).json()) == bool(danger)


def renamed(file):
    return json.loads(json.dumps(file).replace('"X1"', '"OTHER"'))


@pytest.mark.parametrize(
    ("later", "edition"),
    [
        (plant(THREE, "equal") | {"title": "Another title"}, "pooled"),
        (plant(with_answer(THREE, 0, 0, "VH"), "equal"), "rounded"),
        (plant([[*given, "M"] for given in THREE], "equal"), "rounded"),
        (plant(FIVE, "equal"), "rounded"),
        (plant([[*given, "H"] for given in FIVE], "equal"), "pooled"),
        (plant([["VH"] * 3, *THREE[1:]], "equal"), "pooled"),
        # Three experts changed something, but each on another event.
        (plant([["VH", "M", "H"], ["VL", "VH", "L"], ["M", "M", "VH"], THREE[3]], "equal"), "rounded"),
    ],
)
def test_a_release_that_differs_by_one_or_two_experts_is_rounded(study, lead, later, edition):
    first = released(study, lead)
    assert released(study, lead, later).release.edition == edition
    assert Release.objects.get(run=first).edition == "pooled"


def test_no_point_is_given_that_would_show_a_newcomers_answer(study, lead, reviewer):
    released(study, lead, plant(FIVE, "equal"))
    run = released(study, lead, plant([[*given, "H"] for given in FIVE], "equal"))
    events = script_of(reviewer).get(url("api:results", run)).json()["events"]
    assert [name for name, figures in events.items() if "point" in figures] == []
    assert "point" in script_of(reviewer).get(url("api:results", run)).json()["gates"]["TOP"]


@pytest.mark.parametrize("rated", [1, 2])
def test_no_result_can_be_solved_for_a_newcomers_answers_beside_a_pooled_release(study, lead, reviewer, rated):
    def with_newcomer(terms):
        return plant([[*given, term] for given, term in zip_longest(FIVE, terms, fillvalue="abstain")], "equal")

    released(study, lead, plant(FIVE, "equal"))
    given = ["H", "VL"][:rated]
    shown = script_of(reviewer).get(url("api:results", released(study, lead, with_newcomer(given)))).json()

    def fits_the_top(terms):
        top, figures = shown["gates"]["TOP"], elicitree.analyse(with_newcomer(terms))["gates"]["TOP"]
        return fits(figures["point"], top.get("point"), top.get("point_within")) and fits(
            figures["fuzzy"]["value"], top.get("fuzzy", {}).get("value"), top.get("fuzzy", {}).get("within")
        )

    # The reviewer has the others' pooled answers, and tries other terms for the newcomer.
    assert fits_the_top(given)
    for event in range(rated):
        others = (terms for terms in product(TERMS, repeat=rated) if terms[event] != given[event])
        assert any(map(fits_the_top, others)), f"The newcomer's answer on X{event + 1} is certain."
    assert ["point" in one for one in shown["events"].values()] == [event >= rated for event in range(4)]


@pytest.mark.parametrize(("events", "given"), [(2, "withheld"), (3, "point_within"), (4, "point")])
def test_a_figure_needs_four_answers_of_an_expert_who_judged_alone(study, lead, reviewer, events, given):
    run = released(study, lead, plant([terms[:1] for terms in THREE[:events]]))
    top = script_of(reviewer).get(url("api:results", run)).json()["gates"]["TOP"]
    assert (top.keys() & {"withheld", "point_within", "point"}, "verdict" in top) == ({given}, True)


def test_a_reviewers_records_page_asks_once_for_the_edition(study, lead, reviewer):
    file = plant(FIVE)
    released(study, lead, file | {"events": [event | {"prior_weight": 10} for event in file["events"]]})
    browser = browser_of(reviewer)
    with CaptureQueriesContext(connection) as queries:
        assert browser.get(url("studies:records", study)).status_code == 200
    assert sum('FROM "studies_release"' in query["sql"] for query in queries) == 1


def test_a_lead_is_not_told_to_issue_the_pooled_files_of_a_provisional_run(study, lead, lead_browser):
    seats.add_seat(study.pk, lead)
    run = analysed(study, lead)
    page = lead_browser.get(url("reports:report", study)).text
    assert ("Pooled edition, to issue" in page, "would show the awaited answers" in page) == (False, True)
    assert "Release the run" not in page
    assert "leads only" in str(document_of(subject_of(run, Edition.POOLED)).cover)


def test_the_same_answers_are_not_given_pooled_after_they_were_given_weighted(study, lead):
    released(study, lead, plant(FIVE))
    [danger] = released(study, lead, plant(FIVE, "equal")).release.dangers
    assert "pooled in another way in released run 1" in danger


def test_the_rounded_edition_has_no_file_trace_or_comparison(study, lead, reviewer):
    released(study, lead)
    run, browser = released(study, lead, plant(FIVE)), browser_of(reviewer)
    refused = [
        *files_of(study),
        *(url(f"studies:{page}", study, 2) + "?id=X1" for page in ("event", "trace", "frozen-file")),
        url("studies:diagram", study) + "?run=2",
        *(url("reports:file", study, 2, kind) for kind in ("bundle", "charts")),
        *(address + "?edition=pooled" for address in (url("reports:file", study, 2, "pdf"), url("api:xlsx", run))),
        *(url("api:table", run, table) for table in ("importance", "cut-sets", "variations", "scenarios")),
        *(url(f"api:{route}", run) for route in ("bundle", "comparison")),
    ]
    assert statuses(browser, refused) == {403}
    assert browser.get(url("studies:compare", study), {"before": 1, "after": 2}).status_code == 400
    assert browser.get(url("api:run", run)).json()["sha256"] == ""
    assert not Export.objects.exists()


def test_a_reviewer_signs_the_full_hashes_of_a_run_that_they_see_rounded(study, lead, reviewer):
    run, browser = released(study, lead, plant(FIVE)), browser_of(reviewer)
    address = url("studies:sign-off", study, 1)
    assert browser.post(address, typed_on(browser.get(address), "confirmed") | {"confirmed": "on"})
    signed = run.sign_offs.get()
    salted = hashlib.sha256((signed.salt + run.results).encode()).hexdigest()
    assert signed.particulars["full"]["results"] == salted
    page = browser.get(address).text
    assert signed.sha256 in page
    assert [one for side in ("full", "pooled") for one in signed.particulars[side].values() if one in page] == []
    assert set(Export.objects.values_list("edition", flat=True)) == {"full", "rounded"}


def test_a_lead_is_told_what_the_pooled_files_reveal_and_can_have_them(study, lead, lead_browser):
    run = released(study, lead, plant(THREE))
    address = url("reports:file", study, 1, "bundle") + "?edition=pooled"
    page = lead_browser.get(url("reports:report", study)).text
    places = [page.index(words) for words in ("Rounded edition, to issue", "do not weigh the same", "anyway", address)]
    assert places == sorted(places)
    lead_browser.post(address)
    make_file(Export.objects.get().pk)
    assert lead_browser.get(address)["Content-Disposition"].endswith('-pooled-bundle.zip"')
    assert elicitree.analyse(json.loads(run.pooled_file))["gates"]["TOP"]["point"] > 0


def test_a_run_signed_while_the_panel_was_named_stays_in_reach(lead, outsider):
    study = create(plant(THREE), lead)
    study.memberships.create(user=outsider, role="reviewer")
    signed = analysed(study, lead)
    analysed(study, lead)
    signing.sign(signed, outsider)
    consent.set_confidential(study.pk, True, lead)
    listed = script_of(outsider).get(url("api:runs", study)).json()["results"]
    assert [(run["id"], run["released"]) for run in listed] == [(str(signed.pk), "rounded")]


def test_runs_signed_before_there_were_releases_count_as_released_in_the_order_of_signing(study, lead, reviewer):
    first, unsigned = released(study, lead), analysed(study, lead)
    second = released(study, lead, plant(with_answer(THREE, 0, 0, "VH"), "equal"))
    for run in (second, first):
        signing.sign(run, reviewer)
    Release.objects.all().delete()
    loader = MigrationExecutor(connection).loader
    loader.get_migration("studies", "0008_releases").operations[-1].code(loader.project_state().apps, None)

    script = script_of(reviewer)
    listed = script.get(url("api:runs", study)).json()["results"]
    assert [(run["number"], run["released"]) for run in listed] == [(3, "pooled"), (1, "rounded")]
    assert script.get(url("api:run", unsigned)).status_code == 404


def test_making_a_reviewer_a_lead_asks_first(study, reviewer, lead_browser):
    assert (
        "A lead sees every expert of this confidential panel" in lead_browser.get(url("studies:settings", study)).text
    )


@pytest.mark.parametrize("is_copy_first", [False, True])
def test_a_copy_of_the_panel_is_judged_beside_the_originals_releases(study, lead, is_copy_first):
    copy = lifecycle.copy(lifecycle.copy(study, "Copy", lead, with_panel=True), "Its copy", lead, with_panel=True)
    first, second = (copy, study) if is_copy_first else (study, copy)
    released(first, lead, plant(THREE))
    [danger] = released(second, lead).release.dangers
    assert "pooled in another way in released run 1 of a study with the same panel" in danger


def test_a_rounded_report_leads_with_the_figure_that_it_has_and_keeps_its_unit(study, lead):
    file = barriers(THREE)
    file["method"]["headline"] = "fuzzy"
    file["events"][0] |= {"range": [0.001, 1], "unit": "per year"}
    summary = document_of(subject_of(released(study, lead, file), Edition.ROUNDED)).summary
    findings = [block for block in summary.blocks if isinstance(block, Finding)]
    assert [one.figure.endswith(" per year") for one in findings] == [True] * 3
    assert findings[0].detail == "The fuzzy value is shown."
