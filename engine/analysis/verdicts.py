"""Results judged against their limits, and placed on the risk matrix."""

from engine.analysis import notices
from engine.analysis.figures import Figures
from engine.study.criteria import ROUNDING, Limits, RiskMatrix, verdict_of
from engine.study.problems import Problem
from engine.study.schema import Study


def cell_of(value: float, severity: str, matrix: RiskMatrix) -> Figures:
    """The band that a value falls in, and the matrix's verdict there. A band includes its own start."""
    band = next(band for band in reversed(matrix.likelihoods) if value * ROUNDING >= band.from_)
    column = [one.id for one in matrix.severities].index(severity)
    return {"likelihood": band.id, "verdict": matrix.verdicts[band.id][column]}


def add_verdicts(study: Study, results: Figures) -> None:
    by_id = {id: figures for section in results.values() for id, figures in section.items()}
    for id, limits in study.all_limits:
        if figures := by_id.get(id):
            figures["verdict"] = verdicts_of(figures, limits)


def verdicts_of(figures: Figures, limits: Limits) -> dict[str, str]:
    return {key: verdict_of(value, limits) for key, value in _judged(figures).items()}


def add_risks(study: Study, outcomes: Figures) -> list[Problem]:
    """Place the outcomes that have a severity, and warn of those whose unit does not fit."""
    warnings = []
    placed_units: dict[str | None, None] = {}
    for outcome in study.outcomes:
        if outcome.severity is None:
            continue
        figures, unit = outcomes[outcome.id], outcomes[outcome.id].get("unit")
        if study.matrix.suits(unit):
            cells = {key: cell_of(value, outcome.severity, study.matrix) for key, value in _judged(figures).items()}
            figures["risk"] = {"severity": outcome.severity} | cells
            placed_units[unit] = None
        else:
            warnings.append(notices.not_on_matrix(outcome.id, unit, study.matrix.unit))
    if len(placed_units) > 1 and not study.matrix.unit:
        warnings.append(notices.mixed_matrix(placed_units))
    return warnings


def _judged(figures: Figures) -> dict[str, float]:
    return {"point": figures["point"], "fuzzy": figures["fuzzy"]["value"], "worst": figures["fuzzy"]["support"][1]}
