"""Every kind of page with ten times the studies and ratings stored, beside the same page without.

.venv/bin/python -m benchmarks.stored_studies [--database sqlite] [--studies 100] [--repeats 15]
"""

import argparse
import statistics
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any

from benchmarks.installation import DATABASES, Browser, Installation, installation
from benchmarks.measuring import print_table, seconds

GROWTH = 10
_OF_A_STUDY = """
    model/ model/?id={event} model/history/ model/history/1/ model/records/ model/import/ model/replace/
    model/open-psa/ model/study.yaml diagram/ method/ method/scale/ method/profile-scores/ method/timeline/
    method/monte-carlo/ method/risk-matrix/ panel/ panel/E1/ panel/E1/answers/ panel/preview/ panel/rounds/
    panel/rounds/open/ panel/comparisons/ panel/calibration/ scenarios/ scenarios/edit/ runs/ runs/1/
    runs/1/event/?id={event} runs/1/trace/?id={gate} runs/compare/?before=1&after=2 report/ report/comments/
    report/statements/ report/sign-off/2/ settings/ settings/audit/ settings/copy/ settings/delete/
"""
_GENERAL = ("/", "/forms/", "/studies/new/", "/accounts/", "/api/v1/studies/", "{study}", "/api/v1{study}runs/")
# The busy lead has every study, and the other only the one whose pages these are.
PAGES = [
    *((who, path) for who in ("lead", "busy") for path in _GENERAL),
    *(("lead", "{study}" + path) for path in _OF_A_STUDY.split()),
    *(("lead", path) for path in ("/accounts/users/", "/accounts/users/1/", "/api/v1/runs/{run}/results/", "/healthz")),
    *(("expert", "{form}" + path) for path in ("profile/", "questions/", "review/", "consent/", "answers.json")),
    ("expert", "/forms/"),
]


def measure(database: str, study_count: int, repeats: int) -> list[tuple[float, float]]:
    """For each page, its median seconds in the small installation and in the large one."""
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        filling: list[tuple[Installation, Future[Any]]] = []
        for times in (GROWTH, 1):
            installed = stack.enter_context(installation(database))
            filling.insert(0, (installed, pool.submit(installed.call, "fill", times * study_count, times)))
        sides = [(installed, filled.result()) for installed, filled in filling]
        ratings = " and ".join(f"{facts['ratings']:,}" for _, facts in sides)
        print(f"{DATABASES[database]}: {study_count} and {GROWTH * study_count} studies, {ratings} ratings")
        medians = []
        for who, path in PAGES:
            small, large = (
                partial(Browser(installed, facts["cookies"][who]).get, path.format(**facts))
                for installed, facts in sides
            )
            # In turn, so that a change in the machine's speed falls on both. The first turn compiles the template.
            turns = [(seconds(small), seconds(large)) for _ in range(1 + repeats)][1:]
            medians.append((statistics.median(t[0] for t in turns), statistics.median(t[1] for t in turns)))
    return medians


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=DATABASES, help="by default, both")
    parser.add_argument("--studies", type=int, default=20, help="in the smaller installation")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    databases = [options.database] if options.database else list(DATABASES)
    columns = [measure(database, options.studies, options.repeats) for database in databases]
    rows = []
    for (who, path), *pairs in zip(PAGES, *columns, strict=True):
        cells = [f"{1000 * small:.0f} → {1000 * large:.0f} ({large / small:.2f})" for small, large in pairs]
        rows.append((max(large / small for small, large in pairs), [who, f"`{path}`", *cells]))
    worst_first = [row for _, row in sorted(rows, reverse=True)]
    print_table(["Who", "Page", *(f"{DATABASES[database]}, ms (ratio)" for database in databases)], worst_first)


if __name__ == "__main__":
    main()
