"""Wherever a run is shown or filed, it says that the study has moved on."""

import io

from openpyxl import load_workbook
from pypdf import PdfReader

from studies import queueing
from studies.access import get_run
from studies.review import signing
from tests.people import replace, tank, tank_rated, url, work
from tests.reports.test_keeping import made


def told(run, browser):
    pages = [browser.get(address).text for address in (url("reports:report", run.study), run.get_absolute_url())]
    cover = PdfReader(io.BytesIO(made(run, "pdf").content)).pages[0].extract_text()
    book = str([*load_workbook(io.BytesIO(made(run, "xlsx").content))["Cover"].values])
    return ["Out of date" in text for text in (*pages, cover, book)]


def test_pages_and_files_say_so_until_the_change_is_undone(study, lead, lead_browser):
    queueing.start(study, lead)
    run, file = get_run(lead, work()[0].pk), tank()
    assert told(run, lead_browser) == [False] * 4
    file["events"][2]["probability"] = 0.5
    replace(study, file, lead)
    assert told(run, lead_browser) == [True] * 4
    assert "Valve stays open" in lead_browser.get(url("reports:report", study)).text
    replace(study, tank(), lead)
    assert told(run, lead_browser) == [False] * 4


def test_a_run_that_is_signed_out_of_date_says_so_in_its_files(study, lead, lead_browser, reviewer):
    queueing.start(study, lead)
    run = get_run(lead, work()[0].pk)
    replace(study, tank_rated({"E1": "VH"}, {"E1": "L"}), lead)
    signing.sign(run, reviewer)
    assert told(run, lead_browser) == [True] * 4


def test_a_signed_file_stays_as_it_was_and_its_name_says_so(study, lead, lead_browser, reviewer):
    queueing.start(study, lead)
    run, address = get_run(lead, work()[0].pk), url("reports:file", study, 1, "pdf")
    signing.sign(run, reviewer)
    made(run, "pdf")
    before = lead_browser.get(address)
    replace(study, tank_rated({"E1": "VH"}, {"E1": "L"}), lead)
    after = lead_browser.get(address)
    assert after.content == before.content
    assert ['filename="out-of-date-' in one["Content-Disposition"] for one in (before, after)] == [False, True]
