"""What all variations together cost, with 20 experts and 200 rated events, against one analysis without them.

    python -m benchmarks.variations

The studies are invented. It exits with 1 if the variations cost more than five analyses.
"""

import random
import statistics
import sys
import time
from collections.abc import Collection
from typing import Any

from benchmarks.measuring import print_table
from engine.analysis import analyse, warm_up
from engine.study.scales import SCALES
from engine.study.schema import Study
from engine.study.validation import validate

EXPERTS = [f"E{number}" for number in range(1, 21)]
EVENTS = [f"X{number}" for number in range(1, 201)]
MOST_ANALYSES = 5
REPEATS = 5
Document = dict[str, Any]


def fault_tree(draw: random.Random) -> Document:
    """40 gates of five events under 8 under the top, in which each gate also uses an event of its neighbour."""
    terms = [term.id for term in SCALES["seven-term"]][:5]
    low = [{"id": f"G{n}", "type": "or", "inputs": EVENTS[max(5 * n - 1, 0) : 5 * n + 5]} for n in range(40)]
    middle = [
        {"id": f"M{n}", "type": "atleast", "k": 2, "inputs": [gate["id"] for gate in low[5 * n : 5 * n + 5]]}
        for n in range(8)
    ]
    top = {"id": "TOP", "type": "or", "inputs": [gate["id"] for gate in middle], "limits": {"tolerable": 0.01}}
    return {
        "format": 1,
        "experts": [{"id": id, "weight": draw.uniform(1, 3)} for id in EXPERTS],
        "events": [{"id": id, "ratings": {expert: draw.choice(terms) for expert in EXPERTS}} for id in EVENTS],
        "gates": [*low, *middle, top],
    }


def with_event_tree(document: Document) -> Document:
    """The top event as an initiator and three gates as barriers, with the four outcomes in focus."""
    paths = [["not G3"], ["G3", "not G17"], ["G3", "G17", "not G31"], ["G3", "G17", "G31"]]
    outcomes = [{"id": f"S{number}", "path": path} for number, path in enumerate(paths)]
    tree = {"id": "tree", "initiator": "TOP", "outcomes": outcomes}
    return document | {"event_trees": [tree], "focus": [outcome["id"] for outcome in outcomes]}


def with_two_way_events(document: Document) -> Document:
    """Eight events that both raise and lower the result, so that its bounds need a search of 256 corners."""
    either = [{"id": f"W{n}", "type": "xor", "inputs": EVENTS[50 * n + 1 : 50 * n + 3]} for n in range(4)]
    root = {"id": "ROOT", "type": "and", "inputs": ["TOP", *(gate["id"] for gate in either)]}
    return document | {"gates": [*document["gates"], *either, root]}


def studies() -> dict[str, Document]:
    draw = random.Random(1)
    tree = fault_tree(draw)
    pairwise = {a: {b: draw.choice([0.5, 1, 2]) for b in EXPERTS[n + 1 :]} for n, a in enumerate(EXPERTS[:-1])}
    questions = [
        {
            "id": f"Q{n}",
            "answer": 50,
            "quantiles": {id: [(middle := draw.gauss(50, 10)) - 20, middle, middle + 20] for id in EXPERTS},
        }
        for n in range(12)
    ]
    return {
        "Fault tree, given weights": tree | {"method": {"weighting": "given"}},
        "Pairwise, similarity": tree
        | {"method": {"weighting": "pairwise", "pairwise": pairwise, "aggregation": "similarity"}},
        "Calibration on 12 questions": tree
        | {"method": {"weighting": "calibration", "calibration": {"questions": questions}}},
        "Fuzzy headline": tree | {"method": {"weighting": "given", "headline": "fuzzy"}},
        "Eight two-way events": with_two_way_events(tree) | {"method": {"weighting": "given"}},
        "Eight two-way events, fuzzy headline": with_two_way_events(tree)
        | {"method": {"weighting": "given", "headline": "fuzzy"}},
        "Bow-tie, four outcomes in focus": with_event_tree(tree) | {"method": {"weighting": "given"}},
    }


def cpu_seconds(study: Study, skip: Collection[str]) -> float:
    start = time.process_time()
    analyse(study, skip)
    return time.process_time() - start


def main() -> int:
    warm_up()
    rows, ratios = [], []
    for name, document in studies().items():
        study = validate(document)
        variations = analyse(study)["robustness"]["variations"]
        pairs = [(cpu_seconds(study, ["variations"]), cpu_seconds(study, [])) for _ in range(REPEATS)]
        plain, whole = map(statistics.median, zip(*pairs, strict=True))
        ratios.append((whole - plain) / plain)
        computed = f"{sum(one['figures'] is not None for one in variations)} of {len(variations)}"
        rows.append([name, computed, f"{1000 * plain:,.0f}", f"{1000 * (whole - plain):,.0f}", f"{ratios[-1]:.1f}"])
    print_table(["Study", "Variations", "One analysis, CPU ms", "Variations and leverage, CPU ms", "Ratio"], rows)
    return int(max(ratios) > MOST_ANALYSES)


if __name__ == "__main__":
    sys.exit(main())
