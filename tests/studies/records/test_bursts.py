"""Records that come close together share a run, which nothing else has to wait for."""

from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from elicitation import seats
from jobs import turns
from studies import queueing
from studies.editing.records import Entry
from studies.queueing import ANALYSES, RUNS
from studies.records import saving
from tests.people import work

HOUR = timedelta(hours=1)


@pytest.fixture
def add(study, lead):
    return lambda: saving.add(study, [Entry("VALVE", {"count": 0.0, "out_of": 10.0}, 60.0)], lead)


@pytest.fixture
def gathering(study, add, monkeypatch):
    """The second run, which a burst has put off for longer than any test takes."""
    monkeypatch.setattr(queueing, "BURST_PAUSE", HOUR)
    monkeypatch.setattr(queueing, "LONGEST_WAIT", 2 * HOUR)
    add()
    assert offered() == [study.runs.get().pk]
    work()
    add()
    yield study.runs.get(number=2)
    if RUNS._alarm:
        RUNS._alarm.cancel()


def offered():
    return [turn.pk for turn in turns.in_turn(ANALYSES.tables)]


def test_a_burst_shares_one_run_which_has_its_last_record(study, add, gathering, lead_browser):
    add()
    add()
    RUNS.on_message(gathering.pk)
    assert list(study.runs.values_list("number", "status")) == [(2, "queued"), (1, "done")]
    assert "Run 2 starts when records stop coming in" in lead_browser.get(study.get_absolute_url()).text
    assert 3000 < RUNS._alarm.interval <= 3600
    study.runs.update(due_at=F("due_at") - HOUR)
    RUNS.on_message(gathering.pk)
    assert list(study.runs.values_list("revision_number", "status")) == [(5, "done"), (2, "done")]


def test_a_burst_that_goes_on_does_not_put_its_run_off_for_ever(study, add, gathering):
    add()
    assert study.runs.get(number=2).due_at > gathering.due_at
    study.runs.update(created_at=timezone.now() - 2 * HOUR)
    add()
    assert offered() == [gathering.pk]


def test_a_record_after_a_pause_is_analysed_at_once(study, add, monkeypatch):
    monkeypatch.setattr(queueing, "BURST_PAUSE", timedelta(0))
    add()
    work()
    add()
    assert study.runs.get(number=2).due_at is None


def test_a_change_of_the_panel_ends_the_wait_and_later_records_do_not_renew_it(study, lead, add, gathering):
    assert offered() == []
    seats.remove_seat(study.panel.seats.get(number=2), lead)
    add()
    assert offered() == [gathering.pk]
    assert study.runs.get(number=2).cause.startswith("E2 was ")


def test_analyse_takes_the_waiting_run_over(study, lead, gathering):
    run = queueing.start(study, lead)
    assert (offered(), run.pk, run.revision_number, run.is_gathering_records) == ([run.pk], gathering.pk, 3, False)
