"""How the weights, the results and the ranks of causes moved between two sets of results."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from engine.evaluation.ranking import ranks
from engine.results import FIGURES, Measure, Measures, Result, Results, Value, by_id
from engine.results.comparison import (
    CauseMove,
    ComparedResult,
    Factors,
    ImportanceMoves,
    RankedMeasure,
    ResultMove,
    WeightMove,
)
from engine.results.loss_verdicts import LossCriterion, loss_criteria
from engine.results.rule import JudgedFigure, Rule, judged_figures
from engine.study.schema import Study
from engine.study.units import frequency_factor

_SECTIONS: Final = ("groups", "event_trees", "outcomes", "threats", "gates", "events")
_MEASURES: Final = ("criticality", "fwi", "fussell_vesely", "birnbaum", "raw", "structural")
_MOST_CAUSES = 50
# Figures that differ by a smaller part than this count as equal.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Analysed:
    """One side of a comparison."""

    study: Study
    results: Results

    @cached_property
    def by_id(self) -> dict[str, Result]:
        return by_id(self.results)

    @cached_property
    def rule(self) -> Rule:
        """The rule that the run was judged by, with just those outcomes on the matrix that it placed there."""
        return Rule(self.study, placed={id for id, one in self.results["outcomes"].items() if "risk" in one})

    @cached_property
    def loss_criteria(self) -> dict[str, LossCriterion]:
        return loss_criteria(self.study)

    @cached_property
    def main_ids(self) -> list[str]:
        """The results that a reader would look for, and every other one that is judged."""
        return list(dict.fromkeys([*self.study.reported_ids, *self.rule.ids]))

    def unit_of(self, id: str) -> str | None:
        return self.by_id[id].get("unit") if id in self.by_id else None


def name_in(before: Analysed, after: Analysed, id: str) -> str:
    """Name an element or a judged loss as the later study does, if that has it."""
    if loss := after.loss_criteria.get(id) or before.loss_criteria.get(id):
        return loss.name
    element = after.study.elements.get(id) or before.study.elements.get(id)
    return element.name if element else id


def conversion(before: Analysed, after: Analysed, id: str) -> float | None:
    """Give the factor that turns a result's earlier unit into its later one, if any does."""
    return frequency_factor(before.unit_of(id), after.unit_of(id))


def weight_moves(before: Analysed, after: Analysed) -> list[WeightMove]:
    old, new = ({id: one["weight"] for id, one in side.results["experts"].items()} for side in (before, after))
    return [{"expert": id, "before": old.get(id), "after": new.get(id)} for id in old | new]


def result_moves(before: Analysed, after: Analysed) -> list[ResultMove]:
    """List every result in the later run's order and with its sections, followed by what only the earlier run has."""
    earlier, later = ({id: section for section in _SECTIONS for id in one.results[section]} for one in (before, after))
    moves: list[ResultMove] = []
    for id, section in (later | earlier | later).items():
        old, new = (_judged(side, id) if id in side.by_id else None for side in (before, after))
        moves.append(move_of(id, name_in(before, after, id), section, old, new, conversion(before, after, id)))
    return moves


def compared(value: Value) -> ComparedResult:
    """Take the figures of a value, without a verdict."""
    return {
        "point": value["point"],
        "fuzzy": value["fuzzy"]["value"],
        "unit": value.get("unit"),
        "rank": value.get("rank"),
        "verdict": None,
        "judged": None,
        "decided_by": [],
        "bound_only": "point_bounds" in value,
    }


def _judged(side: Analysed, id: str) -> ComparedResult:
    result, verdict = side.by_id[id], side.results["judged"].get(id)
    figures = decided_by(side.rule, id, verdict, judged_figures(result))
    return compared(result) | {"verdict": result.get("verdict"), "judged": verdict, "decided_by": figures}


def decided_by(rule: Rule, id: str, verdict: str | None, known: Mapping[JudgedFigure, float]) -> list[str]:
    """Name the deciding figures that give a verdict. If none that is known does, the others or the timeline did."""
    if verdict is None:
        return []
    giving: list[str] = [one for one in rule.figures if one in known and rule.of_figure(id, known[one]) == verdict]
    return giving or [one for one in rule.figures if one not in known] or ["timeline"]


def move_of(
    id: str, name: str, section: str, old: ComparedResult | None, new: ComparedResult | None, scale: float | None
) -> ResultMove:
    """Set two runs' figures side by side. `scale` turns the earlier unit into the later, if anything does."""
    point = fuzzy = None
    if old and new and not (old["bound_only"] or new["bound_only"]):
        point, fuzzy = (factor_between(old[figure], new[figure], scale) for figure in FIGURES)
    factor: Factors = {"point": point, "fuzzy": fuzzy}
    return {"id": id, "name": name, "section": section, "before": old, "after": new, "factor": factor}


def factor_between(old: float | None, new: float | None, scale: float | None) -> float | None:
    """Give the factor by which a figure moved, where there is one. From 0 to 0 it is 1.

    >>> factor_between(0.5, 3.0, 12.0), factor_between(0.0, 0.0, 1.0), factor_between(0.0, 3.0, 1.0)
    (0.5, 1.0, None)
    """
    if old is None or new is None or scale is None:
        return None
    factor = new / (old * scale) if old * scale else math.inf if new else 1.0
    return factor if math.isfinite(factor) else None


def distance(factor: float | None) -> float:
    """Measure a move, so that a tenth is as far as tenfold. Rounding is none, and no factor is furthest."""
    if not factor:
        return math.inf
    return 0.0 if math.isclose(factor, 1, rel_tol=ROUNDING) else abs(math.log(factor))


def importance_moves(before: Analysed, after: Analysed, ids: Sequence[str]) -> list[ImportanceMoves]:
    """List, for each result and measure, the causes that lead in either run. A condition is no cause."""
    moves: list[ImportanceMoves] = []
    conditions = before.study.conditions | after.study.conditions
    for id in ids:
        for measure in _MEASURES:
            old, new = (_ranked(side.by_id[id].get("importance", {}), measure, conditions) for side in (before, after))
            if leading := dict.fromkeys([*list(new)[:_MOST_CAUSES], *list(old)[:_MOST_CAUSES]]):
                events: list[CauseMove] = [
                    {"id": one, "name": name_in(before, after, one), "before": old.get(one), "after": new.get(one)}
                    for one in leading
                ]
                left_out = len(old | new) - len(events)
                moves.append({"result": id, "measure": measure, "left_out": left_out, "events": events})
    return moves


def _ranked(importance: Mapping[str, Measures], measure: Measure, apart: Container[str]) -> dict[str, RankedMeasure]:
    values = {
        event: value
        for event, own in importance.items()
        if event not in apart and (value := own.get(measure)) is not None
    }
    order = sorted(zip(ranks(values.values()), values, strict=True), key=lambda pair: pair[0])
    return {event: {"value": values[event], "rank": rank} for rank, event in order}
