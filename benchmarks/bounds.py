"""What the search for fuzzy bounds costs and finds beside the first release, where events act both ways.

    python -m benchmarks.bounds

It needs the project's git history. The studies are invented. Times are CPU milliseconds of `analyse` in a process that
has loaded the engine.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.measuring import print_table
from benchmarks.verdicts import FIRST_RELEASE
from tests.processes import ROOT

TERMS = ["VL", "L", "FL", "M", "FH", "H", "VH"]
EXPERTS = [f"E{number}" for number in range(6)]
# Either release runs this, on each path that it is given.
TIMER = """
import json, sys, time, elicitree
from engine.analysis import warm_up
warm_up()
for path in sys.argv[1:]:
    study = elicitree.load(path)
    start = time.process_time()
    results = elicitree.analyse(study)
    seconds = time.process_time() - start
    result = (results["groups"] or results["gates"])["RESULT"]
    has_fwi = all(one["fwi"] is not None for one in result["importance"].values())
    print(json.dumps([seconds, result["fuzzy"]["support"], result["fuzzy"]["exact"], has_fwi]))
"""
Document = dict[str, Any]


def rated_study(middles: dict[str, int], gates: list[Document]) -> Document:
    """Six experts rate each event within one term of its middle one."""
    draw = random.Random(1)
    events = [
        {"id": id, "ratings": {expert: TERMS[middle + draw.randint(-1, 1)] for expert in EXPERTS}}
        for id, middle in middles.items()
    ]
    return {"format": 1, "experts": [{"id": expert} for expert in EXPERTS], "events": events, "gates": gates}


def exactly_one_failed(barriers: int, causes: int) -> Document:
    """Each barrier is a rated event, or an OR of several."""
    draw, ids = random.Random(1), [f"B{number}" for number in range(barriers)]
    inputs = {id: [f"{id}-{number}" for number in range(causes)] for id in ids if causes > 1}
    middles = {id: draw.randint(3, 5) for barrier in ids for id in inputs.get(barrier, [barrier])}
    study = rated_study(middles, [{"id": id, "type": "or", "inputs": own} for id, own in inputs.items()])
    study["events"].append({"id": "START", "frequency": [0.01, 0.1, 0.3], "unit": "per year"})
    outcomes = [{"id": f"ONLY-{one}", "path": [id if id == one else f"not {id}" for id in ids]} for one in ids]
    return study | {
        "event_trees": [{"id": "TREE", "initiator": "START", "outcomes": outcomes}],
        "groups": [{"id": "RESULT", "outcomes": [outcome["id"] for outcome in outcomes]}],
    }


def noisy_or_network(count: int) -> Document:
    """Each node has three parents among the ten before it, with rated strengths."""
    draw, nodes, gates = random.Random(1), [f"X{number}" for number in range(10)], []
    middles = {id: draw.randint(1, 4) for id in nodes}
    for id in [*(f"N{number}" for number in range(count - 1)), "RESULT"]:
        strengths = {parent: f"{parent}-{id}" for parent in draw.sample(nodes[-10:], 3)}
        gates.append({"id": id, "type": "noisy-or", "inputs": list(strengths), "strengths": strengths, "leak": 0.001})
        middles |= dict.fromkeys(strengths.values(), 5)
        nodes.append(id)
    return rated_study(middles, gates)


def measured(folder: Path, paths: list[Path]) -> list[list[Any]]:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    lines = subprocess.check_output([sys.executable, "-c", TIMER, *paths], cwd=folder, env=environment, text=True)
    return [json.loads(line) for line in lines.splitlines()]


def main() -> None:
    sizes = [(4, 4), (6, 4), (10, 7), (16, 1), (20, 1), (24, 1)]
    studies = {f"Exactly one of {n} barriers, {n * own} events": exactly_one_failed(n, own) for n, own in sizes}
    studies["Noisy-OR network of 100 nodes"] = noisy_or_network(100)
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, first := Path(scratch, "first")], check=True)
        subprocess.run(["git", "checkout", "--quiet", FIRST_RELEASE], cwd=first, check=True)
        paths = [Path(scratch, f"{number}.json") for number in range(len(studies))]
        for path, document in zip(paths, studies.values(), strict=True):
            path.write_text(json.dumps(document))
        rows = []
        for name, now, then in zip(studies, measured(ROOT, paths), measured(first, paths), strict=True):
            times = [f"{1000 * one[0]:,.0f}" for one in (now, then)]
            found = [("exact" if one[2] else "outer") + (", fwi" if one[3] else "") for one in (now, then)]
            shares = " and ".join(f"{old / new:.2f}" if new else "-" for old, new in zip(then[1], now[1], strict=True))
            rows.append([name, *times, *found, shares])
    print_table(["Study", "Time", "Baseline", "Bounds", "Baseline's", "Its support over today's"], rows)


if __name__ == "__main__":
    main()
