"""Files made as a worker makes them: by a child process that reads the test's database."""

import os
import tempfile
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.utils import timezone
from openpyxl import Workbook

from jobs import leases
from jobs.child import Child
from presentation.report import file_of
from reports import exports
from reports.exports import EXPORTS, FILES
from reports.models import Export
from reports.subject import subject_of
from studies import queueing
from studies.access import get_study
from tests.people import create, tank, work
from tests.reports import test_keeping

pytestmark = pytest.mark.django_db(transaction=True)
run = test_keeping.run


@pytest.fixture
def maker(run, monkeypatch):
    server = urlsplit(os.environ.get("DATABASE_URL", "sqlite://"))
    monkeypatch.setenv("DATABASE_URL", f"{server.scheme}://{server.netloc}/{connection.settings_dict['NAME']}")
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "config.settings")
    monkeypatch.setattr(FILES, "child", Child("django:setup"))
    yield FILES.child
    FILES.child.stop()


def attempted(run, kind):
    EXPORTS.on_message(str(exports.export_of(run, kind).pk))
    return exports.export_of(run, kind)


def assert_stopped(export, code, words):
    [error] = export.errors
    assert (export.status, export.attempt, error["code"]) == ("failed", 1, code)
    assert words in error["message"]


def test_a_file_over_a_limit_fails_once_and_the_next_is_made(run, maker, settings, caplog):
    caplog.set_level("INFO", leases.logger.name)
    first, settings.RUN_MEGABYTES = maker.start(), 20
    assert_stopped(attempted(run, "pdf"), "memory-limit", "than 20 MB of memory. Have ELICITREE_RUN_MEGABYTES raised")
    assert first.popen.poll() is not None
    assert f"Export {Export.objects.get().pk} ended as failed (memory-limit) after" in caplog.text

    settings.RUN_MEGABYTES = 4096
    assert attempted(run, "bundle").content == file_of(subject_of(run), "bundle")

    settings.RUN_SECONDS = 0.001
    assert_stopped(attempted(run, "docx"), "time-limit", "after 0.001 seconds. Have ELICITREE_RUN_SECONDS raised")


def test_a_missing_font_is_named_by_the_child(lead, maker):
    study = create(tank(title="Tank \U00016fe1"), lead)
    queueing.start(study, lead)
    work()
    [error] = attempted(get_study(lead, study.pk).runs.get(), "pdf").errors
    assert "No font on the server has \U00016fe1 (U+16FE1). Install one" in error["message"]


def test_a_worker_that_stops_hands_its_file_back(run, maker):
    export = EXPORTS.claim(exports.export_of(run, "pdf").pk)
    process = maker.start()
    maker.stop()
    with EXPORTS.attempting(export):
        EXPORTS.work(export)
    EXPORTS.execute(export.pk)
    assert list(Export.objects.values_list("status", "attempt", "losses")) == [("queued", 1, 0)]
    assert process.popen.poll() is not None


def test_a_workbook_that_is_cut_short_leaves_no_temporary_file(run, monkeypatch, tmp_path):
    begun = []

    def begin(*_):
        sheet = Workbook(write_only=True).create_sheet()
        sheet.append(["Telltalename"])
        sheet.close()
        begun.extend(tmp_path.rglob("openpyxl.*"))
        raise RuntimeError("Cut short.")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("presentation.report.file_of", begin)
    monkeypatch.setattr(FILES, "call", lambda job, function, *arguments: function(*arguments))
    assert attempted(run, "xlsx").status == "failed"
    assert begun
    assert not list(tmp_path.iterdir())


def test_the_lease_is_renewed_while_the_file_is_wanted(run):
    export = EXPORTS.claim(exports.export_of(run, "bundle").pk)
    Export.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
    assert export.renew()
    EXPORTS.sweep()
    assert Export.objects.get().status == "running"
    Export.objects.all().delete()
    assert not export.renew()
