"""The last of a burst of records ends up in a finished run, with no further request."""

from tests.processes import free_port, serve
from tests.system.scenes import SMALL, create, lead_api

RECORD = {"event": "A", "count": 0, "out_of": 10, "prior_weight": 50}


def test_a_burst_is_analysed_when_it_ends_and_also_if_the_server_stops_first(tmp_path):
    def burst():
        revision = [api.post(f"studies/{study}/records/", RECORD) for _ in range(10)][-1]["revision"]
        return api.get(f"studies/{study}/runs/")["results"][0]["id"], revision

    port = free_port()
    with serve(tmp_path, port) as server:
        api = lead_api(server, tmp_path)
        study = create(api, SMALL)
        api.post(f"studies/{study}/records/", RECORD)
        api.wait_for_run(api.get(f"studies/{study}/runs/")["results"][0]["id"], ["done"])
        run, revision = burst()
        assert api.wait_for_run(run, ["done"])["revision"] == revision
        run, revision = burst()
    with serve(tmp_path, port):
        assert api.wait_for_run(run, ["done"])["revision"] == revision == 22
