"""What sequences, barriers, spans and verdicts cost beside the first release, and what proof tests together cost.

    python -m benchmarks.verdicts [FOLDER]

It needs the project's git history. FOLDER may hold Open-PSA models with event trees, which are each timed once.
The other studies are invented. Times are CPU milliseconds of `analyse` in a process that has loaded the engine.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.generated import fault_tree
from benchmarks.measuring import print_table
from tests.processes import ROOT

FIRST_RELEASE = "e518aff"
REPEATS = 7
# Either release runs this, on each path that it is sent.
TIMER = """
import json, sys, time, elicitree
from engine.analysis import warm_up
warm_up()
for line in sys.stdin:
    study = elicitree.load(line.strip())
    start = time.process_time()
    results = elicitree.analyse(study)
    seconds = time.process_time() - start
    listed = sum(bool(one.get("cut_sets")) for one in results["outcomes"].values())
    warnings = sorted({one["code"] for one in results["warnings"]})
    print(json.dumps([seconds, listed, len(results["outcomes"]), warnings]), flush=True)
"""
Document = dict[str, Any]


class Release:
    """A process that analyses files with the code in one folder."""

    def __init__(self, folder: Path) -> None:
        environment = os.environ | {"PYTHONPATH": str(folder)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, "-c", TIMER], cwd=folder, env=environment, **pipes)

    def analyse(self, path: Path) -> list[Any]:
        print(path, file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def bow_tie(threats: int, causes: int, scenarios: int = 0) -> Document:
    """Each threat has a barrier of several rated causes. Four more barriers lead to five outcomes on the matrix."""
    draw, experts = random.Random(1), [f"E{number}" for number in range(6)]

    def rated(id: str) -> Document:
        return {"id": id, "ratings": {expert: draw.choice(["L", "FL", "M", "FH"]) for expert in experts}}

    inputs = {f"P{threat}": [f"X{threat}-{n}" for n in range(causes)] for threat in range(threats)}
    events = [rated(id) for ids in (*inputs.values(), ["B0", "B1", "B2", "B3"]) for id in ids]
    events += [{"id": f"F{n}", "frequency": [0.01, 0.05, 0.2], "unit": "per year"} for n in range(threats)]
    paths = [[*(f"B{n}" for n in range(failed)), *[f"not B{failed}"] * (failed < 4)] for failed in range(5)]
    severities = ["slight", "minor", "serious", "major", "catastrophic"]
    outcomes = [
        {"id": f"O{n}", "path": path, "severity": severities[n], "loss": 10**n, "loss_unit": "EUR"}
        for n, path in enumerate(paths)
    ]
    starts = [{"id": f"H{n}", "initiator": f"F{n}", "path": [f"P{n}"]} for n in range(threats)]
    return {
        "format": 1,
        "experts": [{"id": expert} for expert in experts],
        "events": events,
        "gates": [{"id": id, "type": "or", "inputs": own} for id, own in inputs.items()],
        "event_trees": [{"id": "TOP", "threats": starts, "outcomes": outcomes}],
        "groups": [{"id": "HARM", "outcomes": ["O2", "O3", "O4"], "limits": {"tolerable": 1e-4}}],
        "scenarios": [{"id": f"S{n}", "set": {f"X0-{n % causes}": 0.5}} for n in range(scenarios)],
    }


def proof_tested(rule: str, is_fuzzy: bool) -> Document:
    """200 events that are tested monthly, quarterly and yearly in turn."""
    tree, draw = fault_tree(100), random.Random(1)
    widths = {"error_factors": [3, 3]} if is_fuzzy else {}
    events = [
        {"id": event["id"], "rate": draw.uniform(1e-7, 3e-6), "test_interval": (730, 2190, 8760)[n % 3], **widths}
        for n, event in enumerate(tree["events"])
    ]
    return {"format": 1, "events": events, "gates": tree["gates"], "method": {"proof_tests": rule}}


def row(name: str, *pairs: tuple[Release, Path]) -> list[str]:
    """Time the two in turn, and take the least of each, which the machine's other work disturbs least."""
    times = [[release.analyse(path)[0] for release, path in pairs] for _ in range(REPEATS)]
    own, baseline = map(min, zip(*times, strict=True))
    return [name, f"{1000 * own:,.1f}", f"{1000 * baseline:,.1f}", f"{own / baseline:.2f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def saved(name: str, document: Document) -> Path:
            (path := Path(scratch, f"{name}.json")).write_text(json.dumps(document))
            return path

        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, first := Path(scratch, "first")], check=True)
        subprocess.run(["git", "checkout", "--quiet", FIRST_RELEASE], cwd=first, check=True)
        now, then = Release(ROOT), Release(first)
        studies = {
            "Fault tree of 200 gates": fault_tree(200),
            "Bow-tie, 4 threats and 40 events": bow_tie(4, 8),
            "The same with 10 scenarios": bow_tie(4, 8, scenarios=10),
            "Bow-tie, 10 threats and 400 events": bow_tie(10, 39),
        }
        paths = {name: saved(name, document) for name, document in studies.items()}
        rows = [row(name, (now, path), (then, path)) for name, path in paths.items()]
        for name, is_fuzzy in (("200 tested events", False), ("The same, each with error factors", True)):
            rules = ("together", "independent")
            rows.append(row(name, *((now, saved(rule, proof_tested(rule, is_fuzzy))) for rule in rules)))
        print_table(["Study", "Time", "Baseline", "Ratio"], rows)
        rows = []
        for path in sorted(Path(sys.argv[1]).resolve().glob("*.xml")) if sys.argv[1:] else ():
            (seconds, listed, outcomes, warnings), before = now.analyse(path), then.analyse(path)[0]
            rows.append([path.stem, f"{seconds:.1f}", f"{before:.1f}", f"{listed} of {outcomes}", ", ".join(warnings)])
        print_table(["Model", "CPU seconds", "Baseline", "Outcomes with sequences", "Warnings"], rows)


if __name__ == "__main__":
    main()
