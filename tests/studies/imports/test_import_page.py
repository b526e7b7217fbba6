"""Importing a table into a study, through the page."""

import pytest

from accounts.models import AuditEntry
from elicitation import seats
from engine.formats import XLSX_TYPE
from engine.formats.tables.reading import TABLES
from studies import files, revisions
from studies.library.blanks import BLANKS
from studies.models import Study
from tests.people import ratings_in, upload, url, work
from tests.studies.imports.pages import Carried, words


def keys_of(study):
    study.refresh_from_db()
    return {event["id"]: event["key"] for event in revisions.current_document(study)["events"]}


def test_a_preview_saves_nothing_and_the_import_does_what_it_said(study, preview, confirm):
    before, keys, entries = files.current_file(study), keys_of(study), AuditEntry.objects.count()
    page = preview("events", "Id\tLabel\tProbability\tColor\ngauge\t<b>Jams\nVALVE\t\t2%\nALARM\nSEAL\t\t0,5")
    for said in ("1 added, 2 changed, 1 unchanged", "Probability 0.01 → 0.02", "Gauge sticks → <b>Jams", "“Color”"):
        assert said in words(page)
    assert (files.current_file(study), AuditEntry.objects.count()) == (before, entries)

    assert confirm(page).url == url("studies:model", study)
    events = files.current_file(study)["events"]
    assert (events[0]["label"], events[2]["probability"], events[3]["probability"]) == ("<b>Jams", 0.02, 0.5)
    assert keys.items() < keys_of(study).items()
    assert ratings_in(study) == {"GAUGE": {"E1": "M"}, "ALARM": {"E1": "L"}}
    assert study.revision.summary == "Imported events from pasted cells"


def test_one_bad_cell_refuses_all_and_keeps_what_was_pasted(study, preview):
    page = preview("events", "Id;Probability\nSEAL;0,5\nVALVE;1,000")
    assert "Cell B3" in page.text and "SEAL;0,5" in page.text and "apply" not in Carried(page).fields
    assert list(keys_of(study)) == ["GAUGE", "ALARM", "VALVE"]


def test_a_study_that_changed_since_the_preview_refuses_the_import(study, preview, confirm, expert):
    page = preview("ratings", "Event,E2\nGAUGE,H")
    expert.rate("VL", "VL")
    again = confirm(page)
    assert (again.status_code, ratings_in(study)["GAUGE"]["E2"]) == (409, "VL")
    assert "Nothing was imported" in again.text and "Very low, not the table's High" in words(again)


def test_what_an_expert_gave_stays(study, preview, confirm, expert):
    expert.rate("VL", "VL")
    confirm(preview("ratings", "Event,E1,E2\nGAUGE,VH,VH"))
    assert ratings_in(study) == {"GAUGE": {"E1": "VH", "E2": "VL"}, "ALARM": {"E1": "L", "E2": "VL"}}
    page = preview("experts", "Id,Name,Years\nE2,Shift lead,40")
    assert "Years 12, not the table's 40" in words(page)
    confirm(page)
    expert.seat.refresh_from_db()
    assert (expert.seat.name, expert.seat.years, expert.seat.removed_at) == ("Shift lead", 12, None)


def test_a_removed_expert_stays_off_the_panel_and_keeps_their_code(study, lead, seat, preview, confirm):
    seats.update_seat(seat, lead, name="Shift lead")
    seats.remove_seat(seat, lead)
    page = preview("experts", "Name,Years\nshift lead,3\nDiving supervisor,9")
    assert "1 added, 0 changed" in words(page) and "stays off it" in page.text
    confirm(page)
    assert [str(one) for one in seats.active_seats(study.panel)] == ["E1", "Diving supervisor (E3)"]


def test_giving_a_rated_event_a_value_warns_of_the_answers(preview, expert):
    expert.rate("VL", "VL")
    said = words(preview("events", "Id,Probability\nGAUGE,0.1"))
    assert "no longer count" in said and "2 ratings by the panel → none" in said


def test_numbers_are_asked_about_for_each_table_anew(study, preview, confirm):
    asking = preview("ratings", b"Event;E2\nGAUGE;0,01")
    assert asking.text.count('type="radio"') == 2 and "checked" not in asking.text
    assert "One question first" in confirm(asking, table="ratings").text
    page = confirm(asking, table="ratings", numbers="probability")
    assert "One question first" in confirm(page, apply="", pasted="Event;E2\nALARM;0,5").text
    assert "One question first" in confirm(confirm(page, back=""), table="ratings").text
    confirm(page)
    assert ratings_in(study)["GAUGE"]["E2"] == {"probability": [0.01, 0.01, 0.01]}


@pytest.mark.parametrize("kind", BLANKS)
def test_a_blank_study_takes_tables_in_any_order(lead_browser, preview, confirm, kind):
    lead_browser.post(url("studies:new"), {"kind": kind, "title": "Blank"})
    blank = Study.objects.get(panel__title="Blank")
    assert lead_browser.get(url("studies:workbook", blank)).status_code == 200
    gates = preview("gates", "Id;Type;Inputs\nSPILL;AND;Gauge sticks, valve", blank)
    assert "Still needed afterwards" in gates.text
    for table, cells in (
        (None, None),
        ("events", "Id,Label,Probability\nG1,Gauge sticks,\nVALVE,,0.5"),
        ("ratings", "Event,Shift lead\nGauge sticks,Medium\nAlarm is missed,Low"),
        ("experts", "Name,Title,Years,Education\nSHIFT LEAD,engineer,12,master"),
    ):
        assert confirm(preview(table, cells, blank) if table else gates).status_code == 302
    file = files.current_file(blank)
    assert file["gates"][-1] == {"id": "SPILL", "type": "and", "inputs": ["G1", "VALVE"]}
    assert ratings_in(blank) == {"G1": {"E1": "M"}, "ALARM-IS-MISSED": {"E1": "L"}}
    assert file["experts"] == [
        {"id": "E1", "label": "Shift lead", "title": "Engineer", "years": 12, "education": "Master"}
    ]
    assert lead_browser.get(url("studies:model", blank)).status_code == 200


@pytest.mark.parametrize("table", TABLES)
def test_the_studys_own_workbook_and_templates_change_nothing(study, lead_browser, preview, table):
    assert f'value="{table}" selected' in lead_browser.get(url("studies:import", study), {"table": table}).text
    workbook = lead_browser.get(url("studies:workbook", study)).content
    assert "0 added, 0 changed" in words(preview(table, workbook))
    template = lead_browser.get(url("studies:table-template", study, table)).content
    assert ("no ratings below" if table == "ratings" else "0 added, 0 changed") in words(preview(table, template))


def test_a_workbook_makes_the_same_study_by_form_and_by_api(study, lead_browser, lead_script):
    workbook = lead_browser.get(url("studies:workbook", study))
    assert (workbook["Content-Type"], "tank-overflow.xlsx" in workbook["Content-Disposition"]) == (XLSX_TYPE, True)
    assert lead_browser.post(url("studies:new"), upload(workbook.content, "tank.xlsx")).status_code == 302
    assert lead_script.post("/api/v1/studies/", workbook.content, content_type=XLSX_TYPE).status_code == 201
    assert [files.current_file(one) for one in Study.objects.all()] == [files.current_file(study)] * 3
    assert [run.status for run in work()] == ["done"]


def test_the_preview_shows_rates_and_times_as_converted(study, preview, confirm):
    page = preview("events", "Id;Rate (per year);Test interval (months)\nSEAL;0,876;6")
    assert "Rate 0.0001" in words(page) and "Test interval 4380" in words(page)
    confirm(page)
    assert files.current_file(study)["events"][3] == {"id": "SEAL", "rate": 1e-4, "test_interval": 4380}


def test_the_preview_says_what_may_not_be_meant(preview):
    assert "“MSc” of Diver is not in the score table" in words(preview("experts", "Id,Name,Education\nE9,Diver,MSc"))
    said = words(preview("events", "ID,Description,Probability\nInstruments\nLT-101,Level reads low,0.1"))
    assert "1 added" in said and "Description as the label" in said and "“Instruments” looks like the heading" in said


def test_a_list_with_parents_is_saved_as_gates_and_events(study, preview, confirm):
    confirm(preview("gates", "ID,Type,Parent\nTRIP,OR,TOP\nLT-101,Basic,TRIP\nXV-102,Basic,TRIP"))
    gates = {gate["id"]: gate["inputs"] for gate in files.current_file(study)["gates"]}
    assert (gates["TOP"][-1], gates["TRIP"]) == ("TRIP", ["LT-101", "XV-102"])
    assert list(keys_of(study))[3:] == ["LT-101", "XV-102"]


def test_a_long_preview_lists_the_first_of_each_kind_and_counts_the_rest(study, preview, confirm):
    page = preview("ratings", "Event;E1;Ada\n" + "\n".join(f"N{number};L;M" for number in range(150)))
    said = words(page)
    assert "451 added, 0 changed" in said and "And 50 more events and 200 more ratings, which the import adds" in said
    assert "Expert Seat on the panel" in said and "N99 Event" in said and "N100 Event" not in said
    assert page.text.count('<th scope="row">') == 201

    confirm(page)
    assert ratings_in(study)["N149"] == {"E1": "L", "Ada": "M"}
    again = preview("ratings", "Event;E1\n" + "\n".join(f"N{number};L" for number in range(150)))
    assert "Show 100 of 150" in words(again)


def test_a_preview_counts_the_notes_that_it_leaves_out(study, preview, confirm):
    confirm(preview("events", "Id;Probability\n" + "\n".join(f"N{number};0,5" for number in range(130))))
    said = words(preview("ratings", "Event;E1\n" + "\n".join(f"N{number};L" for number in range(130))))
    assert said.count("has a probability of its own") == 100 and "And 30 more notes on the table." in said
