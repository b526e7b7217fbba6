"""How the leading sequences and cut sets of a result moved. Two are the same if their start and their events are."""

from collections.abc import Sequence

from engine.analysis.comparing.moves import Analysed, conversion, factor_between
from engine.results import CutSet, CutSets
from engine.results.comparison import RankedMeasure, SequenceCount, SequenceMove, SequenceMoves

_MOST_LEADING = 10
_Listed = dict[tuple[str | None, frozenset[str]], CutSet]


def sequence_moves(before: Analysed, after: Analysed, ids: Sequence[str]) -> list[SequenceMoves]:
    """List, for each result that has any, the sequences that lead in the later run and then in the earlier."""
    moves: list[SequenceMoves] = []
    for id in ids:
        was, now = (side.by_id[id].get("cut_sets") for side in (before, after))
        if was or now:
            sequences = _leading(_listed(was), _listed(now), conversion(before, after, id))
            moves.append({"result": id, "before": _count(was), "after": _count(now), "sequences": sequences})
    return moves


def _listed(found: CutSets | None) -> _Listed:
    return {(one.get("start"), frozenset(one["events"])): one for one in found["listed"]} if found else {}


def _count(found: CutSets | None) -> SequenceCount | None:
    return {"count": found["count"], "listed": len(found["listed"])} if found else None


def _leading(old: _Listed, new: _Listed, scale: float | None) -> list[SequenceMove]:
    moves: list[SequenceMove] = []
    for key in dict.fromkeys([*list(new)[:_MOST_LEADING], *list(old)[:_MOST_LEADING]]):
        was, now = _ranked(old.get(key)), _ranked(new.get(key))
        factor = factor_between(was["value"], now["value"], scale) if was and now else None
        events = (new.get(key) or old[key])["events"]
        moves.append({"events": events, "start": key[0], "before": was, "after": now, "factor": factor})
    return moves


def _ranked(sequence: CutSet | None) -> RankedMeasure | None:
    return {"value": sequence["probability"], "rank": sequence["rank"]} if sequence else None
