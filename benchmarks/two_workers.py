"""Two workers on a queue of runs, beside one worker on the same queue.

The baseline is the same analyses in one and in two bare processes, with no database or broker: what the machine allows.

.venv/bin/python -m benchmarks.two_workers [--runs 64]
"""

import argparse
import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import psutil

from benchmarks.generated import fault_tree
from benchmarks.installation import installation, processor_seconds
from benchmarks.measuring import print_table, seconds
from jobs.child import Child, Limits
from studies.analysis_child import analyse
from tests.processes import ROOT, Api, Running

STUDIES = 4
QUEUES = {
    "gas-release": (ROOT / "studies" / "examples" / "gas-release.yaml").read_bytes(),
    "500 gates": fault_tree(500),
}
RUNS = {"gas-release": 48, "500 gates": 16}


def drain(api: Api, workers: list[Running], studies: list[str], run_count: int) -> tuple[float, float]:
    """The seconds from the workers' release to the last run's end, and how many cores the workers kept busy."""
    held = [psutil.Process(worker.process.pid) for worker in workers]
    # The workers are held until the queue is full, so that filling it neither limits them nor takes their cores.
    for process in held:
        process.suspend()
    try:
        waiting = [api.post(f"studies/{studies[n % len(studies)]}/runs/")["id"] for n in range(run_count)]
        used = -sum(processor_seconds(worker, with_children=True) for worker in workers)
    finally:
        began = datetime.now(UTC)
        for process in held:
            process.resume()
    runs = []
    # The last first, so that few questions are asked while the workers are busy.
    for run_id in reversed(waiting):
        while (run := api.get(f"runs/{run_id}/"))["status"] in ("queued", "running"):
            time.sleep(0.5)
        assert run["status"] == "done", run
        runs.append(run)
    used += sum(processor_seconds(worker, with_children=True) for worker in workers)
    taken = (max(datetime.fromisoformat(run["finished_at"]) for run in runs) - began).total_seconds()
    return taken, used / taken


def gain_of_bare_processes(study_file: str, run_count: int) -> float:
    children = [Child("engine.analysis:warm_up") for _ in range(2)]

    def compute(sharing: list[Child], count: int) -> None:
        left = iter(range(count))

        def work(child: Child) -> None:
            for _ in left:
                child.call(analyse, study_file, limits=Limits(seconds=600, megabytes=4096))

        with ThreadPoolExecutor() as threads:
            list(threads.map(work, sharing))

    try:
        compute(children, 4)
        return seconds(lambda: compute(children[:1], run_count)) / seconds(lambda: compute(children, run_count))
    finally:
        for child in children:
            child.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, help="in each queue")
    options = parser.parse_args()
    runs = {name: options.runs or count for name, count in RUNS.items()}
    measured: dict[str, list[tuple[float, float]]] = {name: [] for name in QUEUES}
    with installation("postgresql") as installed:
        api, workers = Api(installed.server.url, installed.call("token")), []
        studies = {name: [api.post("studies/", file)["id"] for _ in range(STUDIES)] for name, file in QUEUES.items()}
        for _ in range(2):
            workers.append(installed.add_worker())
            for name in QUEUES:
                # Not timed: a worker's first run waits for the engine to load.
                drain(api, workers, studies[name], 2 * len(workers))
                measured[name].append(drain(api, workers, studies[name], runs[name]))
        files = {name: json.dumps(api.get(f"studies/{studies[name][0]}/file/")) for name in QUEUES}
    rows = []
    for name, ((one, cores_of_one), (two, cores_of_two)) in measured.items():
        figures = (one / two, gain_of_bare_processes(files[name], runs[name]), cores_of_one, cores_of_two)
        rows.append([name, runs[name], f"{one:.1f}", f"{two:.1f}", *(f"{figure:.2f}" for figure in figures)])
    times = ["One worker, s", "Two, s", "Times as fast", "Bare processes"]
    print_table(["Study", "Runs", *times, "Cores used by one", "By two"], rows)


if __name__ == "__main__":
    main()
