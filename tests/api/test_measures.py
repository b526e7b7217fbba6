"""A study with measures, from its file to the choice."""

import pytest

from tests.api.test_runs import rows_of
from tests.api.test_schema import check
from tests.people import create, url, work
from tests.presentation.decisions import plant
from tests.presentation.shown import one_gate


def test_measures_are_put_analysed_and_read(lead, lead_script):
    study = create(one_gate(0.1, tolerable=0.5), lead)
    assert lead_script.put(url("api:file", study), plant(), "application/json").status_code == 200
    file = lead_script.get(url("api:file", study)).json()
    assert [one["changes"] for one in file["measures"]] == [one["changes"] for one in plant()["measures"]]
    assert (file["appraisal"]["years"], file["loss_units"][0]["worth"]) == (10, 1e6)
    check("StudyFile", file)

    assert lead_script.post(url("api:runs", study)).status_code == 202
    [run] = work()
    results = lead_script.get(url("api:results", run)).json()
    check("Results", results)
    assert (results["appraisal"]["recommended"], results["appraisal"]["cheapest_tolerable"]) == (["deluge"], ["seals"])
    assert results["measures"]["deluge"]["justified"]["point"] == pytest.approx(27_000)
    measures, plans = (rows_of(lead_script, run, name) for name in ("measures", "plans"))
    assert {row["id"]: row["recommended"] for row in measures} == {"deluge": "true", "seals": "false"}
    assert {row["measures"]: float(row["cost"]) for row in plans} == {
        "": 0,
        "seals": 2000,
        "deluge": 10_000,
        "deluge seals": 12_000,
    }


def test_a_measure_that_names_nothing_is_refused_at_its_place(lead, lead_script):
    file = plant({"id": "seals", "changes": [{"event": "GONE", "factor": 0.5}]})
    reply = lead_script.put(url("api:file", create(plant(), lead)), file, "application/json")
    [error] = reply.json()["errors"]
    assert (reply.status_code, error["code"]) == (400, "unknown-id")
    assert error["where"].startswith("measures.seals.changes")
