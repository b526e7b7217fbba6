"""What an import does to the panel is previewed, stands in History, and can be taken back."""

import json
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.test.utils import CaptureQueriesContext

from elicitation import calibration, consent, own_data, panels, rounds, seats
from elicitation.models import Channel
from elicitation.ratings import ratings_by_round
from studies import files, revisions
from studies.models import PanelChanges, Revision
from tests.people import PROFILE, Expert, browser_of, create, ratings_in, replace, tank, tank_rated, upload, url, work
from tests.studies.imports.pages import words


@pytest.fixture
def bring(preview, confirm):
    def table(kind, cells, **into):
        assert confirm(preview(kind, cells, **into)).status_code == 302

    return table


@pytest.fixture
def undo(lead_browser, study):
    return lambda number, of=study: words(lead_browser.post(url("studies:undo", of, number), follow=True))


@pytest.fixture
def restore(lead_browser, study, confirm):
    def revision(number):
        study.refresh_from_db()
        before = files.current_file(study)
        question = lead_browser.post(
            url("studies:restore", study, number), {"based_on": study.revision_number}, follow=True
        )
        assert "Nothing is saved yet" in question.text and files.current_file(study) == before
        assert confirm(question).status_code == 302
        return words(question)

    return revision


def seed(name, label, answer, **quantiles):
    return {"id": name, "label": label, "answer": answer, "quantiles": quantiles}


def weighed(pairwise, *questions):
    return {"weighting": "pairwise", "pairwise": pairwise, "calibration": {"questions": list(questions)}}


FIRST = tank_rated(
    {"E1": "M", "diver": "H"},
    {"E1": "L", "diver": "L"},
    experts=[{"id": "E1", **PROFILE, "weight": 2}, {"id": "diver", "label": "Diving supervisor", **PROFILE}],
    method=weighed(
        {"E1": {"diver": 3}},
        seed("Q1", "Leaks a year", 5, E1=[1, 4, 9], diver=[2, 3, 4]),
        seed("Q2", "Trips a year", 7, E1=[1, 2, 3]),
        seed("Q3", "Fires a year", 1, E1=[0, 1, 2]),
    ),
)
SECOND = tank_rated(
    {"E1": "VH", "pilot": "VL"},
    {"pilot": "M"},
    experts=[{"id": "E1", **PROFILE, "years": 30, "weight": 5, "reliability": 0.5}, {"id": "pilot", **PROFILE}],
    method=weighed(
        {"pilot": {"E1": 2}},
        seed("Q1", "Leaks a year", 6, E1=[2, 5, 8], pilot=[1, 2, 3]),
        seed("Q2", "Trips a month", 7, E1=[3, 4, 5]),
        seed("Q4", "Spills a year", 2, pilot=[1, 2, 3]),
    ),
)


def test_replacing_says_whom_it_takes_off_the_panel_and_history_says_the_same(lead, lead_browser, confirm):
    study = create(FIRST, lead)
    page = lead_browser.post(url("studies:replace", study), upload(SECOND))
    assert "takes Diving supervisor (E2) off the panel" in words(page)
    for said in ("on the panel → off the panel", "Weight 2 → 5", "Medium → Very high", "Known answer 5 → 6"):
        assert said in words(page)
    confirm(page)
    history = lead_browser.get(url("studies:revision", study, 2))
    before, after = (one.text.split("Changes to the panel")[1].split("</section>")[0] for one in (page, history))
    assert before == after


def test_undo_brings_back_all_that_a_file_changed_and_can_itself_be_undone(lead, undo):
    study = create(FIRST, lead)
    first = files.current_file(study)
    replace(study, SECOND, lead)
    second = files.current_file(study)
    assert "Undone: Replaced" in undo(2, study)
    assert files.current_file(study) == first
    assert "nothing of revision 2 to undo" in undo(2, study)
    undo(3, study)
    assert files.current_file(study) == second


def test_comparisons_that_a_lead_entered_return(study, lead, undo):
    panels.set_comparisons(study.pk, {"E2": {"E1": 5}}, lead)
    replace(study, tank(method={"weighting": "profile", "pairwise": {"E1": {"E2": 3}}}), lead)
    undo(2)
    assert files.current_file(study)["method"]["pairwise"] == {"E2": {"E1": 5}}


def test_tables_of_experts_and_ratings_are_revisions_that_can_be_undone_and_restored(
    study, lead_browser, bring, undo, restore
):
    states = [files.current_file(study)]
    for table, cells in (
        ("experts", "Id,Name,Years,Weight\nE1,Fitter,9,2\ndiver,Diver,3,1"),
        ("ratings", "Event,E1,diver\nGAUGE,VH,L"),
        ("ratings", "Event,E1\nGAUGE,VL"),
    ):
        bring(table, cells)
        states.append(files.current_file(study))
    listed = words(lead_browser.get(url("studies:history", study)))
    assert "2. Imported experts" in listed and "4. Imported ratings" in listed

    assert "also changed the rating by Fitter (E1) on “Gauge sticks”" in undo(3)
    assert "also changed the rating by Diver (E3) on “Gauge sticks”" in undo(2)
    assert files.current_file(study) == states[3]
    undo(4)
    assert files.current_file(study) == states[2]
    assert "on the panel → off the panel" in restore(1)
    assert files.current_file(study) == states[0]
    restore(4)
    assert files.current_file(study) == states[3]


def test_undo_keeps_a_later_import_of_something_else(study, bring, undo):
    bring("ratings", "Event,E1\nGAUGE,VH")
    bring("ratings", "Event,E1\nALARM,VL")
    undo(2)
    assert ratings_in(study) == {"GAUGE": {"E1": "M"}, "ALARM": {"E1": "VL"}}


@pytest.mark.parametrize("way", ["undo", "restore"])
def test_what_an_expert_gave_since_stays(study, lead, bring, undo, restore, way):
    experts = [*tank()["experts"], {"id": "diver", "label": "Diver", **PROFILE, "years": 2}]
    replace(study, tank_rated({"E1": "VH", "diver": "L"}, {"E1": "L", "diver": "L"}, experts=experts), lead)
    Expert(study.panel.seats.get(number=3), lead).rate("H", "L", years=20)
    said = undo(2) if way == "undo" else restore(1)
    assert "stays: the expert “Diver (E3)”, the rating by Diver (E3) on “Gauge sticks”" in said
    assert ratings_in(study) == {"GAUGE": {"E1": "M", "diver": "H"}, "ALARM": {"E1": "L", "diver": "L"}}
    assert files.current_file(study)["experts"][2] == {"id": "diver", "label": "Diver", **PROFILE, "years": 20}


def test_a_calibration_question_that_an_expert_has_answered_since_stays(study, lead, seat, undo):
    questions = [seed("Q1", "Leaks", 5, E1=[1, 2, 3]), seed("Q2", "Trips", 5, E1=[1, 2, 3])]
    replace(study, tank(method={"calibration": {"questions": questions}}), lead)
    calibration.submit(seat, {calibration.questions_of(study.panel)[0]: [4, 5, 6]}, Channel.COPIED)
    assert "Undone in part" in undo(2)
    [left] = files.current_file(study)["method"]["calibration"]["questions"]
    assert (left["id"], left["quantiles"]) == ("Q1", {"E2": [4, 5, 6]})


def test_what_a_lead_did_by_hand_since_stays(study, lead, seat, undo):
    replace(study, tank(experts=[{**tank()["experts"][0], "weight": 3}]), lead)
    seats.update_seat(study.panel.seats.get(number=1), lead, weight=4)
    seats.restore_seat(seat, lead)
    seats.remove_seat(seat, lead, "Has an interest")
    assert "stays: the expert “E1” and the expert “E2”" in undo(2)
    assert [(one["id"], one["weight"]) for one in files.current_file(study)["experts"]] == [("E1", 4)]


def test_a_rating_returns_as_one_of_its_own_round(study, lead, bring, undo):
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)
    bring("ratings", "Event,E1\nGAUGE,VH")
    undo(2)
    [own] = ratings_by_round(study.panel, 2).values()
    assert sorted((rating.answer, rating.round.number) for rating in own.values()) == [("L", 1), ("M", 1)]


def test_the_dashboard_blames_the_panel_for_imported_ratings(study, lead_browser, bring):
    lead_browser.post(url("studies:analyse", study))
    work()
    bring("ratings", "Event,E1\nGAUGE,VH")
    assert "The panel has changed" in words(lead_browser.get(url("studies:dashboard", study)))


@pytest.fixture
def named_imports(study, lead_browser, confirm):
    """Revisions 2 to 5, in which every word that tells who the third expert is holds "Secret"."""
    for table, cells in (
        ("experts", "Id,Name,Title,Education\nSecret-id,Secret name,Secret title,Secret school"),
        ("ratings", "Event,Expert,Rating,Rationale\nGAUGE,Secret-id,VH,Secret reason"),
        ("experts", "Id,Name\nSecret-id,Other Secret"),
        ("ratings", "Event,Expert,Rating,Rationale\nGAUGE,Secret-id,VL,Secret doubt"),
    ):
        sent = upload(cells.encode(), "Secret file.csv") | {"table": table}
        assert confirm(lead_browser.post(url("studies:import", study), sent)).status_code == 302


def history_pages(browser, study):
    study.refresh_from_db()
    numbers = range(1, study.revision_number + 1)
    addresses = [url("studies:history", study), *(url("studies:revision", study, number) for number in numbers)]
    return " ".join(words(browser.get(address)) for address in addresses)


def test_erasure_reaches_the_history_and_undo_revives_no_name(study, lead, lead_browser, named_imports, undo):
    assert all(said in history_pages(lead_browser, study) for said in ("Secret name", "Secret reason", "Secret file"))
    own_data.erase(study.panel.seats.get(number=3), lead)
    undo(5), undo(4)
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E3": "VH"}
    assert "Secret" not in history_pages(lead_browser, study)
    models = [model for app in ("studies", "elicitation") for model in apps.get_app_config(app).get_models()]
    assert "Secret" not in json.dumps([list(model.objects.values()) for model in models], default=str)


def test_an_older_table_finds_an_erased_expert_by_their_former_id(study, lead, named_imports, bring):
    own_data.erase(study.panel.seats.get(number=3), lead)
    bring("experts", "Id,Name,Weight\nSecret-id,Secret name,2")
    bring("ratings", "Event,Expert,Rating,Rationale\nGAUGE,Secret-id,VH,Secret reason")
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E3": "VH"}
    assert "Secret" not in json.dumps(files.current_file(study))


def test_a_confidential_panels_reviewer_reads_nothing_of_the_experts(study, lead, reviewer, named_imports, undo):
    undo(5)
    browser = browser_of(reviewer)
    assert "Very high → Very low" in history_pages(browser, study)
    consent.set_confidential(study.pk, True, lead)
    read = history_pages(browser, study)
    assert "5. Imported ratings" in read
    assert not [secret for secret in ("Secret", "E3", "Very high", "Very low", "Gauge sticks →") if secret in read]


def as_if_made_before_the_upgrade(study, *summaries):
    """History then held a file's name in the summary, and nothing of the panel."""
    PanelChanges.objects.all().delete()
    for number, summary in enumerate(summaries, 1):
        Revision._base_manager.filter(study=study, number=number).update(summary=summary)
    state = MigrationLoader(None).project_state()
    import_module("studies.migrations.0011_earlier_imports").mark_earlier_imports(state.apps, None)


@pytest.mark.parametrize("summary", ["Uploaded second.yaml", "Replaced through the API"])
def test_an_import_from_before_the_upgrade_is_not_said_to_be_undone_in_full(lead, lead_browser, undo, summary):
    study = create(FIRST, lead)
    replace(study, SECOND | {"title": "Second"}, lead)
    as_if_made_before_the_upgrade(study, "Created", summary)
    said = undo(2, study)
    assert "Undone in part" in said and "History does not hold what revision 2 did to the panel" in said
    assert files.current_file(study)["title"] == FIRST["title"]
    assert "what revision 2 did to the panel" in words(lead_browser.get(url("studies:restore", study, 1)))
    assert "did to the panel" not in words(lead_browser.get(url("studies:restore", study, 2)))


@pytest.mark.parametrize("erased", ["before", "after"])
def test_erasure_reaches_the_names_of_files_from_before_the_upgrade(study, lead, seat, lead_browser, undo, erased):
    replace(study, tank(title="Second"), lead), replace(study, tank(title="Third"), lead), undo(3)
    if erased == "before":
        own_data.erase(seat, lead)
    table = "Imported ratings from Secret.csv"
    as_if_made_before_the_upgrade(study, "Uploaded Secret.yaml", "Created", table, f"Undid revision 3: {table}")
    if erased == "after":
        assert "1. Uploaded a file From Secret.yaml" in history_pages(lead_browser, study).replace("From", " From")
        own_data.erase(seat, lead)
    assert "Secret" not in history_pages(lead_browser, study)


def test_undoing_an_edit_reads_no_imported_rating(study, lead, lead_browser):
    revisions.edit(study, lambda now: now | {"title": "Renamed"}, lead, "Renamed", based_on=None)
    with CaptureQueriesContext(connection) as queries:
        lead_browser.post(url("studies:undo", study, 2))
        lead_browser.post(url("studies:restore", study, 2), {"based_on": 3})
    assert not [query for query in queries if '"elicitation_rating"."answer"' in query["sql"]]
    assert (files.current_file(study)["title"], study.revision_number) == ("Renamed", 4)


def delete_event(study, lead, name):
    def change(document):
        return document | {"events": [event for event in document["events"] if event["id"] != name]}

    revisions.edit(study, change, lead, "Deleted", based_on=None)


@pytest.mark.parametrize(
    ("table", "cells", "added"),
    [
        ("events", "Id,Label\nGAUGE,Gauge sticks", {}),
        ("ratings", "Event,E3\nGAUGE,VL", {"E3": "VL"}),
        ("gates", "Id,Type,Parent\nTRIP,OR,LATE\nGAUGE,Basic,TRIP", {}),
    ],
)
def test_an_event_that_is_imported_again_gets_its_ratings_back(lead, preview, confirm, table, cells, added):
    file = tank()
    file["events"][0] |= {"range": [0.001, 0.5], "question": "How often in a year?"}
    study = create(file, lead)
    Expert(study.panel.seats.get(number=2), lead).rate("H", "H")
    rounds.close_round(study.pk, lead)
    delete_event(study, lead, "GAUGE")
    page = preview(table, cells, study)
    assert "ratings of GAUGE come back" in words(page)
    confirm(page)
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E2": "H"} | added


def test_a_file_that_brings_an_event_back_unrated_leaves_it_its_ratings(study, lead):
    delete_event(study, lead, "GAUGE")
    replace(study, tank_rated({}, {"E1": "L"}), lead)
    assert ratings_in(study)["GAUGE"] == {"E1": "M"}


def test_a_corrected_rating_is_listed_as_changed_and_nowhere_else(study, preview, confirm):
    page = preview("ratings", "Event,E1\nGAUGE,VH")
    assert "0 added, 1 changed" in words(page) and "Medium → Very high" in words(page)
    assert "not taken over" not in words(page).lower()
    confirm(page)
    assert ratings_in(study)["GAUGE"] == {"E1": "VH"}


def test_what_is_not_taken_over_for_an_excluded_expert_is_not_written_either(study, lead, preview, confirm):
    first = study.panel.seats.get(number=1)
    before = files.current_file(study)["experts"][0]
    seats.remove_seat(first, lead, "Has an interest")
    for table, cells in (("ratings", "Event,E1,E2\nGAUGE,VH,L"), ("experts", "Id,Years\nE1,40\nE2,3")):
        page = preview(table, cells)
        assert "Not taken over" in page.text
        confirm(page)
    seats.restore_seat(first, lead)
    assert ratings_in(study) == {"GAUGE": {"E1": "M", "E2": "L"}, "ALARM": {"E1": "L"}}
    assert files.current_file(study)["experts"][0] == before


def test_a_table_that_brings_an_expert_back_leaves_them_their_answers(lead, bring):
    study = create(FIRST, lead)
    before = files.current_file(study)
    replace(study, tank(experts=FIRST["experts"][:1], method={"weighting": "pairwise"}), lead)
    bring("experts", "Id\ndiver", into=study)
    assert files.current_file(study) == before
