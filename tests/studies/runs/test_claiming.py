"""An automatic run is frozen under the panel's lock and claimed without it, so others can act in between."""

from itertools import count
from unittest.mock import Mock

from studies import queueing
from studies.library import lifecycle
from studies.queueing import RUNS
from tests.people import create, tank
from tests.studies.library.test_races import interrupted


def claims_interrupted_at_each_step(lead, action):
    for step in count():
        study = create(tank(), lead)
        queueing.panel_changed(study.pk)
        run = study.runs.get()
        with interrupted(step, lambda run=run: action(run)) as acted:
            claimed = RUNS.claim(run.pk)
        if not acted:
            return
        run.refresh_from_db()
        yield run, claimed


def test_two_workers_freeze_and_claim_a_run_only_once(transactional_db, lead, monkeypatch):
    monkeypatch.setattr(queueing, "freeze", freeze := Mock(wraps=queueing.freeze))
    for run, claimed in claims_interrupted_at_each_step(lead, lambda run: RUNS.claim(run.pk)):
        # Queueing it tried the freezing too.
        assert (claimed, run.status, run.attempt, freeze.call_count) == (None, "running", 1, 2)
        freeze.reset_mock()


def test_a_run_whose_study_is_archived_at_any_step_stays_cancelled(transactional_db, lead):
    for run, claimed in claims_interrupted_at_each_step(lead, lambda run: lifecycle.archive(run.study, lead)):
        assert (claimed, run.status, run.attempt) == (None, "cancelled", 0)
