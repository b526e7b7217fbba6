"""The first release allowed "EUR" beside "eur". It made two_spellings.zip, with one run finished and one queued."""

from pathlib import Path

import pytest

from accounts.models import User
from engine.study.problems import StudyError
from engine.verifying.verification import verify
from reports import exports
from studies import queueing
from studies.access import get_run
from studies.models import Run
from tests.backups.test_restoring import restored
from tests.jobs.steps import make_file
from tests.people import browser_of, url
from tests.scenarios import finish_runs, words_on
from tests.studies.runs.test_comparisons import document_of, edit, page_of


def test_its_runs_show_export_compare_and_verify_and_its_study_asks_for_one_spelling(transactional_db, tmp_path):
    restored(Path(__file__).with_name("two_spellings.zip"), replace=False)
    finish_runs()
    lead = User.objects.get()
    browser, (first, second) = browser_of(lead), (get_run(lead, one.pk) for one in Run.objects.order_by("number"))
    study = first.study

    for run in (first, second):
        assert "eur" in words_on(browser.get(run.get_absolute_url()))
        for query in ({"of": "total-loss", "unit": "eur"}, {"of": "loss", "id": "FIRE"}):
            assert "Step by step" in browser.get(url("studies:trace", study, run.number), query).text
        for kind in ("pdf", "xlsx", "bundle"):
            make_file(exports.export_of(run, kind).pk)
            content = exports.export_of(run, kind).content
            assert content, kind
        (tmp_path / "bundle.zip").write_bytes(content)
        found = verify(tmp_path / "bundle.zip")
        assert found.alterations + found.findings.differences == []
    for page in ("dashboard", "model", "download"):
        assert browser.get(url(f"studies:{page}", study)).status_code == 200, page
    document = document_of(browser, study)
    assert (document["notes"], len(document["attributions"])) == ([], 2)
    assert [one["factor"]["point"] for one in document["losses"]["totals"]] == pytest.approx([0.8 / 0.9, 2])

    def respell(document):
        document["event_trees"][0]["outcomes"][1]["loss_unit"] = "EUR"

    with pytest.raises(StudyError, match="Spell it one way"):
        queueing.start(study, lead)
    edit(study, lead, {}, respell)
    assert "Unit of the loss eur" in words_on(page_of(browser, study, before=1, after=3))
