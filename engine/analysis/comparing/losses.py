"""How the expected losses and their totals moved. Losses of different units are never set against each other."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from engine.analysis.comparing.moves import Analysed, compared, move_of, name_in
from engine.results import expected_loss_of
from engine.results.comparison import ComparedResult, LossMoves, ResultMove
from engine.results.verdicts import ground_of
from engine.study.units import frequency_factor, kind_of_unit, unit_of_sum


class _Loss(NamedTuple):
    id: str
    figures: ComparedResult
    per: str | None  # the unit of its outcomes


def loss_moves(before: Analysed, after: Analysed) -> LossMoves:
    old, new = _of_outcomes(before), _of_outcomes(after)
    outcomes = [one | {"name": name_in(before, after, one["id"])} for one in _moves(old, new)]
    return {"totals": list(_moves(_totals(before), _totals(after))), "outcomes": outcomes}


def _of_outcomes(side: Analysed) -> dict[Hashable, _Loss]:
    """Give each outcome's expected losses, by its id and their unit."""
    return {
        (one.id, unit): _Loss(one.id, compared(expected_loss_of(side.by_id[one.id], unit)), side.unit_of(one.id))
        for one in side.study.outcomes
        for unit in one.all_losses
    }


def _totals(side: Analysed) -> dict[Hashable, _Loss]:
    """Give the totals by what they add up. Where an earlier release made several of one kind, none has a match."""
    loss_units = {one.id: one.loss_unit for one in side.study.outcomes}
    judged = {one.place: key for key, one in side.loss_criteria.items() if not one.is_curve}
    totals, kinds = [], []
    for place, one in enumerate(side.results["expected_loss"]):
        figures, per = compared(one), unit_of_sum(map(side.unit_of, one["outcomes"]))
        if ground := place in judged and ground_of(side.study, side.results, judged[place]):
            by = list[str](ground.figures) or ["timeline"]
            figures |= {"verdict": one["verdict"], "judged": ground.verdict, "decided_by": by}
        totals.append(_Loss(one["unit"], figures, per))
        kinds.append((one.get("loss_unit") or loss_units[one["outcomes"][0]], kind_of_unit(per)))
    counts = Counter(kinds)
    return {kind if counts[kind] == 1 else one.id: one for kind, one in zip(kinds, totals, strict=True)}


def _moves(earlier: Mapping[Hashable, _Loss], later: Mapping[Hashable, _Loss]) -> Iterator[ResultMove]:
    for key, loss in {**later, **earlier, **later}.items():
        old, new = earlier.get(key), later.get(key)
        scale = frequency_factor(old.per, new.per) if old and new else None
        was, now = (one.figures if one else None for one in (old, new))
        yield move_of(loss.id, loss.id, "expected_loss", was, now, scale)
