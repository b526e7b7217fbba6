import re

import psutil

from tests.processes import Api, free_port, serve, smtp_server, wait_until
from tests.system.scenes import (
    SMALL,
    Visitor,
    computing_child,
    create,
    endless_study,
    has_ended,
    results_of,
    signed_in_lead,
    start_run,
    wait_until_computing,
)


def test_a_long_run_holds_up_no_mail_and_is_stopped_by_cancel(data, token):
    with smtp_server() as mail, serve(data, EMAIL_URL=mail.url, EMAIL_FROM="risk@example.org") as server:
        api, lead = Api(server.url, token), signed_in_lead(data)
        study = create(api, SMALL)
        good = start_run(api, study)
        results = results_of(api, good)
        child = computing_child(server)
        api.put(f"studies/{study}/file/", endless_study())
        run = api.wait_for_run(start_run(api, study), ["running"])
        wait_until_computing(child)
        assert child.nice() > psutil.Process(server.process.pid).nice()
        wait_until(lambda: api.get(f"runs/{run['id']}/")["stage"], "the run to tell its stage")

        api.post(f"studies/{create(api, SMALL)}/invitations/", {"expert": "E1", "email": "expert@example.org"})
        message = mail.wait_for_message()
        assert api.get(f"runs/{run['id']}/")["status"] == "running"
        lead.post(f"{run['url']}cancel/")

        wait_until(lambda: has_ended(child), "the computing process to end")
        assert api.get(f"runs/{run['id']}/")["status"] == "cancelled"
        assert results_of(api, good) == results
        assert results_of(api, start_run(api, create(api, SMALL))) == results
        assert (message["From"], message["To"]) == ("risk@example.org", "expert@example.org")
        link = re.search(rf"{re.escape(server.url)}/join/\S+", message.get_content())[0]
        assert "Two pumps" in Visitor().open(link)


LIMITS = [
    ("ELICITREE_RUN_SECONDS", 2, "time-limit", "2 seconds"),
    ("ELICITREE_RUN_MEGABYTES", 50, "memory-limit", "50 MB"),
]


def test_each_limit_stops_the_computation_and_the_last_results_stay(data, token):
    port = free_port()
    with serve(data, port) as server:
        api, lead = Api(server.url, token), signed_in_lead(data)
        study = create(api, SMALL)
        good = start_run(api, study)
        results = results_of(api, good)
        api.put(f"studies/{study}/file/", endless_study())

    for setting, value, code, limit in LIMITS:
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


def test_a_crash_is_logged_under_a_reference_and_the_next_run_works(data, token):
    with serve(data) as server:
        api = Api(server.url, token)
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
