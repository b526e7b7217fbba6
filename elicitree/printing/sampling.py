"""Monte Carlo results as tables for a terminal."""

from collections.abc import Iterator
from typing import Any

from elicitree.printing.tables import MOST_RANKED, Cell, by_id, label_of, table
from engine.study.schema import Study

_BINS_IN_A_ROW = 4
_LONGEST_BAR = 40


def monte_carlo_sections(study: Study, results: dict[str, Any]) -> Iterator[str]:
    if not (run := results.get("monte_carlo")):
        return
    units = {name: one.get("unit") or "" for name, one in by_id(results).items()}
    rows = [
        [
            name,
            label_of(study, name),
            one["mean"],
            one["standard_error"],
            *one["percentiles"].values(),
            units.get(name, ""),
        ]
        for name, one in run["results"].items()
    ]
    title = f"Monte Carlo, apart from the fuzzy results: {run['samples']:,} samples with seed {run['seed']}"
    yield table(
        title, ["Id", "Label", "Mean", "Standard error", "5th percentile", "Median", "95th percentile", ""], rows
    )
    for name in study.focus_ids[:MOST_RANKED]:
        if name in run["results"]:
            yield _histogram(name, run["results"][name]["histogram"])


def _histogram(name: str, histogram: dict[str, Any]) -> str:
    edges, counts = histogram["edges"], histogram["counts"]
    if len(counts) == 1:
        return ""
    starts = range(0, len(counts), _BINS_IN_A_ROW)
    merged = [sum(counts[start : start + _BINS_IN_A_ROW]) for start in starts]
    rows: list[list[Cell]] = [
        [edges[start], edges[start + _BINS_IN_A_ROW], f"{count:,}", "#" * round(_LONGEST_BAR * count / max(merged))]
        for start, count in zip(starts, merged, strict=True)
    ]
    # The outer bins also count what lies beyond them.
    rows[0][0] = rows[-1][1] = None
    steps = "factors" if histogram["scale"] == "log" else "steps"
    return table(f"Monte Carlo samples of {name}, in equal {steps}", ["From", "Below", "Samples", ""], rows)
