"""A bow-tie of 50 changing events over time, and its static posteriors beside pyAgrum's.

.venv/bin/python -m benchmarks.network [--cpu]
"""

import math
import random
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyagrum as gum

from benchmarks.measuring import print_table, spread
from engine.analysis import analyse, posteriors
from engine.formats.bif import as_bif, variable_names
from engine.study.schema import Study
from engine.study.validation import validate

REPEATS = 5
STATIC_REPEATS = 51
CLOCK = time.process_time if "--cpu" in sys.argv else time.perf_counter


def bow_tie(steps: int | None, scenario: dict[str, Any] | None = None) -> Study:
    """44 causes under four levels of gates, and 6 events under three barriers. One cause also fails a barrier."""
    draw = random.Random(1)
    events = [
        {"id": f"X{n}", "rate": draw.uniform(5e-4, 5e-3), "repair_rate": draw.uniform(0.02, 0.1)} for n in range(50)
    ]
    gates: list[dict[str, Any]] = []

    def gate(type: str, inputs: list[str], id: str = "") -> str:
        gates.append({"id": id or f"G{len(gates)}", "type": type, "inputs": inputs})
        return str(gates[-1]["id"])

    level = [f"X{n}" for n in range(44)]
    for type, width in (("or", 2), ("and", 2), ("or", 4)):
        level = [gate(type, level[start : start + width]) for start in range(0, len(level), width)]
    gate("atleast", level, "TOP")
    gates[-1]["k"] = 2
    barriers = [gate("or", ["X44", "X45", "X0"]), gate("and", ["X46", "X47"]), gate("or", ["X48", "X49"])]
    paths = [[*barriers[:n], *(f"not {id}" for id in barriers[n : n + 1])] for n in range(4)]
    outcomes = [{"id": f"S{n}", "path": path} for n, path in enumerate(paths)]
    return validate(
        {
            "format": 1,
            "events": events,
            "gates": gates,
            "event_trees": [{"id": "TREE", "initiator": "TOP", "outcomes": outcomes}],
            "groups": [{"id": "harm", "outcomes": ["S2", "S3"]}],
            "scenarios": [{"id": "seen"} | scenario] if scenario else [],
        }
        | ({"timeline": {"step": 1, "steps": steps}} if steps else {})
    )


def evidence(steps: int) -> dict[str, Any]:
    seen = ((steps // 5, "TOP"), (steps // 2, "not TOP"), (steps * 4 // 5, "TOP"))
    return {"observed_at": [{"at": at, "observed": [step]} for at, step in seen]}


def timed(work: Callable[[], object]) -> float:
    start = CLOCK()
    work()
    return CLOCK() - start


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def timeline_rows() -> list[list[object]]:
    """Whole analyses, with the static results and the timeline without evidence."""
    rows: list[list[object]] = []
    for name, observed, target in (("Timeline", False, "2,000"), ("With evidence at three times", True, "10,000")):
        medians = []
        for steps in (1_000, 10_000):
            work = partial(analyse, bow_tie(steps, evidence(steps) if observed else None))
            work()
            times = [timed(work) for _ in range(REPEATS)]
            medians.append(statistics.median(times))
            goal = f"at most {target} ms" if steps == 1_000 else f"at most 12 times: {medians[1] / medians[0]:.1f}"
            rows.append([f"{name}, {steps:,} steps", spread(times), f"{peak_megabytes(work):.0f}", goal])
    return rows


def posterior_rows() -> list[list[object]]:
    """Each side starts from its own model in memory, and compiles it every time."""
    study = bow_tie(None, {"observed": ["harm"]})
    names = variable_names(study)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "bow-tie.bif").write_text(as_bif(study))
        network = gum.loadBN(str(file))

    def ours() -> dict[str, float]:
        return dict(posteriors(study, study.scenarios[0])["values"])

    def theirs(engine: Any, threads: int) -> dict[str, float]:
        inference = engine(network)
        inference.setNumberOfThreads(threads)
        inference.setEvidence({"harm": "true"})
        inference.makeInference()
        return {id: inference.posterior(name).toarray()[1] for id, name in names.items()}

    rivals = {
        f"pyAgrum {gum.__version__} {engine.__name__}, {label}": partial(theirs, engine, threads)
        for engine in (gum.LazyPropagation, gum.ShaferShenoyInference)
        for label, threads in (("one thread", 1), ("default threads", 0))
    }
    found = ours()
    for rival in rivals.values():
        assert all(math.isclose(found[id], value, rel_tol=1e-5, abs_tol=1e-12) for id, value in rival().items())
    times: dict[str, list[float]] = {name: [] for name in ("Elicitree", *rivals)}
    for _ in range(STATIC_REPEATS):
        for name, work in {"Elicitree": ours, **rivals}.items():
            times[name].append(timed(work))
    ratio = statistics.median(times["Elicitree"]) / min(statistics.median(times[name]) for name in rivals)
    return [
        [
            f"All {len(names)} static posteriors: {name}",
            f"{1000 * statistics.median(own):.2f} ({1000 * max(own):.2f})",
            "" if name in rivals else f"{peak_megabytes(ours):.1f}",
            "" if name in rivals else f"at most 1 times pyAgrum's best: {ratio:.2f}",
        ]
        for name, own in times.items()
    ]


if __name__ == "__main__":
    print_table(["Work", "Median (worst), ms", "Peak MB allocated", "Target"], [*timeline_rows(), *posterior_rows()])
