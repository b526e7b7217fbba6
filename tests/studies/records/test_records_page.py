import datetime
import html
import io
import re

import openpyxl
import pytest

from engine.formats.tables.records import as_iso
from studies import revisions
from studies.editor import history
from tests.markup import faults_on, typed_on
from tests.people import browser_of, upload, url, work
from tests.processes import ROOT
from tests.studies.imports.pages import Carried


def valve(study):
    study.refresh_from_db()
    return revisions.current_model(study).elements["VALVE"]


def counts(study):
    return [(record.count, record.out_of, record.date) for record in valve(study).records]


@pytest.fixture
def page(study):
    return url("studies:records", study) + "?id=VALVE"


@pytest.fixture
def add(page, lead_browser):
    lead_browser.post(page, {"do": "weigh", "prior_weight": "60"})
    return lambda count, out_of, **more: lead_browser.post(page, {"count": count, "out_of": out_of} | more)


def links_to_records(browser, page):
    found = re.findall(r'href="\?([^"]*record=[^"#]*)#record', browser.get(page).text)
    return [f"{page.partition('?')[0]}?{html.unescape(query)}" for query in found]


def test_there_is_no_default_weight(study, page, lead_browser):
    assert not typed_on(lead_browser.get(page), "prior_weight").get("prior_weight")
    assert "Give a prior weight" in lead_browser.post(page, {"count": "1", "out_of": "4"}).text
    assert "is below 0" in lead_browser.post(page, {"do": "weigh", "prior_weight": "-1"}).text
    assert (valve(study).prior_weight, study.revision_number) == (None, 1)


def test_a_few_records_without_a_failure_give_half_of_one_and_a_wide_range(study, page, lead_browser):
    lead_browser.post(page, {"prior_weight": "0", "count": "0", "out_of": "5"})
    work()
    text = lead_browser.get(page).text
    # Half a failure in 5 + 1 demands, and up to 1 − 0.05^(1/5).
    assert "0.0833</a>, with a fuzzy range of 0 to 0.451." in text
    assert "no lower than half a failure" in text
    assert "0 to 0.451" in lead_browser.get(url("studies:records", study)).text


def test_a_record_moves_the_value_and_a_reviewer_reads_it(study, page, add, reviewer):
    add("1", "40", date="1 Mar 2025", source="<b>Tests</b>")
    assert counts(study) == [(1, 40, "2025-03-01")]
    browser = browser_of(reviewer)
    assert "Not analysed yet" in browser.get(url("studies:records", study)).text
    work()
    assert "0.0160" in browser.get(url("studies:records", study)).text
    text = browser.get(page).text
    assert "&lt;b&gt;Tests" in text and "0.0160" in text and "1 Mar 2025" in text
    assert 'name="do"' not in text


@pytest.mark.parametrize(
    ("field", "typed", "said"),
    [
        ("count", "41", "more than the 40 demands"),
        ("out_of", "1,000", "holds a comma"),
        ("date", "01/02/2024", "could be 2 January or 1 February"),
        ("date", "2252-03-01", "is in the future"),
        ("date", "0202-03-01", "is before 1900"),
        ("count", "0.5", "not a whole number of failures"),
        ("out_of", "2.5", "not a whole number of demands"),
    ],
)
def test_an_error_stands_beside_its_field_with_what_was_typed(study, add, field, typed, said):
    reply = add(**{"count": "1", "out_of": "40", field: typed})
    assert list(faults_on(reply)) == [field]
    assert said in reply.text and f'value="{typed}"' in reply.text
    assert counts(study) == []


def test_a_correction_finds_its_record_after_others_have_changed(study, page, add, lead, lead_browser):
    add("1", "10"), add("2", "20")
    second, first = links_to_records(lead_browser, page)
    add("3", "30")
    lead_browser.post(first, {"do": "remove"})
    lead_browser.post(second, {"count": "0", "out_of": "20"})
    assert counts(study) == [(0, 20, None), (3, 30, None)]
    assert "in the meantime" in lead_browser.post(second, {"count": "9", "out_of": "20"}, follow=True).text
    history.undo(study, study.revision, lead)
    assert counts(study) == [(2, 20, None), (3, 30, None)]


def test_remove_pressed_twice_takes_one_of_two_equal_records(study, page, add, lead_browser):
    add("1", "10"), add("1", "10")
    link = links_to_records(lead_browser, page)[0]
    for _ in range(2):
        lead_browser.post(link, {"do": "remove"})
    assert counts(study) == [(1, 10, None)]


def test_a_weight_typed_beside_a_record_is_saved_with_it(study, add):
    add("1", "40", prior_weight="200", do="save")
    assert (valve(study).prior_weight, counts(study)) == (200, [(1, 40, None)])


def test_the_first_weight_and_record_go_together_or_not_at_all(study, page, lead_browser):
    typed = {"prior_weight": "60", "count": "41", "out_of": "40", "do": "save"}
    reply = lead_browser.post(page, typed)
    assert "more than the 40 demands" in reply.text and 'value="60"' in reply.text
    assert (valve(study).prior_weight, study.revision_number, study.runs.count()) == (None, 1, 0)
    lead_browser.post(page, typed | {"count": "1"})
    assert (valve(study).prior_weight, counts(study)) == (60, [(1, 40, None)])


def test_saving_the_weight_leaves_a_typed_record_in_its_fields(study, add):
    reply = add("1", "40", source="Proof tests", prior_weight="200", do="weigh")
    assert 'value="Proof tests"' in reply.text and "The prior weight is saved" in reply.text
    assert (valve(study).prior_weight, counts(study)) == (200, [])


def test_enter_in_the_weights_field_saves_it_without_a_record(study, add):
    assert add("", "", prior_weight="200").status_code == 302
    assert (valve(study).prior_weight, counts(study)) == (200, [])


def test_a_weight_left_as_shown_does_not_overwrite_a_newer_one(study, add):
    add("1", "40", **{"prior_weight": "10", "initial-prior_weight": "10"})
    assert (valve(study).prior_weight, counts(study)) == (60, [(1, 40, None)])


def test_a_weight_can_be_cleared_once_no_record_needs_it(study, page, add, lead_browser):
    cleared = {"prior_weight": "", "initial-prior_weight": "60"}
    assert "Give a prior weight" in add("1", "40", **cleared).text
    add("1", "40")
    assert "Remove the records first" in lead_browser.post(page, cleared | {"do": "weigh"}).text
    lead_browser.post(links_to_records(lead_browser, page)[0], {"do": "remove"})
    assert valve(study).prior_weight == 60
    assert "The prior weight is removed" in lead_browser.post(page, cleared | {"do": "weigh"}, follow=True).text
    assert valve(study).prior_weight is None


@pytest.fixture
def bring(study, lead_browser):
    return lambda query="", **data: lead_browser.post(url("studies:import-records", study) + query, data)


def confirmation(preview):
    # With its token, a form that is sent again would get the first reply.
    return {name: value for name, value in Carried(preview).fields.items() if name != "csrfmiddlewaretoken"}


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("Event,Count,Out of", 10_001, "has 10,001 rows, over the limit of 10,000"),
        ("Event,Count,Out of", 40_000, "has 40,000 rows, over the limit of 10,000"),
        ("Time,Tag,Reading", 11_000, "The table has no header"),
    ],
)
def test_a_long_table_is_refused(study, bring, header, rows, said):
    assert said in bring(pasted=f"{header}\n" + "VALVE,0,1\n" * rows).text
    assert counts(study) == []


def test_the_table_of_the_docs_is_previewed_imported_and_known_the_next_time(study, bring):
    table = re.search(r"```csv\n(.*?)```", (ROOT / "docs" / "formats.md").read_text(), re.DOTALL)[1]
    preview = bring(pasted=table)
    assert "2 new records" in preview.text and counts(study) == []
    assert bring(**confirmation(preview)).status_code == 302
    assert (counts(study), valve(study).prior_weight) == ([(1, 40, "2025-03-01"), (0, 25, "2025-09-01")], 60)
    assert "1 new record.</strong> 2 are known" in bring(pasted=f"{table}VALVE,0,5,,,test-120,").text


def test_import_pressed_twice_adds_once_and_warns(study, add, bring):
    confirmed = confirmation(bring("?id=VALVE", pasted="Failures;Demands;Shift\n1;12,0;night"))
    first, second = bring("?id=VALVE", **confirmed), bring("?id=VALVE", **confirmed)
    assert (first.status_code, second.status_code, counts(study)) == (302, 409, [(1, 12, None)])
    assert "count twice" in second.text and "the column Shift" in second.text


def test_a_workbook_keeps_its_dates_and_the_lead_chooses_the_sheet(study, add, bring):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, day in (("Old", datetime.date(2020, 1, 1)), ("New", datetime.date(2024, 2, 1))):
        sheet = book.create_sheet(name)
        for row in (["Test log"], ["Event", "Count", "Out of", "Date"], ["valve", 0, 12, day]):
            sheet.append(row)
    book.save(content)
    asked = bring(**upload(content.getvalue(), "log.xlsx"))
    assert "Several sheets" in asked.text
    bring(**confirmation(bring(**confirmation(asked) | {"sheet": "New"})))
    assert counts(study) == [(0, 12, "2024-02-01")]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("VALVE,1,9,01/02/2024", "Cell D3: “01/02/2024” could be 2 January or 1 February"),
        ("VALVE,10,9", "Cell B3: 10 is more than the 9 demands"),
        ("VALVE,1,9,2252-03-01", "Cell D3: “2252-03-01” is in the future"),
        ("VALVE,1,9,1 Mar 0202", "Cell D3: “0202-03-01” is before 1900"),
        ("VALVE,0.5,9", "Cell B3: 0.5 is not a whole number"),
        ("VALVE,1,2.5", "Cell C3: 2.5 is not a whole number"),
        ("VALVE,5%,9", "Cell B3: “5%” is not a plain number"),
        ("VALVE,,9", "Cell B3: The record has no count"),
        ("VALVE,1,1,000,2024-01-01", "Cell E3: “2024-01-01” has no header"),
        ("VALV,1,9", "Cell A3: The study has no event VALV. Did you mean VALVE?"),
        ("GAUGE,1,9", "Cell A3: Gauge sticks has no prior weight"),
    ],
)
def test_a_faulty_cell_is_named_and_nothing_is_saved(study, add, bring, rows, said):
    reply = bring(pasted=f"Event,Count,Out of,Date\nVALVE,1,9,13/02/2024\n{rows}", apply="any")
    assert said in reply.text
    assert counts(study) == []


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"VALVE,1,9", "has no header"),
        (b"Event,Count,Out of", "no records below"),
        (b"Event,Count\nVALVE,1", "lacks Out of"),
        (b"Event,Count,Failures,Out of\nVALVE,1,1,9", "means the same as"),
        (b"PK\x03\x04 torn", "is damaged"),
    ],
)
def test_a_file_that_is_no_table_of_records_is_refused(bring, content, said):
    assert said in bring(**upload(content, "log.csv")).text


@pytest.mark.parametrize(
    "typed", ["1/2/24", "45323", "31/02/2024", "Feb 2024", "1.2.2024", "1 Ju 2024", "1/2/2024 3 pm"]
)
def test_no_date_is_guessed(typed):
    with pytest.raises(ValueError, match="Write"):
        as_iso(typed)
