import psycopg
import redis

from tests import servers
from tests.processes import command, free_port, serve, smtp_server, worker
from tests.system.scenes import (
    PUBLISHED_FILE,
    SMALL,
    computing_child,
    create,
    lead_api,
    results_by_command,
    results_of,
    start_run,
)


def test_a_worker_process_analyses_and_mails(data, services):
    with smtp_server() as mail:
        env = {**services, "EMAIL_URL": mail.url}
        with serve(data, **env) as server, worker(data, **env):
            api = lead_api(server, data, **env)
            study = create(api, PUBLISHED_FILE.read_bytes())
            results = results_of(api, start_run(api, study))
            api.post(f"studies/{create(api, SMALL)}/invitations/", {"expert": "E1", "email": "expert@example.org"})

            assert f"{server.url}/join/" in mail.wait_for_message().get_content()
    assert results == results_by_command(data, PUBLISHED_FILE)
    assert not (data / "elicitree.sqlite3").exists()


def test_a_run_is_accepted_without_redis_and_the_worker_outlives_its_restart(data, database_url):
    port = free_port()
    env = {"DATABASE_URL": database_url, "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
    with serve(data, **env) as server:
        api = lead_api(server, data, **env)
        study = create(api, SMALL)
        without_redis = start_run(api, study)

        with servers.redis_server(port) as url, worker(data, **env) as running, redis.Redis.from_url(url) as broker:
            first = results_of(api, without_redis)
            child = computing_child(running)
            broker.shutdown(nosave=True)
            with servers.redis_server(port):
                assert results_of(api, start_run(api, study)) == first
                assert computing_child(running) == child


def test_a_database_that_cannot_hold_every_text_is_warned_of(data, database_url):
    with psycopg.connect(database_url, autocommit=True) as database:
        database.execute("CREATE DATABASE western ENCODING 'LATIN1' TEMPLATE template0")
    done = command(data, "adduser", "lead@example.org", DATABASE_URL=database_url.removesuffix("postgres") + "western")
    assert (done.returncode, "the database is in LATIN1" in done.stderr) == (0, True)
