import sqlite3
from contextlib import closing
from uuid import UUID

import pytest

from tests.processes import Api, free_port, serve, wait_until
from tests.system.scenes import (
    SMALL,
    Expert,
    computing_child,
    create,
    endless_study,
    has_ended,
    results_of,
    start_run,
    suspended,
    wait_until_computing,
)


def stored_status(data, run_id):
    with closing(sqlite3.connect(data / "elicitree.sqlite3")) as database:
        return database.execute("SELECT status FROM studies_run WHERE id = ?", [UUID(run_id).hex]).fetchone()[0]


@pytest.mark.parametrize(("stop", "left_as"), [("terminate", "queued"), ("kill", "running")])
def test_a_restart_loses_no_rating_and_no_run(data, token, stop, left_as):
    port = free_port()
    with serve(data, port) as server:
        api = Api(server.url, token)
        study = create(api, SMALL)
        before = results_of(api, start_run(api, study))
        with suspended(computing_child(server)):
            running = start_run(api, study)
            api.wait_for_run(running, ["running"])
            Expert(api, study).submit("VH")
            queued = api.get(f"studies/{study}/runs/")["results"][0]
            assert queued["status"] == "queued"

            getattr(server.process, stop)()
            server.process.wait()
    assert stored_status(data, running) == left_as
    with closing(sqlite3.connect(data / "elicitree.sqlite3")) as database, database:
        database.execute("UPDATE studies_run SET lease_until = created_at WHERE status = 'running'")

    with serve(data, port):
        assert api.get(f"studies/{study}/file/")["events"][1]["ratings"] == {"E1": "VH"}
        assert results_of(api, queued["id"])["gates"]["TOP"]["point"] > before["gates"]["TOP"]["point"]
        assert results_of(api, running) == before


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_no_computation_outlives_its_server(data, token, stop):
    with serve(data) as server:
        api = Api(server.url, token)
        results_of(api, start_run(api, create(api, SMALL)))
        child = computing_child(server)
        start_run(api, create(api, endless_study()))
        wait_until_computing(child)

        getattr(server.process, stop)()

        assert wait_until(lambda: has_ended(child), "the computing process to end")
        assert "Traceback" not in server.output
