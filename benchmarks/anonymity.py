"""How many answers a reviewer who knows the experts' weights can tie to a person, in each edition.

python -m benchmarks.anonymity [--panels N]
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.judgement.anonymity import judged_events, telling_points
from engine.study.validation import validate
from tests.panels import answers_tied, barriers, plant, random_answers

STUDIES = [("Fault tree", plant, 6), ("Fault tree", plant, 2), ("Event tree", barriers, 4)]


def row(build: Callable[..., Any], events: int, experts: int, panels: int) -> list[str]:
    tied, answers, shown, seconds = [0, 0, 0], 0, 0, 0.0
    for seed in range(panels):
        given = random_answers(experts, events, seed)
        study = validate(build(given))
        results = analyse(study)
        began = time.perf_counter()
        released = rounded(study, results, telling_points(study, judged_events(study, results), seed))
        seconds += time.perf_counter() - began
        weights = [expert["weight"] for expert in results["experts"].values()]
        for place, edition in enumerate((pooled(study, results)[1], rounded(study, results, ()), released)):
            tied[place] += len(answers_tied(edition, weights, given))
        answers += sum(experts for one in given if len(set(one)) > 1)
        shown += sum("point" in event for event in released["events"].values())
    shares = [*(count / answers for count in tied), shown / panels / events]
    return [*(f"{share:.0%}" for share in shares), f"{1000 * seconds / panels / events:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panels", type=int, default=30)
    panels = parser.parse_args().panels
    print("| Study | Experts | Pooled | Rounded, no point withheld | Rounded edition | Points shown | ms an event |")
    for name, build, events in STUDIES:
        for experts in (4, 6):
            print(f"| {name}, {events} rated events | {experts} | {' | '.join(row(build, events, experts, panels))} |")


if __name__ == "__main__":
    main()
