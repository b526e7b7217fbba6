"""The Aralia fault trees, beside SCRAM in the same run. Usage: python -m benchmarks.industrial FOLDER [PART...]

FOLDER holds the trees as Open-PSA XML and `reference.csv`, with the columns tree, top, probability, cut_sets and
cut_set_sum. A tree without a probability there is one that no solver is known to finish.
"""

import argparse
import csv
import gc
import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import tree_variants
from benchmarks.measuring import print_table, seconds
from engine import analysis
from engine.formats import load_any

PROBABILITY = ("--skip", "inner-gates,cut-sets,importance")
SLOWEST, SAMPLED, REPEATED = "das9701", ("edfpa14p", "edfpa15p"), "edfpa15q"
SCRAM_STOPPED_AT = 30
SAMPLES = 10_000

Row = tuple[str, str, str, str]


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float  # of the largest process
    results: list[dict[str, Any]]


def elicitree(files: Sequence[Path], *options: str) -> Measured:
    start = time.perf_counter()
    command = [sys.executable, "-m", "elicitree", "analyse", "--json", *options, *map(str, files)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    lines = process.stdout.readlines()
    _, status, usage = os.wait4(process.pid, 0)
    taken, process.returncode = time.perf_counter() - start, status
    assert status == 0, command
    return Measured(taken, usage.ru_maxrss / 1024, list(map(json.loads, lines)))


def scram(file: Path, *options: str, until: bytes = b"</report>", most_seconds: float = 3600) -> float:
    """Seconds until its report reaches this text. Writing out millions of cut sets is not counted against it."""
    start = time.perf_counter()
    with subprocess.Popen(["scram", "--bdd", "--probability", "true", *options, file], stdout=subprocess.PIPE) as run:
        assert run.stdout
        timer = threading.Timer(most_seconds, run.kill)
        timer.start()
        has_answered = any(until in line for line in run.stdout)
        taken = time.perf_counter() - start
        timer.cancel()
        run.kill()
    assert has_answered or taken >= most_seconds, file
    return taken


class Benchmark:
    def __init__(self, folder: Path, scratch: Path) -> None:
        with (folder / "reference.csv").open() as file:
            rows = list(csv.DictReader(file))
        self._reference = [row for row in rows if row["probability"]]
        self._unsolved = [folder / f"{row['tree']}.xml" for row in rows if not row["probability"]]
        self._files = [folder / f"{row['tree']}.xml" for row in self._reference]
        self._folder, self._scratch = folder, scratch

    def probability(self) -> Iterator[Row]:
        yield from self._probability(self._files, "")

    def shuffled(self) -> Iterator[Row]:
        yield from self._probability(self._variants("shuffled", tree_variants.shuffled, self._files), ", shuffled")

    def cut_sets(self) -> Iterator[Row]:
        ours = elicitree(self._files, "--skip", "inner-gates")
        self._check(ours)
        options = ("--importance", "true", "--limit-order", "200")
        theirs = [scram(one, *options, until=b"<sum-of-products", most_seconds=SCRAM_STOPPED_AT) for one in self._files]
        stopped = sum(taken >= SCRAM_STOPPED_AT for taken in theirs)
        yield _row("With cut sets and importance", ours, sum(theirs), f"SCRAM, stopped on {stopped} trees")

    def fuzzy(self) -> Iterator[Row]:
        for label, files in (("", self._files), (f", without {SLOWEST}", _without_slowest(self._files))):
            crisp = elicitree([tree_variants.as_json(one, self._scratch / "crisp") for one in files], *PROBABILITY)
            fuzzy = elicitree([tree_variants.as_json(one, self._scratch / "fuzzy", 3) for one in files], *PROBABILITY)
            enclosed = sum(not top["fuzzy"]["exact"] for one in fuzzy.results for top in one["gates"].values())
            yield _row(f"Every event fuzzy{label} ({enclosed} enclosed)", fuzzy, crisp.seconds, "crisp")

    def monte_carlo(self) -> Iterator[Row]:
        files = self._variants("lognormal", tree_variants.lognormal, [self._folder / f"{n}.xml" for n in SAMPLED])
        ours = elicitree(files, *PROBABILITY)
        assert all(one["monte_carlo"]["samples"] == SAMPLES and one["monte_carlo"]["results"] for one in ours.results)
        options = ("--limit-order", "1", "--uncertainty", "true", "--num-trials", str(SAMPLES))
        yield _row(f"{SAMPLES:,} Monte Carlo samples", ours, sum(scram(one, *options) for one in files), "SCRAM")

    def subsystems(self) -> Iterator[Row]:
        def copies(count: int) -> Measured:
            source = [self._folder / f"{REPEATED}.xml"]
            files = self._variants(f"{count} copies", lambda tree: tree_variants.repeated(tree, count), source)
            return elicitree(files, *PROBABILITY)

        yield _row(f"80 copies of {REPEATED}", copies(80), copies(8).seconds, "8 copies")
        # The command's start is a large part of the shorter time, so the same again without it.
        few, many = (_seconds_once_started(self._scratch / f"{count} copies" / f"{REPEATED}.xml") for count in (8, 80))
        yield "The same in a process that is ready", f"{many:.1f} s", f"{few:.2f} s, 8 copies", f"{many / few:.2f}"

    def memory(self) -> Iterator[Row]:
        """With everything that the dashboard shows, inner gates too."""
        everything = elicitree(self._files)
        self._check(everything)
        yield _row("Everything, inner gates too", everything)
        for file in self._unsolved:
            for label, options in (("probability", PROBABILITY), ("everything", ())):
                ours = elicitree([file], *options)
                top = _top_gate(ours.results[0])
                low, high = top.get("point_bounds", [top["point"]] * 2)
                yield _row(f"{file.stem}, {label}: from {low:.4g} to {high:.4g}", ours)

    def _probability(self, files: list[Path], label: str) -> Iterator[Row]:
        theirs = {file: scram(file, "--limit-order", "1") for file in files}
        ours = elicitree(files, *PROBABILITY)
        self._check(ours)
        yield _row(f"Probability{label}", ours, sum(theirs.values()), "SCRAM")
        others = _without_slowest(files)
        ours = elicitree(others, *PROBABILITY)
        yield _row(f"Probability{label}, without {SLOWEST}", ours, sum(map(theirs.__getitem__, others)), "SCRAM")

    def _variants(self, name: str, change: Callable[..., None], files: Sequence[Path]) -> list[Path]:
        return [tree_variants.written(file, self._scratch / name, change) for file in files]

    def _check(self, measured: Measured) -> None:
        for row, results in zip(self._reference, measured.results, strict=True):
            top = _top_gate(results)
            assert math.isclose(top["point"], float(row["probability"]), rel_tol=1e-9), row
            if "cut_sets" in top:
                assert top["cut_sets"]["count"] == int(row["cut_sets"]), row
                assert math.isclose(top["cut_sets"]["sum"], float(row["cut_set_sum"]), rel_tol=1e-9), row


def _seconds_once_started(file: Path) -> float:
    analysis.warm_up()
    gc.disable()
    return min(seconds(lambda: analysis.analyse(load_any(file), PROBABILITY[1].split(","))) for _ in range(2))


def _without_slowest(files: Sequence[Path]) -> list[Path]:
    return [file for file in files if file.stem != SLOWEST]


def _top_gate(results: dict[str, Any]) -> Any:
    [top] = [gate for gate in results["gates"].values() if "cut_sets" in gate] or results["gates"].values()
    return top


def _row(work: str, ours: Measured, theirs: float | None = None, baseline: str = "") -> Row:
    beside = "" if theirs is None else f"{theirs:.1f} s, {baseline}"
    ratio = "" if theirs is None else f"{ours.seconds / theirs:.2f}"
    print(work, f"{ours.seconds:.1f}", beside, ratio, file=sys.stderr)
    return work, f"{ours.seconds:.1f} s, {ours.megabytes:,.0f} MB", beside, ratio


def main() -> None:
    parts = ["probability", "shuffled", "fuzzy", "monte_carlo", "subsystems", "memory", "cut_sets"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    options = parser.parse_args()
    # Compiling the kernels happens once after installing, and is not timed.
    analysis.warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options.folder, Path(scratch))
        rows = [row for part in options.parts or parts for row in getattr(benchmark, part)()]
    print_table(["Work", "Elicitree", "Beside it", "Ratio"], rows)


if __name__ == "__main__":
    main()
