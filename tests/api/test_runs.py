"""Runs, results and tables."""

import csv
import io
import json

import pytest

import elicitree
from presentation.renderers.tables import table_names
from studies import files, queueing
from studies.examples import SUMMARIES, example
from studies.models import Run
from tests.people import create, tank, tank_rated, url, work


def finished(study, lead):
    queueing.start(study, lead)
    return work()[0]


def rows_of(script, run, name):
    reply = script.get(url("api:table", run, name), headers={"Accept": "text/csv"})
    assert (reply.status_code, reply["Content-Type"]) == (200, "text/csv; charset=utf-8")
    header, *rows = csv.reader(io.StringIO(reply.text, newline=""))
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_run_from_queued_to_results(study, lead_script):
    started = lead_script.post(url("api:runs", study))
    run_id = started.json()["id"]
    assert (started.status_code, started.json()["status"]) == (202, "queued")
    early = lead_script.get(url("api:results", run_id))
    assert (early.status_code, early.json()["errors"][0]["code"]) == (409, "run-queued")

    [run] = work()
    state = lead_script.get(url("api:run", run_id)).json()
    assert (state["status"], state["provisional"], state["errors"]) == ("done", True, [])
    assert state["awaited"] == [{"expert": "E2", "reason": "has not submitted", "left_out": True}]
    assert lead_script.get(url("api:results", run_id)).json() == elicitree.analyse(json.loads(run.study_file))
    listing = lead_script.get(url("api:runs", study)).json()
    assert listing == {"count": 1, "next": None, "previous": None, "results": [state]}


def test_an_unrated_study_starts_no_run(lead, lead_script):
    reply = lead_script.post(url("api:runs", create(tank_rated({"E1": "M"}, {}), lead)))
    message = "event ALARM has no rating yet. It awaits E1 and E2."
    assert reply.status_code == 409
    assert reply.json() == {
        "errors": [{"code": "awaiting-ratings", "where": "events.ALARM.ratings", "message": message}]
    }


def test_a_failed_run_gives_its_reasons_in_place_of_results(study, lead, lead_script):
    Run.objects.filter(pk=queueing.start(study, lead).pk).update(study_file=json.dumps(tank(format=2)))
    [run] = work()
    for address in (url("api:results", run), url("api:table", run, "events")):
        reply = lead_script.get(address)
        assert reply.status_code == 409
        assert [error["code"] for error in reply.json()["errors"]] == ["run-failed", "newer-format"]


@pytest.mark.parametrize("name", SUMMARIES)
def test_the_tables_hold_the_results_at_full_precision(lead, lead_script, name):
    run = finished(files.create_study(example(name), lead, "Copied"), lead)
    results = json.loads(run.results)
    tables = {table: rows_of(lead_script, run, table) for table in table_names()}
    sections = ("events", "gates", "threats", "event_trees", "outcomes", "groups")
    by_id = {key: result for section in sections for key, result in results[section].items()}

    for table in ("events", "gates", "threats", "experts"):
        assert [row["id"] for row in tables[table]] == list(results[table])
    assert {row["id"] for row in tables["outcomes"]} >= {*example(name).focus_ids, *results["outcomes"]}
    for row in tables["outcomes"] + tables["events"] + tables["gates"] + tables["threats"]:
        result = by_id[row["id"]]
        assert (float(row["point"]), float(row["fuzzy"])) == (result["point"], result["fuzzy"]["value"])
        assert [float(row["support_low"]), float(row["support_high"])] == result["fuzzy"]["support"]
    assert tables["importance"]
    for row in tables["importance"]:
        assert float(row["birnbaum"]) == by_id[row["result"]]["importance"][row["event"]]["birnbaum"]
    listed = [one for gate in example(name).top_gates for one in by_id[gate.id]["cut_sets"]["listed"]]
    assert [(row["events"].split(), float(row["probability"])) for row in tables["cut-sets"]] == [
        ([name.replace(" ", "_") for name in one["events"]], one["probability"]) for one in listed
    ]
    assert tables["warnings"] == results["warnings"]


def test_the_tables_hold_verdicts_risks_and_losses(lead, lead_script):
    run = finished(files.create_study(example("gas-release"), lead, "Copied"), lead)
    results = json.loads(run.results)
    outcomes, gates, risks = (
        {row["id"]: row for row in rows_of(lead_script, run, table)} for table in ("outcomes", "gates", "risk")
    )
    jet, figures = results["outcomes"]["JET"], ("point", "fuzzy", "worst")
    assert list(outcomes["JET"])[12:15] == ["unit", "limit_acceptable", "limit_tolerable"]
    assert {key: outcomes["JET"][f"verdict_{key}"] for key in figures} == jet["verdict"]
    assert (gates["NO-SHUTDOWN"]["limit_acceptable"], gates["NO-SHUTDOWN"]["limit_tolerable"]) == ("", "0.1")
    assert (outcomes["RELEASE"]["kind"], outcomes["SMALL"]["verdict_point"]) == ("bow-tie top event", "")
    cells = {key: {part: risks["JET"][f"{part}_{key}"] for part in ("likelihood", "verdict")} for key in figures}
    assert {"severity": risks["JET"]["severity"], **cells} == jet["risk"]

    total, *parts = rows_of(lead_script, run, "expected-loss")
    assert (total["kind"], total["unit"]) == ("total", "EUR per year")
    assert float(total["fuzzy"]) == results["expected_loss"][0]["fuzzy"]["value"]
    assert [row["rank"] for row in parts] == ["1", "2", "3", "4"]
    for row in parts:
        assert float(row["point"]) == results["outcomes"][row["id"]]["expected_loss"]["point"]


def test_no_text_in_a_table_is_a_formula(lead, lead_script):
    labels = ["=1+1", "+1", "-1", "@SUM(A1)", '=A1,"x"\n=A2']
    events = [{"id": f"={number}", "label": label, "probability": 0.1} for number, label in enumerate(labels)]
    gate = {"id": "@TOP", "type": "or", "inputs": [event["id"] for event in events]}
    run = finished(create({"format": 1, "events": events, "gates": [gate]}, lead), lead)
    assert [row["label"] for row in rows_of(lead_script, run, "events")] == [f"'{label}" for label in labels]
    cells = [cell for table in table_names() for row in rows_of(lead_script, run, table) for cell in row.values()]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == []


def test_a_table_is_named_after_its_study_and_can_be_marked_for_excel(lead, lead_script):
    run = finished(create(tank(title='Tank "7"\r\nSet-Cookie: a/b'), lead), lead)
    reply = lead_script.get(url("api:table", run, "experts"), {"bom": "true"})
    assert reply["Content-Disposition"] == 'attachment; filename="tank-7-set-cookie-ab-run-1-experts.csv"'
    assert reply.content.startswith(b"\xef\xbb\xbfid,weight,score,calibration,information\r\n")


def test_an_unknown_table_lists_the_known_ones(study, lead, lead_script):
    reply = lead_script.get(url("api:table", finished(study, lead), "cutsets"))
    assert reply.status_code == 404
    assert "cut-sets" in reply.json()["errors"][0]["message"]
