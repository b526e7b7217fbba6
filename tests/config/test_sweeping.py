"""The worker's sweeps."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.contrib.sessions.models import Session
from django.db import OperationalError
from django.utils import timezone

from config import worker
from jobs.outages import Outage


def test_expired_sessions_are_cleared(transactional_db):
    for key, days in (("expired", -1), ("live", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days=days))
    worker.sweep()
    assert [session.session_key for session in Session.objects.all()] == ["live"]


def test_a_database_that_connects_but_takes_no_sweep_is_not_said_to_be_back(transactional_db, monkeypatch, caplog):
    faults = [OperationalError("database or disk is full")] * 3 + [None]

    def sweep(at_start):
        if fault := faults.pop(0):
            raise fault

    def sleep(seconds):
        if not faults:
            raise SystemExit

    monkeypatch.setattr(worker, "sweep", sweep)
    monkeypatch.setattr(worker, "_report_alive", lambda *_: None)
    monkeypatch.setattr(worker, "time", SimpleNamespace(sleep=sleep))
    monkeypatch.setattr(worker, "DATABASE_OUTAGE", Outage("The database"))
    with pytest.raises(SystemExit):
        worker._sweep_forever([], None)
    assert [line.partition(",")[0] for line in caplog.messages] == ["The database is away", "The database is back."]
