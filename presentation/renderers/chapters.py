"""The sections of results as a report sets them: formatted, cut to length, and gathered into chapters."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from presentation.analysis import Analysis
from presentation.blocks import Block, Figure


def chapters_of(analysis: Analysis, seat_names: Mapping[str, str]) -> dict[str, list[Block]]:
    """Give each chapter's blocks by its title, in order. A chapter with nothing to say has none."""
    from reports.content import (
        common_causes,
        drivers,
        losses,
        matrix,
        monte_carlo,
        outcomes,
        panel,
        profile,
        rounded,
        scenarios,
        survival,
        warnings,
    )
    from studies.dashboard.rounded import rounded_page

    is_rounded = bool(analysis.results.get("rounded"))
    drawn = {} if is_rounded else charts_of(analysis, seat_names)

    def charts(section: str, only: str = "", but: str = "\n") -> list[Figure]:
        return [one for one in drawn.get(section, []) if one.name.startswith(only) and not one.name.startswith(but)]

    material: Any = SimpleNamespace(
        analysis=analysis,
        file=analysis.file,
        seat_names=seat_names,
        is_pooled=bool(analysis.results.get("pooled")),
        bounded_ids=[name for name, result in analysis.by_id.items() if "point_bounds" in result],
        charts=charts,
        rounded_page=is_rounded and rounded_page(analysis),
    )
    if is_rounded:
        return {
            "The panel": [],
            "Inputs": list(rounded._tables("events", material)),
            "Results": list(rounded.results(material)),
            "What drives the risk": list(rounded.drivers(material)),
            "Scenarios": list(rounded.scenarios(material)),
            "Warnings": list(warnings.of_results(material)),
        }
    return {
        "The panel": list(panel.of_results(material)),
        "Inputs": list(charts("panel", "events")),
        "Results": list(outcomes.blocks(material)),
        "Risk matrix": list(matrix.blocks(material)),
        "Expected loss": list(losses.blocks(material)),
        "What drives the risk": list(drivers.blocks(material)),
        "Common causes": list(common_causes.blocks(material)),
        "Monte Carlo": list(monte_carlo.blocks(material)),
        "Scenarios": list(scenarios.blocks(material)),
        "Risk over time": list(profile.blocks(material)),
        "Does the answer survive?": list(survival.blocks(material)),
        "Warnings": list(warnings.of_results(material)),
    }


def charts_of(analysis: Analysis, seat_names: Mapping[str, str] | None = None) -> dict[str, list[Figure]]:
    """Draw every chart for download, by the part of the results that it belongs to."""
    from reports.figures import charts

    return charts.charts_of(analysis, seat_names)
