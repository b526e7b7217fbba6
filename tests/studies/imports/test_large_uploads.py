"""Large uploads are read in a real child process, under the limits on time and memory. Small ones are read at once."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from accounts.limits import LimitReached
from engine.formats import as_workbook, read_any
from engine.study import limits
from studies import files
from studies.models import Revision
from studies.uploads import LARGE_AT_ONCE, SMALL_BYTES, ReadingStopped, read_study, read_upload
from tests.formats.books import book_of, normal, repacked, saved
from tests.formats.open_psa.models import event, gate, model, of
from tests.formats.swelling import FILES, SMALL, sheet_of, workbook_of, zipped
from tests.markup import words_on
from tests.people import tank, upload, url
from tests.studies.imports.pages import Carried

PADDING = b" " * SMALL_BYTES
# A child is watched every 50 ms, and each of these takes it longer.
SLOW_STUDY = b"x:\n" + b"- x\n" * 300_000
SLOW_TABLE = b"Id,Label,Event,Count,Out of\n" + b"A,b,VALVE,0,1\n" * 200_000
MODEL = model(gate("TOP", of("or", "A")), event("A", 0.1))


def padded(book):
    return repacked(saved(book), lambda xml: xml + PADDING)


def test_a_file_is_large_from_one_byte_over_the_allowance():
    assert read_upload(os.getpid, size=SMALL_BYTES) == os.getpid() != read_upload(os.getpid, size=SMALL_BYTES + 1)


@pytest.mark.parametrize(
    "content",
    [
        SMALL,
        as_workbook(normal(tank())),
        zipped({"a.xml": MODEL}),
        b"events: [&a {id: A, probability: 0.1}, {<<: *a, id: B}]",
    ],
    ids=["JSON", "workbook", "zip", "aliases"],
)
def test_a_small_file_needs_no_child(content, settings):
    settings.RUN_SECONDS, settings.RUN_MEGABYTES = 0.001, 1
    content = b"format: 1\n" * content.startswith(b"events") + content
    assert read_study(content) == read_any(content, open_panel=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"a: &a [%s]\nformat: 1\nevents: [%s]" % (b"x," * 100, b"{id: A, range: *a}," * 5_000),
        lambda: zipped({"a.xml": b"<opsa-mef>%s</opsa-mef>" % (b"<a/>" * 900_000)}),
        FILES["Event tree of 2⁴⁰ instructions"][1],
        FILES["Workbook with row 999,999,999"][1],
        FILES["Workbook of 1 million events"][1],
        lambda: workbook_of(
            sheet_of(b'<row><c t="s"><v>0</v></c></row>' * 5_000), b"<si><t>%s</t></si>" % (b"1;" * 2_000)
        ),
        lambda: workbook_of(
            sheet_of(b'<row><c t="s"><v>0</v></c></row>' * 5_000), b"<si><t>%s</t></si>" % (b"_x0009_" * 2_000)
        ),
        lambda: b'{"format": 1, "groups": [%s{}]}' % (b"{}," * 50_000),
        lambda: (
            b"format: 1\nevents: [{id: A, probability: 0.1}]\ngates: [{id: G, type: table, rows: [%s]}]"
            % (b"{when: [A], then: 1}," * 2_000)
        ),
    ],
    ids=["aliases", "zip", "event tree", "far row", "workbook", "one text often", "blank", "problems", "overlaps"],
)
def test_what_a_small_file_unpacks_to_makes_it_large(make, settings):
    settings.RUN_MEGABYTES, content = 1, make()
    assert len(content) < SMALL_BYTES
    with pytest.raises(ReadingStopped):
        read_study(content)


@pytest.mark.parametrize(
    ("setting", "value", "said"),
    [("RUN_SECONDS", 0.001, "limit of 0.001 seconds"), ("RUN_MEGABYTES", 1, "limit of 1 MB of memory")],
)
def test_a_file_past_a_limit_is_refused_and_nothing_is_lost(
    study, lead_browser, lead_script, settings, setting, value, said
):
    before, usual = files.current_file(study), getattr(settings, setting)
    setattr(settings, setting, value)
    replies = [
        lead_browser.post(url("studies:new"), upload(SLOW_STUDY)),
        lead_browser.post(url("studies:replace", study), upload(SLOW_STUDY)),
        lead_browser.post(url("studies:replace", study), {"previewed": SLOW_STUDY.decode()}, follow=True),
        lead_browser.post(url("studies:import", study), upload(SLOW_TABLE) | {"table": "events"}),
        lead_browser.post(url("studies:import-records", study), upload(SLOW_TABLE)),
        lead_script.post(url("api:studies"), SLOW_STUDY, "application/yaml"),
        lead_script.put(url("api:file", study), SLOW_STUDY, "application/yaml"),
    ]
    assert [said in reply.text and f"ELICITREE_{setting}" in reply.text for reply in replies] == [True] * 7
    assert (files.current_file(study), Revision.objects.count()) == (before, 1)

    setattr(settings, setting, usual)
    assert lead_script.put(url("api:file", study), SMALL + PADDING, "application/json").status_code == 200


def test_large_uploads_cannot_take_every_thread_of_the_server(lead_browser, lead_script, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(LARGE_AT_ONCE + 1) as threads:
        reads = [threads.submit(read_upload, pipe.read_bytes, size=SMALL_BYTES + 1) for _ in range(LARGE_AT_ONCE + 1)]
        try:
            assert isinstance(next(as_completed(reads)).exception(), LimitReached)
            page = lead_browser.post(url("studies:new"), upload(SMALL + PADDING))
            reply = lead_script.post(url("api:studies"), SMALL + PADDING, "application/json")
            assert (page.status_code, reply.status_code, reply["Retry-After"]) == (429, 429, "60")
            assert "reading other large files, so nothing was changed. Try again in a minute." in page.text
            assert lead_script.post(url("api:studies"), SMALL, "application/json").status_code == 201
        finally:
            while not all(one.done() for one in reads):
                os.close(os.open(pipe, os.O_RDWR))
                time.sleep(0.02)
    assert lead_script.post(url("api:studies"), SMALL + PADDING, "application/json").status_code == 201


def test_an_allowance_ends_with_its_time():
    with limits.allowance(100, seconds=60):
        limits.spend(1)
    with pytest.raises(limits.AllowanceSpent), limits.allowance(100, seconds=-1):
        limits.spend(1)


def test_a_child_reads_the_same_study_with_its_notes_and_problems(lead_browser):
    content = json.dumps(tank()).encode()
    assert read_study(content + PADDING) == read_study(content)
    unrated = model(gate("TOP", of("or", "A")), event("A")) + PADDING
    assert "left to the panel to rate: A" in lead_browser.post(url("studies:new"), upload(unrated), follow=True).text
    faulty = b"format: 1\nevents:\n- {id: A, probability: 7}\n" + PADDING
    assert "probability 7 is above 1" in lead_browser.post(url("studies:new"), upload(faulty)).text


@pytest.mark.parametrize(
    ("page", "rows", "said"),
    [
        ("studies:import", [["Id", "Probability"], ["VALVE", 0.5]], "0 added, 1 changed"),
        ("studies:import-records", [["Event", "Count", "Out of", "Prior weight"], ["valve", 1, 9, 5]], "1 record"),
    ],
)
def test_a_large_table_is_asked_about_previewed_and_imported(study, lead_browser, page, rows, said):
    content = padded(book_of(North=rows, South=rows))
    asked = lead_browser.post(url(page, study), upload(content, "log.xlsx") | {"table": "events"})
    assert "Several sheets" in asked.text and 'value="South"' in asked.text
    preview = lead_browser.post(url(page, study), Carried(asked).fields | {"table": "events", "sheet": "South"})
    assert said in words_on(lead_browser.post(url(page, study), Carried(preview).fields, follow=True))
    assert Revision.objects.count() == 2
