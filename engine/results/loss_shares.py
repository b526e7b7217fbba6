"""What a total of losses is made of, and what it leaves out."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from engine.results import Results, TotalLoss, expected_loss_of
from engine.study.schema import Outcome, Study
from engine.study.units import frequency_factor, unit_of_sum


def loss_unit_of(study: Study, total: TotalLoss) -> str:
    """Give a total's unit without its time, which an earlier run has only in its outcomes."""
    return total.get("loss_unit") or getattr(study.elements[total["outcomes"][0]], "loss_unit", "")


def frequency_unit_of(study: Study, total: TotalLoss) -> str | None:
    """Give the unit of a total's curves, or None if they are probabilities."""
    return unit_of_sum(study.unit_of(study.elements[id]) for id in total["outcomes"])


def outcome_shares(study: Study, results: Results, total: TotalLoss) -> dict[str, float]:
    """Give each outcome's share of a total's point, the greatest first. A total of 0 has none."""
    unit, per, outcomes = loss_unit_of(study, total), frequency_unit_of(study, total), results["outcomes"]
    parts = {
        id: expected_loss_of(outcomes[id], unit)["point"] * (frequency_factor(outcomes[id].get("unit"), per) or 1.0)
        for id in total["outcomes"]
    }
    whole = sum(parts.values())
    return {id: parts[id] / whole for id in sorted(parts, key=lambda id: -parts[id])} if whole else {}


class LeftOut(NamedTuple):
    without_loss: list[Outcome]
    counted_apart: list[Outcome]  # they have such a loss, but a value that cannot be added to the others'


def left_out_of(study: Study, total: TotalLoss) -> LeftOut:
    """List the study's outcomes that are not in a total."""
    unit, included = loss_unit_of(study, total), set(total["outcomes"])
    others = [one for one in study.outcomes if one.id not in included]
    return LeftOut(*([one for one in others if (unit in one.all_losses) == has] for has in (False, True)))


def curve_at(steps: Sequence[Sequence[float]], loss: float) -> float:
    """Read from a curve how often at least this loss comes.

    >>> [curve_at([[2, 0.3], [10, 0.1]], loss) for loss in (1, 2, 3, 10, 11)]
    [0.3, 0.3, 0.1, 0.1, 0.0]
    """
    place = bisect_left(steps, loss, key=lambda step: step[0])
    return steps[place][1] if place < len(steps) else 0.0
