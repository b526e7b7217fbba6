"""Who does what, in a report from a file."""

import io
from dataclasses import replace
from datetime import date

import openpyxl

from engine.study.validation import validate
from presentation import register
from presentation.report import file_of
from presentation.report.contents import document_of
from tests.presentation.printed import chapter, docx_rows, packed, pdf_pages, said, subject_of_file

DAY = date(2030, 6, 1)


def owned_tank():
    return {
        "format": 1,
        "title": "Tank",
        "events": [
            {"id": "FILL", "frequency": 2, "unit": "per year"},
            {"id": "GAUGE", "label": "Gauge sticks", "probability": 0.05, "owner": "Instruments"},
            {"id": "SWITCH", "label": "Switch fails", "probability": 0.01},
            {"id": "BUND", "label": "Bund leaks", "probability": 0.1},
            {"id": "CALM", "probability": 0.2, "role": "condition"},
        ],
        "gates": [
            {"id": "TRIP", "label": "No trip", "type": "or", "inputs": ["GAUGE", "SWITCH"], "owner": "Operations"}
        ],
        "event_trees": [
            {
                "id": "OVERFILL",
                "threats": [{"id": "DELIVERY", "initiator": "FILL", "path": ["TRIP"]}],
                "outcomes": [
                    {"id": "HELD", "path": ["not BUND"]},
                    {"id": "SPILL", "path": ["BUND", "not CALM"], "losses": {"EUR": 1e5}},
                    {"id": "CLOUD", "path": ["BUND", "CALM"], "losses": {"EUR": 1e7}},
                ],
            }
        ],
        "appraisal": {"currency": "EUR", "years": 10},
        "measures": [
            {
                "id": "RADAR",
                "label": "Radar gauge",
                "cost": 100,
                "changes": [{"event": "GAUGE", "factor": 0.1}],
                "owner": "instruments",
                "due": "2030-05-31",
                "state": "accepted",
            }
        ],
        "recommendations": [
            {"id": "R1", "label": "Move the offices", "state": "rejected", "reason": "=No room", "due": "2020-01-01"},
            {
                "id": "R2",
                "label": "Drill <yearly>",
                "description": "With the brigade",
                "owner": "Operations",
                "due": "2030-06-01",
            },
            {"id": "R3", "label": "Paint the gauge", "owner": "Instruments", "due": "2020-01-01", "state": "done"},
        ],
    }


def test_entries_stand_by_owner_and_only_open_actions_fall_overdue():
    file = validate(owned_tank())
    entries = register.entries_of(file, file.recommendations)
    assert [(one["owner"], one["id"], one["overdue"]) for one in register.records_of(entries, DAY)] == [
        ("Instruments", "RADAR", True),
        ("Instruments", "R3", False),
        ("Instruments", "GAUGE", False),
        ("Operations", "R2", False),
        ("Operations", "TRIP", False),
        (None, "R1", False),
        (None, "BUND", False),
    ]
    assert register.standing(entries, DAY) == "2 actions are open and 1 is overdue. 1 entry needs an owner."


def test_every_file_has_the_register_and_no_summary_leads_with_what_was_rejected():
    subject = replace(subject_of_file(owned_tank()), register_day=DAY)
    document = document_of(subject)
    assert "The first of 2: Drill <yearly>" in said(document.summary)
    assert all(words in said(chapter(document, "Recommendations")) for words in ("Rejected:", "With the brigade"))
    row = ["Instruments", "Radar gauge Measure RADAR", "31 May 2030 Overdue", "Accepted"]
    assert row in docx_rows(file_of(subject, "docx"))
    assert packed("Drill <yearly> Recommendation 2") in "".join(pdf_pages(file_of(subject, "pdf")))
    sheet = openpyxl.load_workbook(io.BytesIO(file_of(subject, "xlsx")))["Register"]
    assert next(sheet.values) == register.COLUMNS
    assert (sheet["G7"].value, sheet["G7"].data_type, sheet["H2"].value) == ("=No room", "s", True)


def test_a_report_has_no_register_of_barriers_that_nobody_owns():
    file = owned_tank()
    del file["measures"], file["recommendations"], file["events"][1]["owner"], file["gates"][0]["owner"]
    assert register.TITLE not in [one.title for one in document_of(subject_of_file(file)).chapters]


def test_a_long_register_drops_barriers_before_actions():
    barriers = [register.Entry("barrier", f"B{n}", f"B{n}", "A") for n in range(400)]
    _, table = register.blocks(
        [register.Entry("measure", "M", "Last", state="accepted"), *barriers], DAY, is_signed=False
    )
    assert (len(table.rows), "Last" in said(table.rows[-1]), "101 more" in table.note) == (300, True, True)
