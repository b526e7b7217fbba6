"""Which study's work a worker takes next."""

from datetime import timedelta
from itertools import islice, permutations

import pytest
from django.utils import timezone

from jobs import leases, turns
from reports.exports import EXPORTS, FILES
from reports.models import Export
from studies import queueing
from studies.models import Comparison, Run
from studies.queueing import ANALYSES, RUNS
from tests.people import create, tank


@pytest.fixture
def other(lead):
    return create(tank(), lead)


def add_runs(study, count, *, seconds_ago=0, status="queued"):
    first, when = study.runs.count() + 1, timezone.now() - timedelta(seconds=seconds_ago)
    return Run.objects.bulk_create(
        Run(study=study, number=first + n, sha256="0", status=status, created_at=when + timedelta(microseconds=n))
        for n in range(count)
    )


def take(*, finish=False):
    job = next(turns.in_turn(ANALYSES.tables))
    row = ANALYSES.kinds[job.model].claim(job.pk)
    if finish:
        row.finish()
    return job


@pytest.mark.parametrize("kind", ["runs", "comparisons"])
@pytest.mark.parametrize("finish", [True, False], ids=["one worker", "several workers"])
def test_a_run_goes_ahead_of_a_hundred_jobs_of_another_study(study, other, kind, finish):
    if kind == "runs":
        add_runs(study, 100)
    else:
        pairs = islice(permutations(add_runs(study, 11, status="done"), 2), 100)
        Comparison.objects.bulk_create(Comparison(before=one, after=two, is_pooled=False) for one, two in pairs)
    assert take(finish=finish).study_id == study.pk
    add_runs(other, 2)

    assert [take(finish=finish).study_id for _ in range(5)] == [other.pk, study.pk, other.pk, study.pk, study.pk]


def test_a_study_without_a_worker_comes_first_even_if_it_had_the_last(study, other):
    add_runs(study, 3)
    take()
    add_runs(other, 3)
    assert [take(finish=True).study_id for _ in range(3)] == [other.pk] * 3


def test_one_study_alone_gets_every_worker_in_the_order_of_its_runs(study):
    runs = add_runs(study, 4, seconds_ago=60)
    assert [take().pk for _ in range(3)] == [run.pk for run in runs[:3]]
    assert not any(turns.must_give_way(ANALYSES.tables, run.pk) for run in runs)


@pytest.mark.parametrize(("workers", "waited", "gives_way"), [(3, 20, [3]), (3, 0, []), (1, 20, [])])
def test_only_the_newest_of_several_runs_gives_way_and_only_after_a_wait(study, other, workers, waited, gives_way):
    runs = add_runs(study, workers)
    for _ in runs:
        take()
    add_runs(other, 1, seconds_ago=waited)
    assert [run.number for run in runs if turns.must_give_way(ANALYSES.tables, run.pk)] == gives_way


@pytest.mark.parametrize("finish", [True, False])
def test_no_run_gives_way_to_a_study_that_has_a_worker_or_just_had_one(study, other, finish):
    runs = add_runs(study, 2)
    take(), take()
    add_runs(other, 2, seconds_ago=60)
    take(finish=finish)
    assert not any(turns.must_give_way(ANALYSES.tables, run.pk) for run in runs)


def test_a_job_that_cannot_be_claimed_holds_up_no_other(study):
    runs = add_runs(study, 2)
    assert [job.pk for job in turns.in_turn(ANALYSES.tables)] == [run.pk for run in runs]


def test_one_message_is_enough_for_all_that_waits(study, other, lead):
    runs = [queueing.start(one, lead) for one in (study, study, other)]
    RUNS.on_message(str(runs[1].pk))
    assert list(Run.objects.filter(status="done").order_by("started_at")) == [runs[0], runs[2], runs[1]]


def test_reports_take_turns_too(study, other):
    for run in (*add_runs(study, 3), *add_runs(other, 1)):
        Export.objects.create(run=run, kind="pdf", edition="full", is_signed=False)
    served = []
    for job in turns.in_turn(FILES.tables):
        EXPORTS.claim(job.pk).finish()
        served.append(job.study_id)
    assert served == [study.pk, other.pk, study.pk, study.pk]


def test_the_log_says_that_a_run_was_handed_back(study, lead, caplog):
    def hand_back(record):
        Run.objects.update(status="queued")
        return True

    run = queueing.start(study, lead)
    caplog.set_level("INFO", leases.logger.name)
    # The first line is logged just after the claim.
    leases.logger.addFilter(hand_back)
    try:
        RUNS.execute(run.pk)
    finally:
        leases.logger.removeFilter(hand_back)
    assert f"Run {run.pk} was handed back after" in caplog.text
