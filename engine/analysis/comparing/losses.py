"""How the expected losses and their totals moved. Losses of different units are never set against each other."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from engine.analysis.comparing.moves import Analysed, compared, move_of, name_in
from engine.results import Value
from engine.results.comparison import LossMoves, ResultMove
from engine.study.units import frequency_factor, kind_of_unit, unit_of_sum


class _Loss(NamedTuple):
    id: str
    value: Value
    loss_unit: str | None
    per: str | None  # the unit of its outcomes


def loss_moves(before: Analysed, after: Analysed) -> LossMoves:
    totals = _moves(_totals(before), _totals(after))
    outcomes = _moves(_of_outcomes(before), _of_outcomes(after))
    return {"totals": list(totals), "outcomes": [one | {"name": name_in(before, after, one["id"])} for one in outcomes]}


def _of_outcomes(side: Analysed) -> dict[Hashable, _Loss]:
    results = ((one, side.by_id[one.id]) for one in side.study.outcomes)
    return {
        one.id: _Loss(one.id, result["expected_loss"], one.loss_unit, result.get("unit"))
        for one, result in results
        if "expected_loss" in result
    }


def _totals(side: Analysed) -> dict[Hashable, _Loss]:
    """Give the totals by what they add up. Where an earlier release made several of one kind, none has a match."""
    loss_units = {one.id: one.loss_unit for one in side.study.outcomes}
    totals = [
        _Loss(one["unit"], one, loss_units[one["outcomes"][0]], unit_of_sum(map(side.unit_of, one["outcomes"])))
        for one in side.results["expected_loss"]
    ]
    kinds = [(one.loss_unit, kind_of_unit(one.per)) for one in totals]
    counts = Counter(kinds)
    return {kind if counts[kind] == 1 else one.id: one for kind, one in zip(kinds, totals, strict=True)}


def _moves(earlier: Mapping[Hashable, _Loss], later: Mapping[Hashable, _Loss]) -> Iterator[ResultMove]:
    for key, loss in {**later, **earlier, **later}.items():
        old, new = earlier.get(key), later.get(key)
        scale = frequency_factor(old.per, new.per) if old and new and old.loss_unit == new.loss_unit else None
        was, now = (compared(one.value) if one else None for one in (old, new))
        yield move_of(loss.id, loss.id, "expected_loss", was, now, scale)
