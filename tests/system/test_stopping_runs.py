import psutil
import pytest

from tests.processes import free_port, serve, wait_until
from tests.system.scenes import (
    SMALL,
    computing_child,
    create,
    endless_study,
    has_ended,
    lead_api,
    results_of,
    signed_in_lead,
    start_run,
    wait_until_computing,
)


def test_cancel_stops_the_computation_and_the_next_run_works(data):
    with serve(data) as server:
        api, lead = lead_api(server, data), signed_in_lead(data)
        study = create(api, SMALL)
        good = start_run(api, study)
        results = results_of(api, good)
        child = computing_child(server)
        api.put(f"studies/{study}/file/", endless_study())
        run = api.wait_for_run(start_run(api, study), ["running"])
        wait_until_computing(child)
        assert child.nice() > psutil.Process(server.process.pid).nice()
        wait_until(lambda: api.get(f"runs/{run['id']}/")["stage"], "the run to tell its stage")

        lead.post(f"{run['url']}cancel/")

        wait_until(lambda: has_ended(child), "the computing process to end")
        assert api.get(f"runs/{run['id']}/")["status"] == "cancelled"
        assert results_of(api, good) == results
        assert results_of(api, start_run(api, create(api, SMALL))) == results


@pytest.mark.parametrize(
    ("setting", "value", "code", "limit"),
    [
        ("ELICITREE_RUN_SECONDS", 2, "time-limit", "2 seconds"),
        ("ELICITREE_RUN_MEGABYTES", 50, "memory-limit", "50 MB"),
    ],
)
def test_a_limit_stops_the_computation_and_the_last_results_stay(data, setting, value, code, limit):
    port = free_port()
    with serve(data, port) as server:
        api, lead = lead_api(server, data), signed_in_lead(data)
        study = create(api, SMALL)
        good = start_run(api, study)
        results = results_of(api, good)
        api.put(f"studies/{study}/file/", endless_study())

    with serve(data, port, **{setting: value}) as server:
        child = computing_child(server)

        run = api.wait_for_run(start_run(api, study), ["failed"])

        (error,) = run["errors"]
        assert run["stage"] and f"at the stage “{run['stage']}”" in error["message"]
        assert has_ended(child)
        assert error["code"] == code
        assert limit in error["message"] and setting in error["message"]
        assert results_of(api, good) == results
        dashboard = lead.open(f"/studies/{study}/")
        assert limit in dashboard and "TOP" in dashboard


def test_a_crash_is_logged_under_a_reference_and_the_next_run_works(data):
    with serve(data) as server:
        api = lead_api(server, data)
        small = create(api, SMALL)
        results = results_of(api, start_run(api, small))
        child = computing_child(server)
        run = start_run(api, create(api, endless_study()))
        wait_until_computing(child)

        child.kill()

        (error,) = api.wait_for_run(run, ["failed"])["errors"]
        assert error["code"] == "crash"
        assert f"Reference: {error['message'].split()[-1].rstrip('.')}" in server.output
        assert results_of(api, start_run(api, small)) == results
