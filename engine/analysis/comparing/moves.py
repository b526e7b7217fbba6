"""How the weights, the results and the ranks of causes moved between two sets of results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from engine.evaluation.ranking import ranks
from engine.results import Figure, Measure, Measures, Result, Results, by_id
from engine.results.comparison import (
    CauseMove,
    ComparedResult,
    ImportanceMoves,
    RankedMeasure,
    ResultMove,
    WeightMove,
)
from engine.study.schema import Study

_SECTIONS: Final = ("groups", "event_trees", "outcomes", "threats", "gates", "events")
_MEASURES: Final = ("criticality", "fwi", "fussell_vesely", "birnbaum", "raw", "structural")
_MOST_CAUSES = 50


@dataclass(frozen=True)
class Analysed:
    """One side of a comparison."""

    study: Study
    results: Results

    @cached_property
    def by_id(self) -> dict[str, Result]:
        return by_id(self.results)


def name_in(before: Analysed, after: Analysed, id: str) -> str:
    """Name an element as the later study does, if that has it."""
    element = after.study.elements.get(id) or before.study.elements.get(id)
    return element.name if element else id


def weight_moves(before: Analysed, after: Analysed) -> list[WeightMove]:
    old, new = ({id: one["weight"] for id, one in side.results["experts"].items()} for side in (before, after))
    return [{"expert": id, "before": old.get(id), "after": new.get(id)} for id in old | new]


def result_moves(before: Analysed, after: Analysed) -> list[ResultMove]:
    """List every result in the later run's order and with its sections, followed by what only the earlier run has."""
    earlier, later = ({id: section for section in _SECTIONS for id in one.results[section]} for one in (before, after))
    moves: list[ResultMove] = []
    for id, section in (later | earlier | later).items():
        old, new = (_compared(side.by_id[id]) if id in side.by_id else None for side in (before, after))
        moves.append(
            {
                "id": id,
                "name": name_in(before, after, id),
                "section": section,
                "before": old,
                "after": new,
                "factor": {"point": _factor(old, new, "point"), "fuzzy": _factor(old, new, "fuzzy")},
            }
        )
    return moves


def _compared(result: Result) -> ComparedResult:
    return {
        "point": result["point"],
        "fuzzy": result["fuzzy"]["value"],
        "unit": result.get("unit"),
        "rank": result.get("rank"),
        "verdict": result.get("verdict"),
        "bound_only": "point_bounds" in result,
    }


def _factor(old: ComparedResult | None, new: ComparedResult | None, figure: Figure) -> float | None:
    if not (old and new and old[figure]) or old["unit"] != new["unit"] or old["bound_only"] or new["bound_only"]:
        return None
    factor = new[figure] / old[figure]
    return factor if math.isfinite(factor) else None


def importance_moves(before: Analysed, after: Analysed, ids: Sequence[str]) -> list[ImportanceMoves]:
    """List, for each result and measure, the causes that lead in either run."""
    moves: list[ImportanceMoves] = []
    for id in ids:
        for measure in _MEASURES:
            old, new = (_ranked(side.by_id[id].get("importance", {}), measure) for side in (before, after))
            if leading := dict.fromkeys([*list(new)[:_MOST_CAUSES], *list(old)[:_MOST_CAUSES]]):
                events: list[CauseMove] = [
                    {"id": one, "name": name_in(before, after, one), "before": old.get(one), "after": new.get(one)}
                    for one in leading
                ]
                left_out = len(old | new) - len(events)
                moves.append({"result": id, "measure": measure, "left_out": left_out, "events": events})
    return moves


def _ranked(importance: Mapping[str, Measures], measure: Measure) -> dict[str, RankedMeasure]:
    values = {event: value for event, own in importance.items() if (value := own.get(measure)) is not None}
    order = sorted(zip(ranks(values.values()), values, strict=True), key=lambda pair: pair[0])
    return {event: {"value": values[event], "rank": rank} for rank, event in order}
