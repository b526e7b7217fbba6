import errno
import shutil
import tempfile
from contextlib import contextmanager

import pytest
from django.db import connection
from django.test import Client

from config import health
from elicitree.application import plain_errors
from tests.people import tank, upload, url


@pytest.fixture(autouse=True)
def _never_found_full(monkeypatch):
    monkeypatch.setattr(health, "_found_full", float("-inf"), raising=False)


@contextmanager
def no_room_for_revisions():
    """Each database gives the error that it gives on a full disk."""
    run = connection.cursor().execute
    if connection.vendor == "sqlite":
        run("VACUUM")
        run("PRAGMA max_page_count = 1")
        undo = "PRAGMA max_page_count = 1000000000"
    else:
        run("CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$")
        run("CREATE TRIGGER no_room BEFORE INSERT ON studies_revision EXECUTE FUNCTION no_room()")
        undo = "DROP FUNCTION no_room CASCADE"
    try:
        yield
    finally:
        connection.cursor().execute(undo)


def state():
    reply = Client().get("/healthz")
    return reply.status_code, reply.json()["status"], reply.json()["disk"]


def test_a_write_that_finds_no_room_is_said_to_the_user_and_in_the_health_check(lead_browser, lead_script, monkeypatch):
    large = tank(description="Words. " * 1400)
    lead_browser.raise_request_exception = lead_script.raise_request_exception = False
    assert state() == (200, "ok", "ok")

    with no_room_for_revisions():
        page = lead_browser.post(url("studies:new"), upload(large))
        reply = lead_script.post(url("api:studies"), large, "application/json")

    assert (page.status_code, reply.status_code) == (503, 503)
    assert "disk is full" in page.text and "reload this page to send it again" in page.text
    assert "disk is full" in reply.json()["errors"][0]["message"]
    assert state() == (200, "degraded", "full")
    monkeypatch.setattr(health, "_FULL_FOR_SECONDS", 0)
    assert state() == (200, "ok", "ok")


def test_a_disk_that_is_all_but_full_shows_before_a_write_fails(transactional_db, monkeypatch):
    monkeypatch.setattr(health, "_LEAST_FREE_BYTES", shutil.disk_usage(tempfile.gettempdir()).total + 1)
    assert state() == (200, "degraded", "full")


def test_a_command_blames_the_disk_and_no_setting():
    with pytest.raises(SystemExit, match="the disk is full"), plain_errors():
        raise OSError(errno.ENOSPC, "No space left on device")
