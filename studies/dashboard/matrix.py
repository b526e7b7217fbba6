"""The risk matrix, with a run's outcomes in its cells."""

from collections import defaultdict
from typing import Any

from engine.study.criteria import VERDICTS
from presentation.analysis import Analysis
from studies.dashboard.bounds import is_bounded
from studies.dashboard.verdicts import leading_cell

_MOST_ROWS = 100
_MOST_IN_A_CELL = 6


def matrix(analysis: Analysis) -> dict[str, Any] | None:
    file, results = analysis.file, analysis.results["outcomes"]
    classed = [outcome for outcome in file.outcomes if outcome.severity]
    if not classed:
        return None
    severities = {severity.id: severity for severity in file.matrix.severities}
    bands = {band.id: band for band in file.matrix.likelihoods}
    placed = []
    for outcome in classed:
        if risk := results[outcome.id].get("risk"):
            cells = {key: risk[key] | {"band": bands[risk[key]["likelihood"]]} for key in ("point", "fuzzy", "worst")}
            leading = cells[leading_cell(results[outcome.id])]
            about = {"element": outcome, "is_bounded": is_bounded(results[outcome.id])}
            placed.append({**about, "severity": severities[risk["severity"]], **cells, **leading})
    order = list(severities)
    placed.sort(key=lambda one: (-VERDICTS.index(one["verdict"]), -order.index(one["severity"].id), -one["band"].from_))
    in_cell = defaultdict(list)
    for number, one in enumerate(placed, 1):
        one["number"] = number
        in_cell[one["likelihood"], one["severity"].id].append(one)
    return {
        "severities": file.matrix.severities,
        "unit": file.matrix.unit,
        "is_default": file.risk_matrix is None,
        "bands": [
            {
                "band": band,
                "cells": [
                    _cell(verdict, in_cell[band.id, severity])
                    for severity, verdict in zip(severities, file.matrix.verdicts[band.id], strict=True)
                ],
            }
            for band in reversed(file.matrix.likelihoods)
        ],
        "rows": placed[:_MOST_ROWS],
        "hidden": max(len(placed) - _MOST_ROWS, 0),
        "of_other_unit": [outcome.name for outcome in classed if "risk" not in results[outcome.id]],
        "unclassed": len(results) - len(classed),
    }


def _cell(verdict: str, outcomes: list[dict[str, Any]]) -> dict[str, Any]:
    return {"verdict": verdict, "outcomes": outcomes[:_MOST_IN_A_CELL], "more": len(outcomes[_MOST_IN_A_CELL:])}
