"""What all 1,024 plans of ten measures cost on a study of 200 events, against analysing each plan apart.

    python -m benchmarks.plans

The studies are invented. Times are CPU seconds. The plans' time is that of the analysis with its measures, less that
without. Apart, 16 plans are each made part of the study and analysed, and their mean is multiplied by 1,024. Both
sides leave out the variations. The last column has those too, each of which chooses again.
"""

import random
import time
from collections.abc import Collection
from typing import Any

from benchmarks.generated import usual_ratings
from benchmarks.measuring import print_table
from engine.analysis import SKIPPABLE, analyse, warm_up
from engine.logic.compiled import expect_much_work
from engine.study.adopting import take
from engine.study.parts import as_document
from engine.study.schema import Study
from engine.study.validation import validate

Document = dict[str, Any]
PANEL = [f"E{number}" for number in range(1, 7)]
SAMPLED = 16


def bow_tie(*, is_tested: bool) -> Document:
    """Four threats with three barriers each, and four after the top event. Each barrier has twelve causes."""
    draw, causes = random.Random(1), [f"X{n}" for n in range(192)]
    ratings = usual_ratings([*causes, "NEW0", "NEW1", "NEW2"], PANEL, seed=0)
    events: list[Document] = [{"id": id, "ratings": own} for id, own in ratings.items()]
    events += [{"id": f"START{n}", "frequency": [0.1, 0.3, 1], "unit": "per year"} for n in range(4)]
    events += [{"id": "POWER", "probability": 1e-3, "error_factors": [3, 3]}]
    if is_tested:
        events[0] = {"id": "X0", "rate": 3e-6, "test_interval": 8760, "error_factors": [3, 3]}
        events[12] = {"id": "X12", "rate": 2e-6, "test_interval": 8760, "error_factors": [3, 3]}
        events[194] = {"id": "NEW2", "rate": 3e-6, "test_interval": 2190, "error_factors": [3, 3]}
    gates = [
        {"id": f"B{n}", "type": "or", "inputs": [*causes[12 * n : 12 * n + 12], *["POWER"] * (n % 4 == 1)]}
        for n in range(16)
    ]
    threats = [{"id": f"T{n}", "initiator": f"START{n}", "path": [f"B{3 * n + k}" for k in range(3)]} for n in range(4)]
    later = [f"B{n}" for n in range(12, 16)]
    paths = [*([*later[:n], f"not {barrier}"] for n, barrier in enumerate(later)), later]
    outcomes = [
        {"id": f"O{n}", "path": path, "losses": {"EUR": 10.0 ** (n + 5)} | ({"deaths": [n, 2 * n, 9 * n]} if n else {})}
        for n, path in enumerate(paths)
    ]
    changes = [
        *({"guard": name, "by": f"NEW{n}"} for n, name in enumerate(["B0", "B12"])),
        {"event": "X0", "like": "NEW2"},
        *({"event": name, "factor": 0.1} for name in ("START0", "START1", "X40", "X80", "X150", "POWER")),
        {"outcome": "O2", "losses": {"deaths": 1}},
    ]
    return {
        "format": 1,
        "experts": [{"id": id} for id in PANEL],
        "events": events,
        "gates": gates,
        "event_trees": [{"id": "TOP", "threats": threats, "outcomes": outcomes, "limits": {"tolerable": 0.01}}],
        "groups": [{"id": "FATAL", "outcomes": ["O1", "O2", "O3", "O4"], "limits": {"tolerable": 1e-3}}],
        "appraisal": {"currency": "EUR", "years": 20},
        "loss_units": [
            {"unit": "deaths", "worth": 2e6, "curve_limits": {"tolerable": {"loss": 10, "frequency": 1e-3}}}
        ],
        "measures": [
            {"id": f"M{n}", "cost": draw.randrange(1_000, 30_000), "changes": [change]}
            for n, change in enumerate(changes)
        ],
    }


def cpu_seconds(study: Study, skip: Collection[str]) -> float:
    start = time.process_time()
    analyse(study, skip)
    return time.process_time() - start


def with_plan(study: Study, plan: Collection[str]) -> Study:
    document = as_document(study)
    take(document, study, plan)
    return validate(document | {"measures": []})


def row_of(name: str, study: Study) -> list[str]:
    draw, today = random.Random(2), with_plan(study, ())
    assert (len(study.events), analyse(study, SKIPPABLE)["appraisal"]["tried"]) == (200, 1024)
    plans = [with_plan(study, [one.id for one in study.measures if draw.random() < 0.5]) for _ in range(SAMPLED)]
    together = min(cpu_seconds(study, ["variations"]) - cpu_seconds(today, ["variations"]) for _ in range(3))
    apart, least = (
        1024 * sum(cpu_seconds(one, skip) for one in plans) / SAMPLED for skip in (["variations"], SKIPPABLE)
    )
    shares = (f"{whole:.0f} (1/{whole / together:.0f})" for whole in (apart, least))
    return [name, f"{together:.2f}", *shares, f"{cpu_seconds(study, ()):.1f} ({cpu_seconds(today, ()):.1f} without)"]


def main() -> None:
    expect_much_work()
    warm_up()
    studies = {"Rated events": bow_tie(is_tested=False), "With proof tests": bow_tie(is_tested=True)}
    rows = [row_of(name, validate(document)) for name, document in studies.items()]
    print_table(["Study", "All plans", "Each apart", "Each apart, skipping all that can be", "A whole run"], rows)


if __name__ == "__main__":
    main()
