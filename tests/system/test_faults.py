"""After each fault, every acknowledged rating is kept, and every run has ended once, with results or a reason.

The tests share one installation. Each works alone, and in this order they start the fewest workers.
"""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.client import HTTPException
from itertools import cycle, islice
from urllib.error import HTTPError

import psutil
import pytest
import redis
from celery import Celery

from tests import servers
from tests.processes import Api, wait_until
from tests.system.installation import COMPARISONS, EXPORTS, RUNS, installation
from tests.system.scenes import SMALL, Expert, Visitor, computing_child, create, endless_study, results_of, start_run

ONCE, TAKEN_OVER = ["running", "done"], ["running", "queued", "running", "done"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if missing := servers.what_is_missing():
        pytest.skip(missing)
    with installation(tmp_path_factory.mktemp("data")) as site:
        yield site


class Study:
    """With an expert at work."""

    def __init__(self, site):
        self.site, self.api, self.id = site, site.api, create(site.api, SMALL)
        self.expert = Expert(site.api, self.id)

    def rate(self, term):
        """Gives the run that this queues."""
        self.expert.submit(term)
        self.term = term
        return self.api.get(f"studies/{self.id}/runs/")["results"][0]["id"]

    def rate_until_running(self, term):
        return self.api.wait_for_run(self.rate(term), ["running"])["id"]

    def invite(self):
        self.api.post(f"studies/{self.id}/invitations/", {"expert": "E1", "email": f"{self.id}@example.org"})
        return self.site.sql("SELECT max(id) FROM elicitation_invitation WHERE delivery <> 'copied'")[0]

    def mail(self):
        return [message for message in self.site.mail.messages if self.id in message["To"]]

    def assert_last_link_opens(self):
        link = re.search(r"http\S+/join/\S+", wait_until(self.mail, "the invitation")[-1].get_content())[0]
        assert "Two pumps" in Visitor().open(link)

    def events(self):
        return self.api.get(f"studies/{self.id}/file/")["events"]

    def assert_nothing_lost(self):
        assert self.events()[1]["ratings"] == {"E1": self.term}
        self.site.assert_all_ended_once()


@pytest.fixture
def study(site):
    return Study(site)


@contextmanager
def paused(*workers):
    """Keeps the workers' next analyses in progress, however fast the machine is."""
    children = [computing_child(one) for one in workers]
    for child in children:
        child.suspend()
    try:
        yield
    finally:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.resume()


def log_from_now(running):
    earlier = len(running.output)
    return lambda: running.output[earlier:]


def made(api, path):
    """What the address gives once it no longer answers 202."""
    waiting = ({"status": "queued"}, {"status": "running"})
    return wait_until(lambda: (reply := api.get(path)) not in waiting and reply, path)


def top(api, run):
    return results_of(api, run)["gates"]["TOP"]["point"]


@pytest.mark.parametrize(
    ("setting", "value", "code"),
    [("ELICITREE_RUN_SECONDS", 0.5, "time-limit"), ("ELICITREE_RUN_MEGABYTES", 50, "memory-limit")],
)
def test_a_run_over_its_limit_fails_once_and_names_the_limit(site, study, setting, value, code):
    site.workers(0)
    run = study.rate("H")
    endless = endless_study()
    site.api.put(f"studies/{study.id}/file/", SMALL | endless | {"events": [*study.events(), *endless["events"]]})
    with site.worker(**{setting: value}):
        (error,) = site.api.wait_for_run(run, ["failed"])["errors"]

    assert error["code"] == code and setting in error["message"]
    assert site.history(run) == ["running", "failed"]
    study.assert_nothing_lost()


def test_two_web_processes_share_the_limits(site, tmp_path):
    study = create(site.api, SMALL)
    site.sql("DELETE FROM accounts_counter")
    limits = {"ELICITREE_LIMIT_INVITATIONS": 3, "ELICITREE_LIMIT_API_CALLS": 7}

    def refusals(count, request):
        """Whether each of so many requests, which go to the two in turn, meets a limit."""
        refused = []
        for server in islice(cycle([one, other]), count):
            try:
                request(server.url)
                refused.append(False)
            except (AssertionError, HTTPError) as refusal:
                assert re.search(r"(gave|Error) 429", str(refusal))
                refused.append(True)
        return refused

    def guess(url):
        stranger = Visitor()
        stranger.open(f"{url}/accounts/login/")
        stranger.post(stranger.url, {"username": "lead@example.org", "password": "wrong"})

    def invite(url):
        Api(url, site.api.token).post(f"studies/{study}/invitations/", {"expert": "E1"})

    with site.further_web(tmp_path, **limits) as one, site.further_web(tmp_path, **limits) as other:
        assert refusals(7, guess) == [False] * 5 + [True] * 2
        assert refusals(5, invite) == [False] * 3 + [True] * 2
        # The invitations were calls too.
        assert refusals(4, lambda url: Api(url, site.api.token).get("studies/")) == [False] * 2 + [True] * 2


def test_a_worker_that_starts_finds_the_run_that_redis_lost(site, study):
    site.workers(0)
    with redis.Redis.from_url(site.redis.url) as broker:
        broker.flushall()
        run = study.rate("H")
        assert broker.llen("elicitree.analysis") == 1
        broker.flushall()
    assert site.api.get(f"runs/{run}/")["status"] == "queued"

    site.workers(1)

    assert top(site.api, run) > 0
    study.assert_nothing_lost()


def test_the_web_process_is_killed_during_autosave(site):
    site.workers(1)
    studies = [Study(site) for _ in range(3)]
    acknowledged = dict.fromkeys(studies, 0)
    for study in studies:
        study.rate("L")

    def keep_saving(study):
        with suppress(OSError, HTTPException):
            while True:
                study.expert.save("H", f"Thought {acknowledged[study] + 1}.")
                acknowledged[study] += 1

    with ThreadPoolExecutor(len(studies)) as pool:
        saving = pool.map(keep_saving, studies)
        try:
            wait_until(lambda: min(acknowledged.values()) >= 3, "some saves")
        finally:
            site.web.process.kill()
            site.web.process.wait()
    site.start_web()
    list(saving)

    for study, count in acknowledged.items():
        # The save that was under way may have been stored without an answer.
        assert int(re.search(r"Thought (\d+)\.", study.expert.questions())[1]) in (count, count + 1)
        study.assert_nothing_lost()
        assert top(site.api, study.rate("VH")) > 0


@pytest.mark.parametrize(("fault", "reason"), [("refuses", "just now (code 451)"), ("hangs up", "hung up")])
def test_the_mail_server_fails(site, study, fault, reason, monkeypatch):
    site.workers(1)
    with monkeypatch.context() as meanwhile:
        meanwhile.setattr(site.mail, "fault", fault)
        invitation = study.invite()
        run = study.rate("H")
        delayed = "SELECT failure FROM elicitation_invitation WHERE id = %s AND delivery = 'queued' AND failure <> ''"
        (failure,) = wait_until(lambda: site.sql(delayed, invitation), "the mail to be delayed")

    assert reason in failure
    assert top(site.api, run) > 0
    earlier = "created_at = now() - interval '61 seconds', delivery_changed_at = now() - interval '1 minute'"
    site.sql(f"UPDATE elicitation_invitation SET {earlier} WHERE id = %s AND failure <> ''", invitation)
    study.assert_last_link_opens()
    assert len(study.mail()) == 1
    study.assert_nothing_lost()


def test_redis_restarts_empty(site, study):
    (worker,) = site.workers(1)
    logs = [log_from_now(process) for process in (site.web, worker)]
    with paused(worker):
        running = study.rate_until_running("L")
        queued = start_run(site.api, study.id)
        with site.redis.crashed():
            without_redis = study.rate("VH")
            study.invite()
            wait_until(lambda: all(log() for log in logs), "both processes to miss Redis")
    assert top(site.api, running) == top(site.api, queued) < top(site.api, without_redis)
    site.let_the_queues_wait_a_minute()

    study.assert_last_link_opens()
    later = study.rate("H")
    study.assert_nothing_lost()
    assert [site.history(run) for run in (running, queued, without_redis, later)] == [ONCE] * 4
    for log in logs:
        wait_until(lambda log=log: log().endswith("The broker is back.\n"), "the end of the outage to be logged")
        # A try that failed just before Redis came back may be logged just after, as another outage.
        assert re.fullmatch(r"(.*The broker is away.*\n.*The broker is back.\n)+", log())


def test_redis_answers_with_an_error(site, study):
    (worker,) = site.workers(1)
    log = log_from_now(worker)

    def interrupted():
        for client in broker.client_list():
            broker.client_unblock(client["id"], error=True)
        return "elicitree.analysis stopped" in log()

    with redis.Redis.from_url(site.redis.url) as broker:
        wait_until(interrupted, "the consumer to stop")

    assert top(site.api, study.rate("H")) > 0
    study.assert_nothing_lost()


def test_postgresql_restarts_while_idle_and_in_mid_run(site, study):
    (worker,) = site.workers(1)
    before = top(site.api, study.rate("L"))
    with site.postgresql.crashed():
        pass
    with paused(worker):
        running = study.rate_until_running("H")
        queued = study.rate("VH")
        with site.postgresql.crashed():
            pass
        lease = f"SELECT lease_until FROM {RUNS} WHERE id = %s"
        last = site.sql(lease, running)
        wait_until(lambda: site.sql(lease, running) != last, "the lease to be renewed")

    assert before < top(site.api, running) < top(site.api, queued)
    assert site.history(running) == site.history(queued) == ONCE
    study.assert_nothing_lost()


def test_postgresql_restarts_as_a_run_finishes(site, study):
    (worker,) = site.workers(1)
    with site.results_held_back(RUNS):
        run = study.rate("H")
        site.wait_for_held_results()
        log = log_from_now(worker)
        with site.postgresql.crashed():
            wait_until(lambda: "Finished work is held" in log(), "the worker to miss the database")
            wait_until(lambda: "The database is away, and" in log(), "the sweep to miss the database")
    wait_until(lambda: "The database is back." in log(), "the end of the outage to be logged")

    assert top(site.api, run) > 0
    assert site.history(run) == ONCE
    study.assert_nothing_lost()


def test_every_task_is_delivered_twice(site, study):
    workers = site.workers(2)

    def deliver(task, queue, row_id):
        with Celery(broker=site.redis.url, set_as_current=False, fixups=[]) as app:
            for _ in workers:
                app.send_task(f"elicitree.{task}", [row_id], queue=f"elicitree.{queue}")
        with redis.Redis.from_url(site.redis.url) as broker:
            wait_until(lambda: not broker.llen(f"elicitree.{queue}"), "a worker to take the messages")

    results_of(site.api, study.rate("L"))
    with paused(*workers):
        run = study.rate_until_running("H")
        deliver("analyse", "analysis", run)
    results = results_of(site.api, run)
    deliver("analyse", "analysis", run)
    deliver("mail_invitation", "mail", study.invite())
    site.api.get(f"runs/{run}/comparison/")
    site.api.get(f"runs/{run}/bundle.zip")
    (comparison,) = site.sql(f"SELECT id::text FROM {COMPARISONS} WHERE after_id = %s", run)
    (export,) = site.sql(f"SELECT id::text FROM {EXPORTS} WHERE run_id = %s", run)
    deliver("compare", "analysis", comparison)
    deliver("export", "exports", export)

    study.assert_nothing_lost()
    assert [site.history(row) for row in (run, comparison, export)] == [ONCE] * 3
    assert results_of(site.api, run) == results
    study.assert_last_link_opens()
    assert len(study.mail()) == 1


def test_a_study_that_fills_both_workers_holds_up_no_other_study_no_mail_and_no_report(site, study):
    api, workers, busy = site.api, site.workers(2), create(site.api, SMALL)
    done = study.rate("L")
    results_of(api, done)
    with paused(*workers):
        first, second = (api.wait_for_run(start_run(api, busy), ["running"])["id"] for _ in workers)
        waiting = [start_run(api, busy) for _ in range(5)]
        study.invite()
        study.assert_last_link_opens()
        assert made(api, f"runs/{done}/report.pdf").startswith(b"%PDF")

        other = start_run(api, create(api, SMALL))
        site.let_the_queues_wait_a_minute()

        assert top(api, other) > 0
        assert site.history(first) == ["running"]

    study.assert_nothing_lost()
    assert site.history(second) == TAKEN_OVER
    started = site.sql(
        f"SELECT id::text FROM witnessed w JOIN {RUNS} USING (id) WHERE w.status = 'running' ORDER BY w.number"
    )
    assert started[started.index(second) + 1] == other
    assert [site.history(run) for run in (first, *waiting)] == [ONCE] * 6


def test_workers_are_killed_during_a_run_a_comparison_and_a_report(site, study):
    api, workers = site.api, site.workers(2)
    before = top(api, study.rate("L"))
    done = study.rate("H")
    results = results_of(api, done)
    with paused(*workers), site.results_held_back(EXPORTS):
        run = api.wait_for_run(start_run(api, study.id), ["running"])["id"]
        wait_until(lambda: api.get(f"runs/{done}/comparison/") == {"status": "running"}, "the comparison to start")
        queued = study.rate("VH")
        api.get(f"runs/{done}/report.pdf")
        site.wait_for_held_results()
        for worker in workers:
            worker.process.kill()
            worker.process.wait()
        site.drop_held_results()
    site.workers(1)
    site.let_leases_run_out()

    assert results_of(api, run) == results
    assert before < top(api, run) < top(api, queued)
    assert made(api, f"runs/{done}/comparison/")["after"]["id"] == done
    assert made(api, f"runs/{done}/report.pdf").startswith(b"%PDF")
    (comparison,) = site.sql(f"SELECT id FROM {COMPARISONS} WHERE after_id = %s", done)
    (export,) = site.sql(f"SELECT id FROM {EXPORTS} WHERE run_id = %s", done)
    assert [site.history(row) for row in (run, comparison, export)] == [TAKEN_OVER] * 3
    study.assert_nothing_lost()
