"""A file, a table or a restore deletes no record unasked, and brings none that cannot have happened."""

import pytest

from engine.formats import XLSX_TYPE, as_workbook
from studies import files
from studies.records import saving
from studies.records.listing import by_handle
from studies.revisions import current_document
from tests.people import create, tank, upload, url, work
from tests.studies.imports.pages import words

OLD, POSTED, OTHER = ({"count": count, "out_of": 40} for count in (1, 2, 3))


def with_records(*records, **valve):
    file = tank()
    file["events"][2] |= {"prior_weight": 60, "records": list(records), **valve}
    return file


def records_of(study):
    events = files.current_file(study)["events"]
    return next((event.get("records", []) for event in events if event["id"] == "VALVE"), None)


def without_valve():
    return tank(events=tank()["events"][:2], gates=[{"id": "TOP", "type": "or", "inputs": ["GAUGE", "ALARM"]}])


@pytest.fixture
def post(study, lead_script):
    def record(fields, event="VALVE"):
        body = fields | {"event": event, "prior_weight": 60}
        assert lead_script.post(url("api:records", study), body, "application/json").status_code == 201

    return record


@pytest.fixture
def put(study, lead_script):
    def file(body, tag=None, kind="application/json", into=study):
        return lead_script.put(url("api:file", into), body, kind, headers={"If-Match": tag} if tag else {})

    return file


@pytest.mark.parametrize("as_sheets", [False, True], ids=["JSON", "workbook"])
def test_an_older_file_keeps_the_records_posted_since(study, post, put, as_sheets):
    dated = OLD | {"date": "2025-03-01T14:30Z", "source": "Proof tests", "id": "007"}
    post(dated)
    old = files.current_file(study) | {"title": "Renamed"}
    post(POSTED), post(POSTED)
    reply = put(as_workbook(old), kind=XLSX_TYPE) if as_sheets else put(old)
    assert reply.json()["notes"] == ["The study keeps 2 records of “Valve stays open”, which the file lacks."]
    assert (reply.json()["title"], records_of(study)) == ("Renamed", [dated, POSTED, POSTED])


def test_kept_records_keep_their_prior_weight_and_outlast_a_chain_of_puts(study, post, put):
    post(POSTED)
    again = put(tank(), put(tank())["ETag"])
    assert again.status_code == 200
    assert (records_of(study), files.current_file(study)["events"][2]["prior_weight"]) == ([POSTED], 60)


def test_records_with_other_ids_join_those_that_are_kept(study, post, put):
    post(POSTED | {"id": "a"})
    assert put(with_records(OTHER | {"id": "b"})).status_code == 200
    assert records_of(study) == [POSTED | {"id": "a"}, OTHER | {"id": "b"}]


@pytest.mark.parametrize("record", [OLD, OLD | {"id": "a"}], ids=["no id", "id"])
def test_an_older_file_brings_back_no_removed_record_unasked(study, lead, lead_script, lead_browser, post, put, record):
    post(record), post(POSTED)
    old = files.current_file(study)
    saving.remove(study, "VALVE", by_handle(current_document(study), "VALVE")[-1][0], lead)
    post(OTHER | {"id": "b"})
    refused = put(old)
    assert (refused.status_code, records_of(study)) == (409, [POSTED, OTHER | {"id": "b"}])
    assert "would bring back 1 record of “Valve stays open”" in refused.json()["errors"][0]["message"]
    assert "brings back 1 record" in words(lead_browser.post(url("studies:replace", study), upload(old)))
    assert put(old, lead_script.get(url("api:file", study))["ETag"]).status_code == 200
    assert records_of(study) == [record, POSTED]


def test_a_file_may_add_a_record_that_equals_one_which_the_study_has(study, post, put):
    post(POSTED), put(tank(title="Renamed"))
    assert put(with_records(POSTED, POSTED)).status_code == 200


def test_undo_does_not_put_later_records_in_another_unit(study, lead_browser, post, put):
    put(a_frequency())
    post(POSTED)
    page = lead_browser.post(url("studies:undo", study, 2), follow=True)
    assert "cannot be undone alone" in words(page) and "unit" in words(page)
    assert files.current_file(study)["events"][2]["unit"] == "per year"


def a_frequency():
    file = without_valve()
    return file | {"events": [*file["events"], {"id": "VALVE", "frequency": 2, "unit": "per year"}]}


@pytest.mark.parametrize(
    ("file", "left"),
    [(with_records(OTHER), [OTHER]), (without_valve(), None), (a_frequency(), [])],
    ids=["perhaps a correction", "no event", "another unit"],
)
def test_records_that_cannot_be_kept_go_only_with_the_tag(study, lead_script, post, put, file, left):
    post(POSTED)
    refused = put(file)
    assert (refused.status_code, refused.json()["errors"][0]["code"]) == (409, "records-differ")
    assert records_of(study) == [POSTED]
    reply = put(file, lead_script.get(url("api:file", study))["ETag"])
    assert "deletes 1 record" in reply.json()["notes"][0]
    assert records_of(study) == left


def test_an_event_takes_its_records_to_a_new_id(study, post, put):
    post(POSTED)
    file = files.current_file(study)
    file["events"][2]["id"] = file["gates"][1]["inputs"][1] = "XV-1"
    assert put(file).status_code == 200
    assert files.current_file(study)["events"][2]["records"] == [POSTED]


def test_the_browser_keeps_records_unless_the_lead_previews_their_deletion(study, lead_browser, post, confirm):
    post(POSTED)
    page = lead_browser.post(url("studies:replace", study), upload(with_records(OTHER)))
    assert "keeps 1 record" in words(page) and "would then count twice" in words(page)
    confirm(page)
    assert records_of(study) == [POSTED]

    page = confirm(lead_browser.post(url("studies:replace", study), upload(tank())), records="preview-deleting")
    assert "Replace the study, and delete 1 record" in words(page) and "2 in 40" in words(page)
    assert records_of(study) == [POSTED]
    confirm(page, records="delete")
    assert records_of(study) == []


def test_restoring_keeps_later_records(study, lead_browser, post, put):
    put(tank(title="Renamed"))
    post(POSTED)
    page = lead_browser.post(url("studies:restore", study, 1), {"based_on": 3}, follow=True)
    assert "keeps 1 record" in words(page)
    assert (files.current_file(study)["title"], records_of(study)) == ("Tank overflow", [POSTED])


def test_restoring_asks_before_it_deletes_an_event_with_records(study, lead_browser, post, put, confirm):
    put(without_valve()), put(tank())
    post(POSTED)
    page = lead_browser.post(url("studies:restore", study, 2), {"based_on": 4}, follow=True)
    assert "Restore, and delete 1 record" in words(page) and records_of(study) == [POSTED]
    post(OTHER)
    assert confirm(page).url == url("studies:history", study)
    assert records_of(study) == [POSTED, OTHER]
    confirm(lead_browser.get(url("studies:restore", study, 2)))
    assert records_of(study) is None


def test_a_table_of_events_keeps_records_and_their_meaning(study, post, preview, confirm):
    post(POSTED)
    confirm(preview("events", "Id,Probability\nVALVE,0.2"))
    assert records_of(study) == [POSTED]
    confirm(preview("events", "Id,Frequency,Unit\nFILL,12,per year"))
    post(POSTED, "FILL")
    assert "would come to mean something else" in preview("events", "Id,Frequency,Unit\nFILL,1,per month").text


IMPOSSIBLE = [OLD | {"date": "2252-03-01"}, OLD | {"date": "0202-03-01"}, {"count": 0.5, "out_of": 2.5}]


@pytest.mark.parametrize("record", IMPOSSIBLE, ids=["future", "year 202", "halves"])
def test_a_file_brings_no_impossible_record_into_a_study(study, lead_browser, put, record):
    reply = put(with_records(OLD, record))
    assert (reply.status_code, reply.json()["errors"][0]["where"]) == (400, "events.VALVE.records")
    assert (
        "Record 2 of event VALVE"
        in lead_browser.post(url("studies:replace", study), upload(with_records(OLD, record))).text
    )
    assert records_of(study) == []


def test_a_study_that_has_such_records_opens_runs_and_marks_them(lead, lead_script, lead_browser, put):
    file = with_records(*IMPOSSIBLE[:2], IMPOSSIBLE[2] | {"id": "a"})
    assert len(lead_script.post(url("api:studies"), file, "application/json").json()["notes"]) == 4
    assert "Correct the records" in lead_browser.post(url("studies:new"), upload(file), follow=True).text
    assert [run.status for run in work()] == ["done"]
    study = create(file, lead)
    assert put(files.current_file(study), into=study).status_code == 200
    retry = IMPOSSIBLE[2] | {"id": "a", "event": "VALVE"}
    assert lead_script.post(url("api:records", study), retry, "application/json").json()["known"] == 1
    assert lead_browser.get(url("studies:records", study), {"id": "VALVE"}).text.count(">Check<") == 3
