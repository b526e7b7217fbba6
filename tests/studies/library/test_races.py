"""Requests that are under way when their study is deleted or archived."""

import json
from contextlib import contextmanager
from itertools import count

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse

from accounts.models import AuditEntry
from elicitation import drafts, invitations
from elicitation.models import Panel
from studies import queueing
from studies.library import lifecycle
from studies.models import Run, Study
from studies.queueing import RUNS
from tests.accounts.steps import at_once
from tests.people import Expert, browser_of, create, script_of, tank, url
from tests.scenarios import finish_runs


@contextmanager
def interrupted(before_step, action):
    """Another connection acts before that many queries or transactions. Gives a list that tells whether it did."""
    steps, acted, in_transaction = count(), [], False

    def before_query(execute, sql, *rest):
        nonlocal in_transaction
        if not in_transaction and next(steps) == before_step:
            acted.extend(at_once(action))
        in_transaction = connection.in_atomic_block or sql.startswith("BEGIN")
        return execute(sql, *rest)

    with connection.execute_wrapper(before_query):
        yield acted


def replace_file(study, lead):
    script, body = script_of(lead), json.dumps(tank(title="Changed"))
    return lambda: script.put(url("api:file", study), body, content_type="application/json")


def analyse(study, lead):
    script = script_of(lead)
    return lambda: script.post(url("api:runs", study))


def read_results(study, lead):
    script, run = script_of(lead), queueing.start(study, lead)
    finish_runs()
    return lambda: script.get(f"{url('api:run', run)}results/")


def see_the_panel(study, lead):
    browser = browser_of(lead)
    return lambda: browser.get(url("studies:panel", study))


def remove_a_seat(study, lead):
    browser = browser_of(lead)
    return lambda: browser.post(url("studies:remove-seat", study, 2))


def autosave(study, lead):
    expert = Expert(study.panel.seats.last(), lead)
    meaning = drafts.entries_of(expert.seat)[0].question.meaning
    return lambda: expert.post(expert.at("autosave"), {"question": meaning, "sequence": 1, "choice": "term:H"})


def open_a_link(study, lead):
    link = invitations.copy_link(study.panel.seats.last(), lead)
    return lambda: Client().get(link)


def accept_a_link(study, lead):
    link = invitations.copy_link(study.panel.seats.last(), lead)
    return lambda: Client().post(link)


def list_the_forms(study, lead):
    expert = Expert(study.panel.seats.last(), lead)
    return lambda: expert.get(reverse("elicitation:my-forms"))


def statuses_at_each_step(prepare, lead, action, check=lambda study: None):
    statuses = set()
    for step in count():
        study = create(tank(), lead)
        request = prepare(study, lead)
        with interrupted(step, lambda study=study: action(study, lead)) as acted:
            statuses.add(request().status_code)
        if not acted:
            return statuses
        check(study)


@pytest.mark.parametrize(
    "prepare", [replace_file, analyse, read_results, see_the_panel, autosave, open_a_link, accept_a_link]
)
def test_a_request_whose_study_is_deleted_at_any_step_gets_no_server_error(transactional_db, lead, prepare):
    statuses = statuses_at_each_step(prepare, lead, lifecycle.delete)
    assert 404 in statuses and max(statuses) < 500


def test_the_list_of_forms_outlives_the_deletion_of_a_study_in_it(transactional_db, lead):
    assert statuses_at_each_step(list_the_forms, lead, lifecycle.delete) == {200}


def test_a_worker_meets_no_fault_when_an_automatic_run_is_deleted_at_any_step(transactional_db, lead, caplog):
    for step in count():
        study = create(tank(), lead)
        queueing.panel_changed(study.pk)
        run = study.runs.get()
        with interrupted(step, lambda study=study: lifecycle.delete(study, lead)) as acted:
            RUNS.execute(run.pk)
        if not acted:
            break
    assert [run.status for run in Run.objects.all()] == ["done"]
    assert {record.levelname for record in caplog.records} <= {"INFO"}


@pytest.mark.parametrize("prepare", [replace_file, remove_a_seat])
def test_no_change_lands_after_the_study_is_archived(transactional_db, lead, prepare):
    def check(study):
        assert AuditEntry.objects.filter(study_id=study.pk).latest("pk").action == "study-archived"

    assert 403 in statuses_at_each_step(prepare, lead, lifecycle.archive, check)


def test_a_draft_that_arrives_in_mid_deletion_does_not_stop_it(transactional_db, study, lead):
    seat, pending = study.panel.seats.last(), [True]

    def before_query(execute, sql, *rest):
        if sql.startswith('DELETE FROM "elicitation_seat"') and pending and pending.pop():
            drafts.save_draft(seat, "late", {}, 1)
        return execute(sql, *rest)

    with connection.execute_wrapper(before_query):
        lifecycle.delete(study, lead)

    assert not (pending or Panel.objects.exists() or Study.objects.exists())
