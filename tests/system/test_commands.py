import http.client
import json
import re
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from studies.examples import SUMMARIES
from tests.processes import ROOT, Api, command, demo, free_port, serve, smtp_server, started, wait_until
from tests.system.scenes import PUBLISHED_FILE, SMALL, Visitor, create, lead_api, results_of, signed_in_lead, start_run


def assert_plain_refusal(finished, *words):
    assert finished.returncode != 0
    assert finished.stdout == ""
    assert finished.stderr.startswith("elicitree: ") and "Traceback" not in finished.stderr
    assert all(word in finished.stderr for word in words), finished.stderr


def test_adduser_gives_a_token_or_a_link_to_the_same_account(data):
    with serve(data) as server:
        added = command(data, "adduser", "Lead@Example.org", "--token")
        (token,) = added.stdout.splitlines()
        create(Api(server.url, token), SMALL)

        assert "Two pumps" in signed_in_lead(data).text


def test_adduser_makes_an_administrator_who_adds_a_user_by_mail(data):
    with smtp_server() as mail, serve(data, EMAIL_URL=mail.url) as server:
        assert command(data, "adduser", "lead@example.org", "--admin").returncode == 0

        signed_in_lead(data).post("/accounts/users/", {"email": "new@example.org", "mail": ""})

        link = re.search(rf"{re.escape(server.url)}/\S+", mail.wait_for_message().get_content())[0]
        assert "new@example.org" in Visitor().open(link)


def test_adduser_offers_no_password_where_there_is_only_single_sign_on(data):
    provider = {"OIDC_ISSUER": f"http://127.0.0.1:{free_port()}", "OIDC_CLIENT_ID": "id", "OIDC_CLIENT_SECRET": "hush"}

    added = command(data, "adduser", "lead@example.org", OIDC_ONLY="true", OIDC_NAME="Staff login", **provider)

    assert added.stderr == "lead@example.org needs no password, and signs in with Staff login here:\n"
    assert added.stdout == "http://127.0.0.1:8000/accounts/login/\n"


def test_a_command_that_has_ended_leaves_everything_in_the_one_database_file(data):
    assert command(data, "adduser", "lead@example.org").returncode == 0

    assert [file.name for file in data.glob("*.sqlite3*")] == ["elicitree.sqlite3"]


def test_adduser_refuses_what_is_no_address(data):
    assert_plain_refusal(command(data, "adduser", "nobody"), "nobody is not an email address")


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_commands_that_start_together_migrate_in_turn(data, database, request):
    env = {"DATABASE_URL": request.getfixturevalue("database_url")} if database == "postgresql" else {}
    with ThreadPoolExecutor() as pool:
        finished = list(pool.map(lambda name: command(data, "adduser", f"{name}@example.org", "--token", **env), "abc"))

    assert [(one.returncode, one.stderr) for one in finished] == [(0, "")] * 3


@pytest.mark.parametrize("name", ["serve", "demo"])
def test_a_port_in_use_is_named(data, name):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]

        assert_plain_refusal(command(data, name, "--port", port), f"port {port}", "--port")


@pytest.mark.parametrize(
    ("setting", "value", "named"),
    [
        ("DATABASE_URL", "elicitree", "DATABASE_URL"),
        ("REDIS_URL", "127.0.0.1", "REDIS_URL"),
        ("EMAIL_URL", "post://127.0.0.1", "EMAIL_URL"),
        ("ELICITREE_URL", "risk.example.org", "ELICITREE_URL"),
        ("ELICITREE_RUN_SECONDS", "10m", "ELICITREE_RUN_SECONDS"),
        ("ELICITREE_RUN_MEGABYTES", "0", "ELICITREE_RUN_MEGABYTES"),
    ],
)
def test_a_bad_setting_is_named(data, setting, value, named):
    assert_plain_refusal(command(data, "serve", "--port", 0, **{setting: value}), named)


@pytest.mark.parametrize("name", ["serve", "demo"])
def test_a_data_folder_that_cannot_be_made_is_named(data, name):
    data.write_text("a file in the way")

    assert_plain_refusal(command(data, name, "--port", 0), "ELICITREE_DATA")


@pytest.mark.parametrize("arguments", [["serve", "--port", 0], ["worker"]], ids=["serve", "worker"])
def test_a_database_that_is_down_is_named_without_its_password(data, arguments):
    closed = f"127.0.0.1:{free_port()}"

    finished = command(data, *arguments, DATABASE_URL=f"postgres://me:hush@{closed}/x", REDIS_URL=f"redis://{closed}")

    assert_plain_refusal(finished, "DATABASE_URL")
    assert "hush" not in finished.stderr


def test_a_worker_without_redis_says_what_to_run(data):
    assert_plain_refusal(command(data, "worker"), "REDIS_URL", "elicitree serve")


def test_analyse_needs_neither_django_nor_a_data_folder(data):
    finished = command(data, "analyse", PUBLISHED_FILE, PYTHONPROFILEIMPORTTIME=1)

    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert finished.returncode == 0
    assert "numpy" in imported and not imported & {"django", "celery"}
    assert not data.exists()


def test_files_in_the_working_folder_are_not_imported(data, token, tmp_path):
    for name in ("psutil", "numpy", "rest_framework", "yaml"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported from the working folder')")

    with serve(data, cwd=tmp_path) as server:
        api = Api(server.url, token)

        assert "TOP" in results_of(api, start_run(api, create(api, SMALL)))["gates"]


def test_the_demo_keeps_to_its_own_folder_and_keeps_its_studies(data):
    closed = f"127.0.0.1:{free_port()}"
    with demo(data, DATABASE_URL=f"postgres://me@{closed}/x", REDIS_URL=f"redis://{closed}") as server:
        api = lead_api(server, data / "demo")
        create(api, SMALL)
        studies = {study["id"] for study in api.get("studies/")["results"]}

    with demo(data) as server:
        assert {study["id"] for study in Api(server.url, api.token).get("studies/")["results"]} == studies
    assert len(studies) == len(SUMMARIES) + 2
    assert [path.name for path in data.iterdir()] == ["demo"]


def test_runserver_also_runs_the_worker(data, token):
    address = f"127.0.0.1:{free_port()}"

    def answers():
        try:
            return Visitor().open(f"http://{address}/healthz")
        except OSError:
            return False

    with started(data, "runserver", address, program=[sys.executable, ROOT / "manage.py"]) as server:
        server.wait_for_output("Starting development server")
        wait_until(answers, "the development server")
        api = Api(f"http://{address}", token)

        assert "TOP" in results_of(api, start_run(api, create(api, SMALL)))["gates"]


def test_a_request_far_over_the_limit_is_refused_unread_in_the_usual_form(data):
    def announce(path):
        with closing(http.client.HTTPConnection(server.url.removeprefix("http://"))) as line:
            line.request("POST", path, headers={"Content-Length": 300 * 2**20})
            reply = line.getresponse()
            return reply.status, reply.headers.get_content_type(), reply.read().decode()

    with serve(data) as server:
        for_script, for_browser = announce("/api/v1/studies/"), announce("/studies/new/")

    assert for_script[:2] == (413, "application/json") and for_browser[:2] == (413, "text/html")
    assert json.loads(for_script[2])["errors"][0]["code"] == "too-large"
    assert "The limit is 20 MB" in for_script[2] and "The limit is 20 MB" in for_browser[2]
