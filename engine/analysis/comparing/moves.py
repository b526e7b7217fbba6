"""How the weights, the results and the ranks of causes moved between two sets of results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.analysis.comparing.changes import Document
from engine.evaluation.ranking import ranks
from engine.study.schema import Study

SECTIONS = ("groups", "event_trees", "outcomes", "threats", "gates", "events")
FIGURES = ("point", "fuzzy")
MEASURES = ("criticality", "fwi", "fussell_vesely", "birnbaum", "raw", "structural")
_MOST_CAUSES = 50


@dataclass(frozen=True)
class Analysed:
    study: Study
    results: Document

    @cached_property
    def by_id(self) -> dict[str, tuple[str, Document]]:
        """Each result with its section."""
        return {id: (section, one) for section in SECTIONS for id, one in self.results.get(section, {}).items()}

    def figures(self, id: str) -> Document | None:
        if id not in self.by_id:
            return None
        result = self.by_id[id][1]
        said = {key: result.get(key) for key in ("unit", "rank", "verdict")}
        return {
            "point": result["point"],
            "fuzzy": result["fuzzy"]["value"],
            **said,
            "bound_only": "point_bounds" in result,
        }


def name_in(before: Analysed, after: Analysed, id: str) -> str:
    element = after.study.elements.get(id) or before.study.elements.get(id)
    return element.name if element else id


def weight_moves(before: Analysed, after: Analysed) -> list[Document]:
    old, new = ({id: one["weight"] for id, one in side.results["experts"].items()} for side in (before, after))
    return [{"expert": id, "before": old.get(id), "after": new.get(id)} for id in old | new]


def result_moves(before: Analysed, after: Analysed) -> list[Document]:
    moves = []
    # In the later run's order and with its sections, followed by what only the earlier run has.
    for id, (section, _) in (after.by_id | before.by_id | after.by_id).items():
        old, new = before.figures(id), after.figures(id)
        factor = {figure: _factor(old, new, figure) for figure in FIGURES}
        name = name_in(before, after, id)
        moves.append({"id": id, "name": name, "section": section, "before": old, "after": new, "factor": factor})
    return moves


def _factor(old: Document | None, new: Document | None, figure: str) -> float | None:
    if not (old and new and old[figure]) or old["unit"] != new["unit"] or old["bound_only"] or new["bound_only"]:
        return None
    factor: float = new[figure] / old[figure]
    return factor if math.isfinite(factor) else None


def importance_moves(before: Analysed, after: Analysed, ids: Sequence[str]) -> list[Document]:
    """For each result and measure, the causes that lead in either run."""
    moves = []
    for id in ids:
        for measure in MEASURES:
            old, new = (_ranked(side.by_id[id][1].get("importance", {}), measure) for side in (before, after))
            if leading := dict.fromkeys([*list(new)[:_MOST_CAUSES], *list(old)[:_MOST_CAUSES]]):
                events = [
                    {"id": one, "name": name_in(before, after, one), "before": old.get(one), "after": new.get(one)}
                    for one in leading
                ]
                moves.append(
                    {"result": id, "measure": measure, "left_out": len(old | new) - len(events), "events": events}
                )
    return moves


def _ranked(importance: Mapping[str, Document], measure: str) -> dict[str, Document]:
    values = {event: own[measure] for event, own in importance.items() if own.get(measure) is not None}
    order = sorted(zip(ranks(values.values()), values, strict=True), key=lambda pair: pair[0])
    return {event: {"value": values[event], "rank": rank} for rank, event in order}
