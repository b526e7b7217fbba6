"""Functions called in a real child process."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from engine.study.problems import StudyError
from engine.study.syntax import parse
from jobs.child import Abandoned, Child, Limits, OverLimit, Pool

AMPLE = Limits(seconds=60, megabytes=4096)


@pytest.fixture
def child():
    child = Child("json", kept_megabytes=100)
    yield child
    child.stop()


def run(child, code, limits=AMPLE, **options):
    return child.call(exec, f"import time; from jobs.child import report_stage; {code}", limits=limits, **options)


def test_a_value_comes_back_whatever_is_printed_and_the_process_is_kept(child):
    pid = child.call(os.getpid, limits=AMPLE)
    child.call(os.write, 1, b"noise\n", limits=AMPLE)
    assert child.call(bytes.upper, b"a\n" * 2**20, limits=AMPLE) == b"A\n" * 2**20
    assert child.call(os.getpid, limits=AMPLE) == pid != os.getpid()


def test_a_refusal_comes_back_with_its_line(child):
    with pytest.raises(StudyError) as here:
        parse("a: 1\nb: [")
    with pytest.raises(StudyError) as there:
        child.call(parse, "a: 1\nb: [", limits=AMPLE)
    assert there.value.problems == here.value.problems


@pytest.mark.parametrize(
    ("code", "limits", "stopped"),
    [
        ("time.sleep(60)", Limits(1, 4096), ("time-limit", "1 seconds")),
        ("held = b'x' * 2**27; time.sleep(60)", Limits(60, 100), ("memory-limit", "100 MB of memory")),
        ("raise MemoryError", AMPLE, ("memory-limit", "4,096 MB of memory")),
    ],
)
def test_a_limit_ends_the_process_and_the_next_call_works(child, code, limits, stopped):
    pid = child.call(os.getpid, limits=AMPLE)
    with pytest.raises(OverLimit) as over:
        run(child, f"report_stage('Working'); {code}", limits)
    assert (over.value.code, over.value.limit, over.value.stage) == (*stopped, "Working")
    assert not psutil.pid_exists(pid)
    assert child.call(abs, -1, limits=AMPLE) == 1


@pytest.mark.parametrize(("code", "told"), [("1 / 0", "ZeroDivisionError"), ("import os; os._exit(3)", "status 3")])
def test_a_crash_is_reported(child, code, told):
    with pytest.raises(RuntimeError, match=told):
        run(child, code)


def test_a_call_that_is_no_longer_wanted_is_stopped(child):
    with pytest.raises(Abandoned):
        run(child, "report_stage('Working'); time.sleep(60)", still_wanted=lambda stage: stage != "Working")


def test_a_swollen_process_is_replaced(child):
    pid = child.call(os.getpid, limits=AMPLE)
    run(child, "time.held = b'x' * 2**27")
    assert not psutil.pid_exists(pid)


def test_a_pool_serves_many_threads_with_few_processes():
    pool = Pool("json", size=2, kept_megabytes=100)

    def pid_after_a_while(_):
        pool.call(time.sleep, 0.1, limits=AMPLE)
        return pool.call(os.getpid, limits=AMPLE)

    with ThreadPoolExecutor(6) as threads:
        assert len(set(threads.map(pid_after_a_while, range(6)))) == 2


def test_calls_are_answered_and_memory_is_limited_during_a_warm_up_in_the_background():
    child = Child("signal:pause", in_background=True)
    try:
        assert child.call(abs, -1, limits=AMPLE) == 1
        assert run(child, "time.sleep(0.2)", Limits(0, 4096)) is None
        with pytest.raises(OverLimit, match="100 MB"):
            run(child, "held = b'x' * 2**27; time.sleep(60)", Limits(60, 100))
    finally:
        child.stop()


def test_time_is_limited_after_a_warm_up_in_the_background():
    child = Child("os:getpid", in_background=True)
    try:
        with pytest.raises(OverLimit, match="0 seconds"):
            run(child, "time.sleep(60)", Limits(0, 4096))
    finally:
        child.stop()
