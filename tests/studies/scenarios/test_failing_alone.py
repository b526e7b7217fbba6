"""A scenario with impossible evidence fails alone in the application."""

import csv
import io
import json
import re

import pytest

from elicitation import consent
from elicitree.cli import main
from presentation.report import file_of
from reports.subject import subject_of
from studies import queueing, revisions
from studies.models import Role, Run
from tests.people import browser_of, create, release_as_pooled, tank, url, work
from tests.presentation.printed import packed, pdf_pages
from tests.scenarios import analysed, figure_on, finish_runs, pumps, wearing, words_on

NEVER = {"id": "lost", "label": "<b>No</b> flow", "observed": ["not LOSS", "PUMP"]}
SEEN = {"id": "lost.2", "observed": ["PUMP"]}
FAILED = "The scenario “<b>No</b> flow” could not be worked out. What it observes cannot happen."


def edit_link(study):
    return f'href="{url("studies:edit-scenario", study)}?id=lost">Edit the scenario'


def test_the_run_finishes_and_the_other_scenarios_stand(lead, lead_browser):
    study = create(pumps(scenarios=[NEVER, SEEN]), lead)
    queueing.start(study, lead)
    [run] = work()
    assert run.status == Run.Status.DONE

    dashboard = lead_browser.get(url("studies:dashboard", study))
    pages = [lead_browser.get(url("studies:scenarios", study), {"id": id}) for id in ("lost", "lost.2")]
    for page in (dashboard, *pages):
        assert re.findall('data-failed="(.+?)"', page.text) == ["lost"]
        assert FAILED in words_on(page)
        assert edit_link(study) in page.text
        assert "<b>No" not in page.text
    assert "no results yet" not in words_on(pages[0])
    assert figure_on(pages[1], 'data-result-of="LOSS"', "after") == 1

    trace = url("studies:trace", study, run.number)
    assert lead_browser.get(trace, {"id": "LOSS", "scenario": "lost.2"}).status_code == 200
    assert "could not work out" in lead_browser.get(trace, {"id": "LOSS", "scenario": "lost"}).text


def test_a_scenario_that_is_mended_no_longer_reads_as_failed(lead, lead_browser):
    study = analysed(pumps(scenarios=[NEVER]), lead)
    revisions.edit(study, lambda now: now | {"scenarios": [NEVER | {"observed": ["LOSS"]}]}, lead, "", based_on=None)
    waiting = lead_browser.get(url("studies:scenarios", study))
    assert "data-failed" not in waiting.text
    assert "no results yet: run 1 is older than it" in words_on(waiting)

    lead_browser.post(url("studies:scenarios", study))
    finish_runs()
    assert figure_on(lead_browser.get(url("studies:scenarios", study)), "data-scenario", "evidence") == pytest.approx(
        0.28
    )


@pytest.mark.parametrize(
    "file",
    [
        pumps(scenarios=[NEVER]),
        wearing(scenarios=[{"id": "lost", "label": NEVER["label"], "observed_at": [{"at": 0, "observed": ["PUMP"]}]}]),
    ],
)
def test_when_every_scenario_fails_the_pages_and_tables_say_so(lead, lead_browser, lead_script, file):
    study = analysed(file, lead)
    for page in ("dashboard", "scenarios"):
        assert FAILED in words_on(lead_browser.get(url(f"studies:{page}", study)))
    [row] = csv.DictReader(io.StringIO(lead_script.get(url("api:table", study.runs.get(), "scenarios")).text))
    assert (row["scenario"], row["after"], row["overall_after"]) == ("lost", "", "")
    assert row["reason"].startswith("What it observes cannot happen.")


def test_every_file_is_made_and_both_editions_verify(lead, outsider, tmp_path):
    scenarios = [NEVER | {"observed": ["TOP", "not GAUGE"]}, {"id": "stuck", "observed": ["GAUGE"]}]
    study = analysed(tank(scenarios=scenarios), lead)
    study.memberships.create(user=outsider, role=Role.REVIEWER)
    consent.set_confidential(study.pk, True, lead)
    release_as_pooled(study)
    for name in ("dashboard", "scenarios"):
        page = browser_of(outsider).get(url(f"studies:{name}", study))
        assert FAILED in words_on(page)
        assert edit_link(study) not in page.text

    for edition in ("full", "pooled"):
        subject = subject_of(study.runs.get(), edition)
        (tmp_path / "bundle.zip").write_bytes(file_of(subject, "bundle"))
        assert main(["verify", str(tmp_path / "bundle.zip")]) == 0
    assert packed("Could not be worked out. What it observes cannot") in "".join(pdf_pages(file_of(subject, "pdf")))
    assert all(file_of(subject, kind).startswith(b"PK") for kind in ("docx", "xlsx", "charts"))


def test_the_command_still_refuses_the_file(tmp_path, capsys):
    (tmp_path / "study.json").write_text(json.dumps(pumps(scenarios=[NEVER, SEEN])))
    assert main(["analyse", str(tmp_path / "study.json")]) == 2
    assert "has probability 0" in capsys.readouterr().err
