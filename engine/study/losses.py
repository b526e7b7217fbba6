"""The totals of a study's losses: which outcomes each adds up, in what unit, and what it is worth."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.study.criteria import ROUNDING, Limits, LossUnit
from engine.study.measures import Change
from engine.study.schema import Study
from engine.study.scores import point_of_amount, total_integral
from engine.study.units import PER_YEAR, frequency_factor, kind_of_unit, unit_of_sum
from engine.study.values import Trapezoid, trapezoid


class Share(NamedTuple):
    outcome: str
    loss: Trapezoid
    point: float  # of the loss
    scale: float  # from the outcome's unit to that of the sum

    def figure(self, name: str) -> float:
        """Give the loss's point, its fuzzy value, or the top of its range."""
        return {"point": self.point, "fuzzy": total_integral(self.loss), "worst": self.loss[3]}[name]


class Reached(NamedTuple):
    """The outcomes that have at least some loss, taken as a group."""

    scales: tuple[tuple[str, float], ...]  # each outcome, with the factor from its unit to `per`
    per: str | None


@dataclass(frozen=True)
class Total:
    """The expected loss of one unit, over outcomes whose values can be added up."""

    name: str  # the loss unit or, where that has totals of several kinds, the whole unit
    loss_unit: str
    per: str | None  # the unit of the outcomes' sum, which is None for probabilities
    shares: tuple[Share, ...]
    about: LossUnit
    worth: float

    @property
    def unit(self) -> str:
        return unit_of_expected_loss(self.loss_unit, self.per)

    @property
    def to_yearly(self) -> float | None:
        """The factor that makes it yearly: 1 for a total of probabilities, and None where none does."""
        return frequency_factor(self.per, PER_YEAR) if self.per else 1.0

    @property
    def has_width(self) -> bool:
        return any(share.loss[0] != share.loss[3] for share in self.shares)

    @property
    def outcomes(self) -> list[str]:
        return [share.outcome for share in self.shares]

    @property
    def weights(self) -> tuple[tuple[str, float], ...]:
        """What each outcome's point counts for in its point."""
        return tuple((share.outcome, share.point * share.scale) for share in self.shares)

    def steps(self, figure: str) -> Iterator[tuple[float, Reached]]:
        """Yield the steps of one of its curves: each distinct loss above 0, rising, and the outcomes that reach it."""
        losses = [(share.figure(figure), (share.outcome, share.scale)) for share in self.shares]
        last = 0.0
        for least in sorted(loss for loss, _ in losses):
            # The fuzzy value of [0.2, 0.3, 0.4] is 0.3, although it is just above that as computed.
            if least > last * ROUNDING:
                yield least, Reached(tuple(scaled for loss, scaled in losses if loss >= least), self.per)
                last = least


class LossLimit(NamedTuple):
    """Limits on a total, or on one step of one of its curves, in the total's own unit."""

    key: str  # of the verdict that it is part of
    of: Total | Reached
    limits: Limits
    figure: str | None = None  # that of its curve

    @property
    def weights(self) -> tuple[tuple[str, float], ...]:
        """What each outcome's point counts for in it."""
        return self.of.scales if isinstance(self.of, Reached) else self.of.weights


def limits_on(total: Total) -> Iterator[LossLimit]:
    """Yield a total's own limits, and then those on each step of its curves."""
    if total.about.limits:
        yield LossLimit(total_key(total.name), total, _in_own_unit(total.about.limits, total))
    if lines := total.about.curve_limits:
        for figure in ("point", "fuzzy", "worst"):
            for loss, reached in total.steps(figure):
                if limits := lines.at(loss):
                    yield LossLimit(curve_key(total.name), reached, _in_own_unit(limits, total), figure)


def _in_own_unit(yearly: Limits, total: Total) -> Limits:
    acceptable, tolerable = (
        limit and limit / (total.to_yearly or 1.0) for limit in (yearly.acceptable, yearly.tolerable)
    )
    return Limits.model_construct(acceptable=acceptable, tolerable=tolerable)


def totals_of(study: Study) -> list[Total]:
    """List the totals in the order of the results' `expected_loss`."""
    found: dict[tuple[str, str | None], list[tuple[str, Trapezoid, str | None]]] = {}
    for outcome in study.outcomes:
        per = study.unit_of(outcome)
        for unit, loss in outcome.all_losses.items():
            found.setdefault((unit, kind_of_unit(per)), []).append((outcome.id, trapezoid(loss), per))
    kinds, described = Counter(unit for unit, _ in found), {one.unit: one for one in study.loss_units}
    totals = []
    for (unit, _), entries in found.items():
        per, about = unit_of_sum(own for _, _, own in entries), described.get(unit) or LossUnit(unit=unit)
        shares = tuple(_share(study, id, loss, frequency_factor(own, per) or 1.0) for id, loss, own in entries)
        is_money = study.appraisal is not None and unit == study.appraisal.currency
        worth = float(is_money) if about.worth is None else about.worth
        totals.append(
            Total(unit if kinds[unit] == 1 else unit_of_expected_loss(unit, per), unit, per, shares, about, worth)
        )
    return totals


def changed_total(study: Study, total: Total, changes: Iterable[Change]) -> Total:
    """Give a total with the losses that these changes name."""
    shares = {share.outcome: share for share in total.shares}
    for change in changes:
        if change.outcome and change.losses and total.loss_unit in change.losses:
            scale = frequency_factor(study.unit_of(study.elements[change.outcome]), total.per)
            if scale is not None:
                shares[change.outcome] = _share(study, change.outcome, trapezoid(change.losses[total.loss_unit]), scale)
    return replace(total, shares=tuple(shares.values()))


def _share(study: Study, outcome: str, loss: Trapezoid, scale: float) -> Share:
    return Share(outcome, loss, point_of_amount(loss, study.method), scale)


def unit_of_expected_loss(loss_unit: str, unit: str | None) -> str:
    """Multiply the unit of a loss by that of its outcome.

    >>> [unit_of_expected_loss("EUR", unit) for unit in (None, "per year", "1/yr")]
    ['EUR', 'EUR per year', 'EUR × 1/yr']
    """
    if unit is None:
        return loss_unit
    return f"{loss_unit} {unit}" if unit.lower().startswith(("per ", "/")) else f"{loss_unit} × {unit}"


def total_key(name: str) -> str:
    """Name the verdict of a total against its limits, among those of results. No id holds a space."""
    return f"total of {name}"


def curve_key(name: str) -> str:
    """Name the verdict of a total's curve against its lines, among those of results."""
    return f"curve of {name}"
