"""Kept files, and the Report tab that offers them."""

import io
import json
import re
import subprocess
import sys
import zipfile
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from config import worker
from elicitation import consent, own_data, seats
from elicitation.models import Panel
from elicitree.cli import main
from presentation.report import file_of
from reports import exports
from reports.exports import EXPORTS
from reports.models import Export
from reports.subject import subject_of
from studies import queueing, statements
from studies.access import get_run
from studies.library import lifecycle
from studies.models import Run
from studies.review import signing
from tests.jobs.steps import make_file
from tests.markup import words_on
from tests.people import browser_of, release_as_pooled, replace, tank, url, work
from tests.processes import ROOT

HTMX = {"HX-Request": "true"}


@pytest.fixture
def run(study, lead):
    seats.update_seat(study.panel.seats.get(number=1), lead, name="Telltalename")
    queueing.start(study, lead)
    return get_run(lead, work()[-1].pk)


def made(run, kind):
    make_file(exports.export_of(run, kind).pk)
    export = exports.export_of(run, kind)
    assert export.status == "done", export.errors
    return export


def text_of(export):
    with zipfile.ZipFile(io.BytesIO(export.content)) as archive:
        return b"\n".join(map(archive.read, archive.namelist())).decode(errors="replace")


def state_scope(run, lead, scope):
    statements.save(run.study, statements.Statements(scope), lead)


def test_a_file_is_made_once_however_often_it_is_asked_for_or_delivered(run):
    first = exports.export_of(run, "bundle")
    assert (first.status, exports.export_of(run, "bundle").pk) == ("queued", first.pk)
    make_file(first.pk)
    make_file(first.pk)
    assert list(Export.objects.values_list("status", "attempt")) == [("done", 1)]


def test_a_draft_follows_edits_and_a_signed_file_stays(run, lead, reviewer):
    state_scope(run, lead, "First scope")
    assert "First scope" in text_of(made(run, "xlsx"))
    state_scope(run, lead, "Second scope")
    assert "Second scope" in text_of(made(run, "xlsx"))
    sign_off = signing.sign(run, reviewer)
    signed = made(run, "xlsx")
    assert sign_off.sha256 in text_of(signed)
    state_scope(run, lead, "Third scope")
    seats.update_seat(run.study.panel.seats.get(number=1), lead, name="Another name")
    replace(run.study, tank(title="Another title"), lead)
    assert exports.export_of(run, "xlsx").content == signed.content
    assert Export.objects.get(kind="xlsx").pk == signed.pk
    assert subject_of(run).scope == "Second scope"


def test_an_edit_before_the_file_is_begun_is_not_kept_under_the_earlier_state(run, lead):
    export = exports.export_of(run, "xlsx")
    state_scope(run, lead, "Later")
    make_file(export.pk)
    assert not Export.objects.exists()


def test_bundles_are_repeatable_verify_and_keep_confidence(run, lead, reviewer, tmp_path):
    consent.set_confidential(run.study_id, True, lead)
    release_as_pooled(run.study)
    sign_off = signing.sign(run, reviewer)
    for user, is_told in ((lead, True), (reviewer, False)):
        export = made(get_run(user, run.pk), "bundle")
        assert [secret in text_of(export) for secret in (run.sha256, sign_off.salt, '"E1"')] == [is_told] * 3
        assert "Telltalename" not in text_of(export)
        assert file_of(subject_of(run, "full" if is_told else "pooled"), "bundle") == export.content
        (tmp_path / "bundle.zip").write_bytes(export.content)
        assert main(["verify", str(tmp_path / "bundle.zip")]) == 0


def test_erasure_reaches_signed_files_and_those_being_made(run, lead, reviewer):
    signing.sign(run, reviewer)
    assert "Telltalename" in text_of(made(run, "docx"))
    bundle, begun = made(run, "bundle"), EXPORTS.claim(exports.export_of(run, "pdf").pk)
    own_data.erase(run.study.panel.seats.get(number=1), lead)
    begun.finish(file=b"Telltalename")
    assert Export.objects.get().pk == bundle.pk
    assert "Telltalename" not in text_of(made(run, "docx"))


def test_a_panel_made_confidential_gives_a_reviewer_no_earlier_file(run, lead, reviewer):
    signing.sign(run, reviewer)
    made(get_run(reviewer, run.pk), "xlsx")
    consent.set_confidential(run.study_id, True, lead)
    assert not Export.objects.exists()
    release_as_pooled(run.study)
    made(get_run(lead, run.pk), "xlsx")
    for kind in ("docx", "xlsx", "charts"):
        text = text_of(made(get_run(reviewer, run.pk), kind))
        assert [secret for secret in ("Telltalename", "Technician", run.sha256[:12]) if secret in text] == []


def test_a_lost_worker_is_replaced_and_cannot_finish(run, caplog):
    export = exports.export_of(run, "bundle")
    for status in ("queued", "queued", "failed"):
        lost = EXPORTS.claim(export.pk)
        EXPORTS.sweep()
        assert (Export.objects.get().status, EXPORTS.claim(export.pk)) == ("running", None)
        Export.objects.update(lease_until=timezone.now())
        EXPORTS.sweep()
        lost.finish(file=b"late")
        assert Export.objects.get().status == status
    assert exports.export_of(run, "bundle").errors[0]["code"] == "worker-lost"
    assert caplog.text.count(f"the worker of export {export.pk}") == 3


def test_a_crash_is_logged_with_a_reference_and_tried_again_later(run, caplog):
    results = Run.objects.values_list("packed_results", flat=True).get()
    Run.objects.update(packed_results=b"{")
    make_file(exports.export_of(run, "bundle").pk)
    [error] = exports.export_of(run, "bundle").errors
    assert (error["code"], error["message"][-9:-1] in caplog.text) == ("crash", True)
    assert exports.export_of(run, "bundle").status == "failed"
    Run.objects.update(packed_results=results)
    earlier = timedelta(minutes=2)
    Export.objects.update(told_at=F("told_at") - earlier, finished_at=F("finished_at") - earlier)
    assert made(run, "bundle").errors == []


def test_drafts_do_not_pile_up(run, lead, reviewer):
    Export.objects.bulk_create(
        Export(run=run, kind="xlsx", edition="full", state=str(number), is_signed=False, status="done")
        for number in range(exports.MOST_DRAFTS + 5)
    )
    signing.sign(run, reviewer)
    signed = made(run, "bundle")
    assert Export.objects.filter(is_signed=False).count() == exports.MOST_DRAFTS
    Export.objects.update(created_at=timezone.now() - timedelta(days=31))
    worker.sweep()
    assert Export.objects.exclude(kind__in=("pdf", "docx")).get().pk == signed.pk
    lifecycle.delete(run.study, lead)
    assert not Export.objects.exists()


def test_the_tab_offers_the_latest_run_and_marks_the_signed_one(study, lead, reviewer):
    browser, page = browser_of(reviewer), url("reports:report", study)
    assert "Nothing to report yet" in browser.get(page).text
    for _ in range(2):
        queueing.start(study, lead)
    first, _ = work()
    signing.sign(first, reviewer)
    latest = browser.get(page)
    assert "Files of run 2 Draft" in words_on(latest)
    assert re.findall(r"<option.*?>(Run \d), [^,]*, (\w+)<", latest.text) == [("Run 2", "latest"), ("Run 1", "signed")]
    assert "Files of run 1 Signed" in words_on(browser.get(page, {"run": 1}))
    assert {browser.get(page, {"run": typed}).status_code for typed in ("3", "x", "²", "9" * 5000)} == {404}
    assert f"{page}?run=2" in browser.get(url("studies:dashboard", study)).text


def test_a_file_is_asked_for_awaited_and_downloaded(run, lead_browser):
    address = url("reports:file", run.study, 1, "bundle")
    assert "Check again" in lead_browser.post(address, follow=True).text
    assert "every 1s" in lead_browser.post(address, headers=HTMX).text
    assert "being made" in lead_browser.get(address, follow=True).text
    Export.objects.update(status="failed", errors=[{"code": "missing-font", "where": "", "message": "No <font>"}])
    assert "No &lt;font&gt;" in lead_browser.get(address, follow=True).text
    lead_browser.post(address)
    make_file(Export.objects.get().pk)
    progress = lead_browser.get(url("reports:files", run.study, 1), headers=HTMX).text
    assert ("every 1s" in progress, f'href="{address}"' in progress) == (False, True)
    assert lead_browser.get(url("reports:file", run.study, 1, "exe")).status_code == 404
    for title, name in (
        ('../a"\r\nSet-Cookie: b', 'filename="a-set-cookie-b-run-1-bundle.zip"'),
        ("泄\u202e", "filename*=utf-8''%E6%B3%84-run-1-bundle.zip"),
    ):
        Panel.objects.update(title=title)
        reply = lead_browser.get(address)
        assert (reply["Content-Disposition"], reply.content[:2]) == (f"attachment; {name}", b"PK")


def test_serving_loads_no_typesetter(tmp_path):
    script = (
        "import django, json, sys; django.setup(); import config.urls, config.worker;"
        "print(json.dumps(sorted({'typst', 'docx', 'fontTools', 'numba'} & set(sys.modules))))"
    )
    environment = {"DJANGO_SETTINGS_MODULE": "config.settings", "ELICITREE_DATA": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, timeout=120)
    assert json.loads(said) == []
