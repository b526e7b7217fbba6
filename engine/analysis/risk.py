"""Judging results against their limits, and placing outcomes on the risk matrix."""

from collections.abc import Mapping

from engine.analysis import notices
from engine.results import Cell, Result, Value, Verdicts
from engine.results.rule import Rule, judged_figures
from engine.study.criteria import Limits, verdict_of
from engine.study.problems import Problem
from engine.study.schema import Study
from engine.study.units import kind_of_unit
from engine.time_units import per_time


def add_verdicts(study: Study, sections: Mapping[str, Mapping[str, Result]]) -> None:
    """Give each result that has limits its `verdict`."""
    by_id = {id: result for section in sections.values() for id, result in section.items()}
    for id, limits in study.all_limits:
        if result := by_id.get(id):
            result["verdict"] = verdicts_of(result, limits)


def verdicts_of(value: Value, limits: Limits) -> Verdicts:
    point, fuzzy, worst = (verdict_of(figure, limits) for figure in judged_figures(value).values())
    return {"point": point, "fuzzy": fuzzy, "worst": worst}


def add_risks(study: Study, rule: Rule, outcomes: Mapping[str, Result]) -> list[Problem]:
    """Give each outcome that has a severity its `risk`, and warn of those whose unit does not fit the matrix."""
    warnings = [notices.not_on_matrix(id, outcomes[id].get("unit"), study.matrix.unit) for id in rule.unplaced]
    units: dict[str | None, str | None] = {}
    for id, (severity, _) in rule.placed.items():
        cells = (rule.cell_of(id, figure) for figure in judged_figures(outcomes[id]).values())
        point, fuzzy, worst = (Cell(likelihood=band, verdict=verdict) for band, verdict in cells)
        outcomes[id]["risk"] = {"severity": severity, "point": point, "fuzzy": fuzzy, "worst": worst}
        unit = outcomes[id].get("unit")
        units.setdefault(per_time(unit) or kind_of_unit(unit), unit)
    if len(units) > 1 and not study.matrix.unit:
        warnings.append(notices.mixed_matrix(units.values()))
    return warnings
