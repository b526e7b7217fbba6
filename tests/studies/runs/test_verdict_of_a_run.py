"""A run's verdict on the sign-off page and in the API, and the runs of an earlier release."""

import json

import pytest

from accounts.users import add_user
from api.schema import completed
from elicitation import consent, panels
from engine.signatures import sha256_of
from presentation.report.contents import document_of
from reports.subject import subject_of
from studies import revisions
from studies.models import Role, Run
from studies.status import why_out_of_date
from tests.backups.test_restoring import KEPT, restored
from tests.people import browser_of, script_of, url
from tests.presentation.printed import said
from tests.presentation.shown import one_gate, panel_of_three
from tests.presentation.test_one_verdict import case
from tests.scenarios import analysed, finish_runs, repack
from tests.studies.runs.test_dashboard import words_on

_NEW_KEYS = ("verdict", "judged", "unassigned", "without_one_overall")


def reviewer_of(study):
    user = add_user("reviewer@example.org", by="tests")
    study.memberships.create(user=user, role=Role.REVIEWER)
    return user


def made_earlier(study):
    """Take out of a study's one run what the earlier release did not store."""
    run, columns = Run.objects.defer(None).get(study=study), {}
    for column in ("study_file", "pooled_file"):
        document = json.loads(getattr(run, column))
        del document["method"]["judge_by"], document["method"]["proof_tests"]
        columns[column] = json.dumps(document, ensure_ascii=False)
    for column in ("results", "pooled_results"):
        results = json.loads(getattr(run, column))
        robustness = results.get("robustness", {})
        for part in (results, robustness, *robustness.get("variations", ())):
            for key in _NEW_KEYS:
                part.pop(key, None)
        columns[column] = json.dumps(results)
    study_file = columns.pop("study_file")
    repack(run, **columns)
    Run.objects.filter(pk=run.pk).update(study_file=study_file, sha256=sha256_of(study_file), verdict=None)
    return Run.objects.get(pk=run.pk)


def two_channels():
    events = [{"id": id, "rate": 2.5e-6, "test_interval": 8760} for id in "AB"]
    gates = [{"id": "TOP", "type": "and", "inputs": ["A", "B"], "limits": {"tolerable": 1e-3}}]
    return {"format": 1, "events": events, "gates": gates}


def pages_of(study):
    numbered = (url(name, study, 1) for name in ("studies:run", "studies:sign-off"))
    return [url("studies:dashboard", study), *numbered, url("reports:report", study)]


def test_the_sign_off_page_says_before_signing_that_something_is_left_out(lead):
    study = analysed(case("missing-branch"), lead)
    browser = browser_of(reviewer_of(study))
    words = words_on(browser.get(url("studies:sign-off", study, 1)))
    caution = "Before signing The study is not fully judged: 1 event tree has branches without an outcome."
    assert caution in words.rpartition("Sign off run 1")[0].rpartition("Sign off")[2]
    assert "Verdict Not fully judged" in words
    assert "Its verdict: Not fully judged" in words_on(browser.get(url("reports:report", study)))


@pytest.mark.parametrize("is_earlier", [False, True])
@pytest.mark.parametrize(
    ("file", "verdict"),
    [
        (one_gate(0.2, tolerable=0.1), {"overall": "intolerable", "complete": True}),
        (case("not-placed"), {"overall": None, "complete": False}),
    ],
)
def test_the_api_gives_a_runs_verdict(lead, lead_script, file, verdict, is_earlier):
    study = analysed(file, lead)
    run = made_earlier(study) if is_earlier else study.runs.get()
    assert lead_script.post(url("api:runs", study)).json()["verdict"] is None
    assert lead_script.get(url("api:run", run)).json()["verdict"] == verdict
    assert [one["verdict"] for one in lead_script.get(url("api:runs", study)).json()["results"]] == [None, verdict]
    assert Run.objects.get(pk=run.pk).verdict == verdict


def test_an_earlier_run_that_a_correction_moves_says_so_until_the_study_is_analysed_again(lead, lead_browser):
    run = made_earlier(study := analysed(two_channels(), lead))
    reviewer = browser_of(reviewer_of(study))
    for address in pages_of(study):
        words = words_on(lead_browser.get(address))
        assert "Proof tests. Channels that are tested together" in words
        assert "Analyse again" in words
        assert "Up to date" not in words
        assert "Ask a lead to analyse again." in words_on(reviewer.get(address))
    report = document_of(subject_of(run))
    assert "Corrected since" in report.status.text
    assert "Proof tests: Channels" in said(report.chapters)

    lead_browser.post(url("studies:analyse", study))
    finish_runs()
    assert "Corrected since" not in lead_browser.get(url("studies:dashboard", study)).text
    assert "has a newer run" in words_on(lead_browser.get(url("studies:run", study, 1)))


def test_the_scenarios_of_an_earlier_run_that_a_correction_moves_are_not_called_up_to_date(lead, lead_browser):
    file = two_channels()
    made_earlier(study := analysed(file | {"scenarios": [{"id": "S", "set": {file["events"][0]["id"]: 1}}]}, lead))
    words = words_on(lead_browser.get(url("studies:scenarios", study)))
    assert "Corrected since" in words and "Proof tests. Channels that are tested together" in words
    assert "Up to date" not in words


def test_an_earlier_run_that_left_a_branch_out_says_why_its_verdict_is_gone(lead, lead_browser):
    made_earlier(study := analysed(case("missing-branch"), lead))
    assert all("whatever its earlier files say" in lead_browser.get(address).text for address in pages_of(study))


def test_the_schema_requires_nothing_that_an_earlier_run_lacks(lead):
    run = made_earlier(analysed(one_gate(0.2, tolerable=0.1), lead))
    required = completed({"components": {"schemas": {}}, "paths": {}})["components"]["schemas"]["Results"]["required"]
    assert set(required) == json.loads(run.results).keys()


def test_an_earlier_run_that_no_correction_moves_says_nothing(lead, lead_browser):
    made_earlier(study := analysed(one_gate(0.2, tolerable=0.1), lead))
    assert not any("orrect" in lead_browser.get(address).text for address in pages_of(study))


def test_a_kept_run_is_out_of_date_only_after_a_real_change(transactional_db):
    restored(KEPT[0], replace=False)
    run = Run.objects.get(pk=json.loads(KEPT[0].with_suffix(".json").read_text())["run"])
    study, lead = run.study, run.study.memberships.get(role=Role.LEAD).user
    panels.mark_changed(study.pk, announce=False)
    assert why_out_of_date(run) == []
    for address in pages_of(study)[:1] + [url(name, study, run.number) for name in ("studies:run", "studies:sign-off")]:
        page = browser_of(lead).get(address)
        assert (page.status_code, "Out of date" in page.text) == (200, False)

    study.refresh_from_db()
    revisions.edit(study, lambda now: now | {"title": "Another"}, lead, "Renamed", based_on=study.revision_number)
    assert why_out_of_date(run) == ["The study's title changed."]


def test_an_earlier_run_of_a_confidential_study_can_be_released(lead, lead_browser):
    run = made_earlier(study := analysed(panel_of_three({"acceptable": 1e-9}), lead))
    consent.set_confidential(study.pk, True, lead)
    reviewer = reviewer_of(study)
    assert script_of(reviewer).get(url("api:run", run)).status_code == 404

    assert "Is the risk tolerable? Intolerable" in words_on(lead_browser.get(url("studies:release", study, 1)))
    lead_browser.post(url("studies:release", study, 1))

    words = words_on(browser_of(reviewer).get(url("studies:dashboard", study)))
    assert "these results are rounded" in words
    assert "Is the risk tolerable? Intolerable" in words
    assert script_of(reviewer).get(url("api:run", run)).json()["verdict"]["overall"] == "intolerable"
