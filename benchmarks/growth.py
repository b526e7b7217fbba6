"""What grows faster than the study: one thing at a time is multiplied, and every step of the work is timed.

    python -m benchmarks.growth [THING ...] [--factors 10 100] [--steps PATTERN] [--cap 30]

The study is invented. Times are CPU milliseconds of this process and its children, so they leave out waiting for the
disk. Requests go through Django's test client to a throw-away SQLite database, and jobs through the worker's children.
"""

import argparse
import gc
import math
import os
import re
import signal
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.measuring import print_table
from config import memory
from elicitree import application
from engine.study import limits
from tests import processes

USUAL = {"events": 40, "experts": 6, "barriers": 6, "trees": 1, "scenarios": 2, "records": 20, "rounds": 1, "runs": 2}
_LIMITS = {"experts": limits.EXPERTS, "events": limits.EVENTS_AND_GATES // 2}
# Sorting and caches make linear work grow a little faster, and shorter times than this are mostly noise.
_TOLERANCE, _LEAST_SECONDS = 1.3, 0.1


@dataclass(frozen=True)
class Cost:
    seconds: float
    size: int = 0  # in bytes, as sent to a client that accepts gzip
    failure: str = ""

    def __str__(self) -> str:
        size = f", {self.size / 1000:,.0f} kB" if self.size >= 500 else ""
        return f"{1000 * self.seconds:,.0f} ms{size}" + f" ({self.failure})" * bool(self.failure)


class _Capped(BaseException):
    """No Exception, which the product would take for a crash of its own."""


def _processor_seconds() -> float:
    ended = os.times()
    seconds = time.process_time() + ended.children_user + ended.children_system
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def _await_idle_children() -> None:
    """A child tidies up or starts again after its reply, which is no part of the next step."""
    with suppress(psutil.Error):
        while any(child.status() == psutil.STATUS_RUNNING for child in psutil.Process().children()):
            time.sleep(0.02)


def cost_of(step: Callable[[], int], cap: float) -> Cost:
    def stop_at_the_cap(*_: object) -> None:
        if _processor_seconds() - start > cap:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise _Capped

    _await_idle_children()
    # Or this step might pay for collecting what earlier ones left.
    gc.collect()
    gc.freeze()
    start, size, failure = _processor_seconds(), 0, ""
    signal.signal(signal.SIGALRM, stop_at_the_cap)
    signal.setitimer(signal.ITIMER_REAL, 1, 1)
    try:
        size = step()
    except _Capped:
        failure = "stopped"
    except RuntimeError as refused:
        failure = str(refused)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return Cost(_processor_seconds() - start, size, failure)


def measure(sizes: Mapping[str, int], folder: Path, wanted: str, cap: float) -> dict[str, Cost]:
    # Here, since it needs Django set up.
    from benchmarks.growth_steps import steps

    costs = {}
    for step in steps(folder, **sizes):
        if step.is_needed or re.search(wanted, step.name):
            costs[step.name] = cost = cost_of(step.work, cap)
            if step.is_needed and cost.failure:
                break
    return costs


def findings(thing: str, costs: Mapping[int, Mapping[str, Cost]]) -> Iterator[tuple[float, str]]:
    """Word each step that failed, or outgrew the thing from one size to the next, with its seconds."""
    for fewer, more in zip(costs, list(costs)[1:], strict=False):
        allowed = _TOLERANCE * more / fewer
        for name, cost in costs[more].items():
            before = costs[fewer].get(name, cost)
            is_slower = cost.seconds > max(allowed * before.seconds, _LEAST_SECONDS)
            if cost.failure or is_slower or cost.size > allowed * before.size:
                yield cost.seconds, f"- {name}, from {fewer:,} to {more:,} {thing}: {before} → {cost}"


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("things", nargs="*", metavar="THING", help=f"by default, all of {', '.join(USUAL)}")
    parser.add_argument("--factors", nargs="+", type=int, default=[10, 100])
    parser.add_argument("--steps", default="", metavar="PATTERN", help="only these, and those that the others need")
    parser.add_argument("--cap", type=float, default=30, help="the CPU seconds after which a step is stopped")
    options = parser.parse_args()
    if unknown := set(options.things) - set(USUAL):
        parser.error(f"cannot multiply {', '.join(sorted(unknown))}")
    if min(options.factors) < 2:
        parser.error("a factor must be at least 2")
    return options


def main() -> None:
    options, found = _options(), list[tuple[float, str]]()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = processes.environment(folder / "data", ELICITREE_LOG_LEVEL="error")
        os.environ.clear()
        os.environ.update(environment)
        application.set_up(migrate=True)
        memory.tune()
        # The first turn loads modules, templates and kernels.
        measure(USUAL, folder, options.steps, math.inf)
        usual = measure(USUAL, folder, options.steps, options.cap)
        for thing in options.things or USUAL:
            costs = {USUAL[thing]: usual}
            for factor in sorted(options.factors):
                count = min(USUAL[thing] * factor, _LIMITS.get(thing, USUAL[thing] * factor))
                costs[count] = measure(USUAL | {thing: count}, folder, options.steps, options.cap)
            rows = [[step, *(one.get(step, "") for one in costs.values())] for step in usual]
            print_table(["Step", *(f"{count:,} {thing}" for count in costs)], rows)
            print(flush=True)
            found += findings(thing, costs)
    print("Failed, or grew faster than the thing, slowest first:" if found else "Nothing grew faster than the thing.")
    for _, line in sorted(found, reverse=True):
        print(line)


if __name__ == "__main__":
    main()
