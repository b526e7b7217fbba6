"""The addresses that follow a study."""

import csv
import io

from elicitation.models import Panel
from studies import queueing
from studies.review import signing
from tests.people import release_as_pooled, replace, script_of, tank_rated, url, work


def test_the_latest_and_the_latest_signed_run_answer_directly(study, lead, reviewer, lead_script):
    def given(which):
        replies = [
            lead_script.get(url("api:latest-results", study, which)),
            lead_script.get(url("api:latest-table", study, which, "events"), {"bom": "true"}),
        ]
        if replies[0].status_code != 200:
            [refusal] = {(reply.status_code, reply.json()["errors"][0]["code"]) for reply in replies}
            return refusal
        for reply in replies:
            assert lead_script.get(reply["Content-Location"]).content == reply.content
        [run] = {(reply["Elicitree-Run"], int(reply["Elicitree-Run-Number"])) for reply in replies}
        return run

    first = queueing.start(study, lead)
    assert given("latest") == (409, "no-results")
    work()
    assert given("latest-signed") == (409, "not-signed")
    signing.sign(study.runs.get(), reviewer)
    replace(study, tank_rated({"E1": "H"}, {"E1": "H"}), lead)
    second = queueing.start(study, lead)
    assert given("latest") == (str(first.pk), 1)
    work()

    assert given("latest") == (str(second.pk), 2)
    assert given("latest-signed") == (str(first.pk), 1)
    assert given("newest") == (404, "not-found")
    assert [run["signed"] for run in lead_script.get(url("api:runs", study)).json()["results"]] == [False, True]


def test_a_table_can_name_its_run_in_a_column(study, lead, lead_script):
    queueing.start(study, lead)
    work()
    plain, numbered = (
        list(csv.reader(io.StringIO(lead_script.get(url("api:latest-table", study, "latest", "gates"), query).text)))
        for query in ({}, {"run_number": "true"})
    )
    assert numbered == [[*row, last] for row, last in zip(plain, ["run_number", "1", "1"], strict=True)]


def test_a_reviewer_of_a_confidential_study_gets_the_pooled_results(study, lead, reviewer):
    Panel.objects.update(is_confidential=True)
    queueing.start(study, lead)
    [run] = work()
    release_as_pooled(study)
    signing.sign(run, reviewer)
    script = script_of(reviewer)
    for which in ("latest", "latest-signed"):
        assert script.get(url("api:latest-results", study, which)).text == run.pooled_results != run.results
        assert "E1" not in script.get(url("api:latest-table", study, which, "experts")).text
