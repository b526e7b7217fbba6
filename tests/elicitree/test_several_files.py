"""`elicitree analyse` with enough input to use several processes."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

from tests.engine.small_studies import close, document, gate
from tests.processes import wait_until
from tests.system.scenes import has_ended

# The command itself, on as many processes as two cores would give it.
COMMAND = "import sys, engine.runtime as c; c.core_count = lambda: 2; from elicitree.cli import main; sys.exit(main())"
# A shell's background jobs, which the tests may be, inherit an order to ignore Ctrl-C.
AS_IN_A_TERMINAL = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "


def study_file(folder, name, count, k=1):
    events = {f"E{n}": 0.001 for n in range(count)}
    path = folder / f"{name}.json"
    path.write_text(json.dumps(document(events, [gate("TOP", "atleast", *events, k=k)], description="x " * 30_000)))
    return str(path)


def started(*files):
    command = [sys.executable, "-c", AS_IN_A_TERMINAL + COMMAND, "analyse", "--json", *files]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def workers_of(process):
    wait_until(lambda: len(psutil.Process(process.pid).children()) >= 2, "two workers")
    return psutil.Process(process.pid).children()


def test_results_come_in_the_order_given_although_a_file_is_bad_and_a_process_dies(tmp_path):
    counts = [1, 300, 20]
    files = [study_file(tmp_path, count, count) for count in counts]
    with started(files[0], "missing.yaml", *files[1:]) as process:
        workers_of(process)[-1].kill()
        out, errors = process.communicate(timeout=120)
    points = [json.loads(line)["gates"]["TOP"]["point"] for line in out.splitlines()]
    assert points == close([1 - 0.999**count for count in counts])
    assert (process.returncode, errors.partition(":")[0], errors.count("\n")) == (2, "missing.yaml", 1)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_no_process_outlives_the_command(tmp_path, stop):
    with started(*(study_file(tmp_path, name, 4000, k=2000) for name in "abcd")) as process:
        workers = workers_of(process)
        process.send_signal(stop)
        # The workers hold the pipes too, so this returns only once they are gone.
        out, errors = process.communicate(timeout=60)
    assert (out, errors) == ("", "")
    wait_until(lambda: all(map(has_ended, workers)), "the workers to end")
