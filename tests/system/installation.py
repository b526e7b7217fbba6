"""A server and workers on PostgreSQL and Redis, for tests to break and to share."""

from contextlib import ExitStack, contextmanager

import psycopg

from tests import servers
from tests.processes import free_port, serve, smtp_server, wait_until, worker
from tests.system.scenes import lead_api

RUNS, COMPARISONS, EXPORTS = TABLES = ("studies_run", "studies_comparison", "reports_export")
# The database itself notes every write of a status, and can keep a worker waiting at the very write of its results.
_WITNESS = """
CREATE TABLE witnessed (number serial, id uuid, status text);
CREATE FUNCTION witness() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.status = 'done' THEN PERFORM pg_advisory_xact_lock_shared(hashtext(TG_TABLE_NAME)); END IF;
    INSERT INTO witnessed (id, status) VALUES (NEW.id, NEW.status);
    RETURN NEW;
END $$
"""
_AT_THE_GATE = "FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"


class Installation:
    def __init__(self, data, stack):
        self._data, self._stack, self._port, self._workers = data, stack, free_port(), []
        self.postgresql = stack.enter_context(servers.running_postgresql())
        self.redis = stack.enter_context(servers.running_redis())
        self.mail = stack.enter_context(smtp_server())
        self._env = {
            "DATABASE_URL": self.postgresql.url,
            "REDIS_URL": self.redis.url,
            "EMAIL_URL": self.mail.url,
            "ELICITREE_SWEEP_SECONDS": 0.5,
            "ELICITREE_LIMIT_API_CALLS": 0,
            "ELICITREE_LOG_LEVEL": "warning",
        }
        self.start_web()
        self.api = lead_api(self.web, data, **self._env)
        self.sql(_WITNESS)
        for table in TABLES:
            self.sql(
                f"CREATE TRIGGER witness AFTER UPDATE OF status ON {table} FOR EACH ROW EXECUTE FUNCTION witness()"
            )

    def start_web(self):
        self.web = self._stack.enter_context(serve(self._data, self._port, **self._env))

    def further_web(self, data, **env):
        """With a data folder of its own, as on another machine."""
        return serve(data, SECRET_KEY=(self._data / "secret-key").read_text(), **self._env | env)

    def workers(self, count):
        """Exactly so many, of which those that are running already are kept."""
        self._workers = [one for one in self._workers if one.process.poll() is None]
        while len(self._workers) > count:
            process = self._workers.pop().process
            process.terminate()
            process.wait()
        while len(self._workers) < count:
            self._workers.append(self._stack.enter_context(self.worker()))
        return list(self._workers)

    def worker(self, **env):
        return worker(self._data, **self._env, **env)

    def sql(self, statement, *values):
        """The first column of what it returns."""
        with psycopg.connect(self.postgresql.url, autocommit=True) as database:
            cursor = database.execute(statement, values or None)
            return [row[0] for row in cursor] if cursor.description else []

    def history(self, row_id):
        return self.sql("SELECT status FROM witnessed WHERE id = %s ORDER BY number", row_id)

    def let_leases_run_out(self):
        for table in TABLES:
            self.sql(f"UPDATE {table} SET lease_until = now() - interval '1 second' WHERE status = 'running'")

    def let_the_queues_wait_a_minute(self):
        earlier = "sent_at = sent_at - interval '1 minute', created_at = created_at - interval '1 minute'"
        for table in TABLES:
            self.sql(f"UPDATE {table} SET {earlier} WHERE status = 'queued'")
        self.sql(
            "UPDATE elicitation_invitation SET delivery_changed_at = now() - interval '1 minute'"
            " WHERE delivery = 'queued'"
        )

    @contextmanager
    def results_held_back(self, table):
        """Meanwhile, a write that would mark a row of this table as done waits."""
        with psycopg.connect(self.postgresql.url, autocommit=True) as gate:
            gate.execute("SELECT pg_advisory_lock(hashtext(%s))", [table])
            yield

    def wait_for_held_results(self):
        wait_until(lambda: self.sql(f"SELECT pid {_AT_THE_GATE}"), "a worker to be storing its results")

    def drop_held_results(self):
        """As if the worker had died just before it sent them."""
        assert self.sql(f"SELECT pg_terminate_backend(pid, 60000) {_AT_THE_GATE}") == [True]

    def assert_all_ended_once(self):
        for table in TABLES:
            active = f"SELECT id FROM {table} WHERE status IN ('queued', 'running')"
            wait_until(lambda active=active: not self.sql(active), f"every row of {table} to end")
            histories = f"SELECT array_agg(w.status ORDER BY w.number) FROM {table} LEFT JOIN witnessed w USING (id)"
            for *before, last in self.sql(f"{histories} GROUP BY id"):
                assert set(before) <= {"queued", "running"} and last in ("done", "failed")
        assert not self.sql(f"SELECT id FROM {RUNS} WHERE (status = 'done') <> (packed_results IS NOT NULL)")
        assert not self.sql(f"SELECT id FROM {RUNS} WHERE (status = 'failed') <> (errors <> '[]')")


@contextmanager
def installation(data):
    with ExitStack() as stack:
        yield Installation(data, stack)
