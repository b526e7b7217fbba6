"""The commands, settings and health checks of docker-compose.yml, as processes. Only addresses and paths differ."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest
import redis
import yaml

from tests.processes import ELICITREE, PATIENCE_SECONDS, ROOT, Api, free_port, started, wait_until
from tests.system.scenes import SMALL, Visitor, create, lead_token, results_of, start_run

TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]
DOT_ENV = {"SECRET_KEY": "a key that only this test uses", "POSTGRES_PASSWORD": "hush-7f3a"}


def test_every_setting_is_passed_on(settings):
    source = (ROOT / "config" / "settings.py").read_text()
    read = set(re.findall(r'(?:environ\.get|env\.\w+|environment\.\w+)\(\s*"([A-Z_]+)"', source))
    read |= {f"ELICITREE_LIMIT_{name.upper()}" for name in settings.LIMITS}
    # Libraries read these, for a private certificate authority.
    read |= {"REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"}

    assert read - set(SERVICES["web"]["environment"]) == {"ELICITREE_DEBUG", "ELICITREE_DEMO"}
    assert SERVICES["worker"]["environment"] == SERVICES["web"]["environment"]


def test_no_secret_has_a_default_and_the_image_is_not_root():
    assert set(re.findall(r"\$\{(\w*(?:SECRET|PASSWORD)\w*)(..)", TEXT)) == {(name, ":?") for name in DOT_ENV}
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]


class Stack:
    def __init__(self, folder, services):
        self.data, self.port = folder / "data", free_port()
        self.database, self.broker = urlsplit(services["DATABASE_URL"]), urlsplit(services["REDIS_URL"])
        self._here = {
            "8000": str(self.port),
            "0.0.0.0": "127.0.0.1",
            "postgres:5432": f"127.0.0.1:{self.database.port}",
            "redis:6379": f"127.0.0.1:{self.broker.port}",
            "/tmp/": f"{folder}/",
        }
        given = {**SERVICES["web"]["environment"], "ELICITREE_SWEEP_SECONDS": "0.5"}
        self.env = {name: self._local(value) for name, value in given.items() if value is not None}

    def _local(self, text):
        text = re.sub(r"\$\{(\w+):([-?])(.*?)\}", lambda use: use[3] if use[2] == "-" else DOT_ENV[use[1]], text)
        return re.sub("|".join(map(re.escape, self._here)), lambda found: self._here[found[0]], text)

    def _arguments(self, words):
        programs = {
            "elicitree": ELICITREE,
            "python": [sys.executable],
            "pg_isready": ["pg_isready", "--port", str(self.database.port)],
            "redis-cli": ["redis-cli", "-p", str(self.broker.port)],
        }
        return [*programs[words[0]], *map(self._local, words[1:])]

    def up(self, service):
        return started(self.data, program=self._arguments(SERVICES[service]["command"]), **self.env)

    def is_healthy(self, service):
        kind, *words = SERVICES[service]["healthcheck"]["test"]
        assert kind == "CMD"
        return subprocess.run(self._arguments(words), capture_output=True, timeout=PATIENCE_SECONDS).returncode == 0

    def send(self, path, **headers):
        line = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        line.request("GET", path, headers=headers)
        return line

    def get(self, path, **headers):
        with closing(self.send(path, **headers)) as line:
            reply = line.getresponse()
            return reply, reply.read().decode()

    def health(self):
        reply, text = self.get("/healthz")
        return reply.status, *json.loads(text).values()


@contextmanager
def hanging(*processes):
    with ExitStack() as stack:
        for process in processes:
            process.suspend()
            stack.callback(process.resume)
        yield


@pytest.fixture
def administrator(services):
    """Makes the database that the PostgreSQL image would."""
    with psycopg.connect(services["DATABASE_URL"], autocommit=True) as line:
        line.execute(f"CREATE DATABASE {SERVICES['postgres']['environment']['POSTGRES_DB']}")
        yield line


def test_the_services_come_up_work_and_tell_their_state(tmp_path, services, administrator):
    stack = Stack(tmp_path, services)
    assert stack.is_healthy("postgres") and stack.is_healthy("redis")
    assert not stack.is_healthy("web") and not stack.is_healthy("worker")

    with stack.up("web") as web:
        web.wait_for_output("Elicitree is at")
        wait_until(lambda: stack.is_healthy("web"), "the web service, without a worker")
        assert stack.health() == (200, "ok", "ok", "ok", "none", 0, "ok")
        token = lead_token(stack.data, **stack.env)
        api = Api(stack.env["ELICITREE_URL"], token)

        with stack.up("worker") as worker:
            worker.wait_for_output("The worker is ready")
            wait_until(lambda: stack.is_healthy("worker"), "the worker")
            assert stack.health() == (200, "ok", "ok", "ok", "ok", 1, "ok")
            study = create(api, SMALL)
            run = start_run(api, study)
            assert "TOP" in results_of(api, run)["gates"]
            worker.wait_for_output(rf"(?s)Run {run} started.*Run {run} ended as done")
            worker_log = worker.output
        assert stack.health() == (200, "ok", "ok", "ok", "none", 0, "ok")

        link = api.post(f"studies/{study}/invitations/", {"expert": "E1"})["url"]
        Visitor().open(link)
        check_a_broker_that_hangs(stack, services)
        check_a_database_that_hangs(stack, administrator, urlsplit(link).path)
        check_a_database_that_is_away(stack, administrator, urlsplit(link).path, token)

        request = re.search(rf"\[(\w+)\]: Queued elicitree.analyse {run}", web.output)[1]
        assert f"[{request}]: POST /api/v1/studies/{study}/runs/ 202" in web.output
        assert "GET /join/<token>/ 200" in web.output and "Traceback" not in web.output
        secrets = token, link.split("/")[-2], *DOT_ENV.values()
        assert [secret for secret in secrets if secret in web.output + worker_log] == []


def check_a_broker_that_hangs(stack, services):
    with redis.Redis.from_url(services["REDIS_URL"]) as broker, hanging(psutil.Process(broker.info()["process_id"])):
        assert stack.health() == (200, "ok", "ok", "down", "unknown", None, "ok")
    wait_until(lambda: stack.health()[3] == "ok", "the broker to answer again")


def check_a_database_that_hangs(stack, administrator, page):
    server = psutil.Process(administrator.info.backend_pid).parent()
    with ExitStack() as lines:
        with hanging(server), hanging(*server.children()):
            # More than the server has threads.
            waiting = [lines.enter_context(closing(stack.send(page))) for _ in range(20)]
            assert stack.health()[:4] == (503, "down", "down", "ok")
        assert {line.getresponse().status for line in waiting} <= {200, 503}


def check_a_database_that_is_away(stack, administrator, page, token):
    administrator.execute("ALTER DATABASE elicitree ALLOW_CONNECTIONS false")
    administrator.execute("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = 'elicitree'")

    reply, text = stack.get(page)
    assert (reply.status, reply.headers["Retry-After"]) == (503, "5")
    assert "The database is not answering" in text and reply.headers["X-Request-ID"] in text
    reply, text = stack.get("/api/v1/studies/", Authorization=f"Token {token}")
    assert (reply.status, json.loads(text)["errors"][0]["code"]) == (503, "unavailable")
    assert not stack.is_healthy("web")

    administrator.execute("ALTER DATABASE elicitree ALLOW_CONNECTIONS true")
    assert stack.get(page)[0].status == 200 and stack.is_healthy("web")
