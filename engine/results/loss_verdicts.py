"""What the verdict on a loss rests on: a total against its limits, or a step of its curve against the lines there.

Figures here are per year, as the limits are typed, unless they are probabilities.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import mul
from typing import NamedTuple

from engine.results import Crossings, Fuzzy, Results, ScenarioResult, TotalLoss, Verdicts
from engine.results.rounded import RoundedResult
from engine.results.rule import JudgedFigure, judged_figures
from engine.study.criteria import ROUNDING, VERDICTS, Limits, verdict_of
from engine.study.losses import Total, curve_key, total_key, totals_of, unit_of_expected_loss
from engine.study.schema import Study
from engine.study.units import PER_YEAR

Series = Mapping[str, Sequence[float]]  # each outcome's point at some times, dates or the like


class Reading(NamedTuple):
    """One figure of a total or of a step, with the limits on it."""

    figure: JudgedFigure
    value: float
    limits: Limits
    loss: float | None = None  # of the step

    @property
    def verdict(self) -> str:
        return verdict_of(self.value, self.limits)

    @property
    def thresholds(self) -> list[float]:
        return [limit for _, limit in self.limits if limit is not None]

    @property
    def standing(self) -> tuple[int, float]:
        """A key that sorts by verdict, and then by the ratio to the last limit passed, or else to the first."""
        passed = [limit for limit in self.thresholds if self.value > limit * ROUNDING]
        limit = (passed or self.thresholds[:1])[-1]
        return VERDICTS.index(self.verdict), self.value / limit if limit else math.inf if self.value else 0.0


class Course(NamedTuple):
    """A total or a step, followed through some series of its outcomes' points."""

    weights: Sequence[tuple[str, float]]
    limits: Limits
    loss: float | None
    values: list[float]

    @property
    def peak(self) -> Reading:
        return Reading("point", max(self.values), self.limits, self.loss)

    def through(self, series: Series) -> "Course":
        """Follow the same total or step through other series."""
        ids, weights = zip(*self.weights, strict=True)
        points = zip(*(series[id] for id in ids), strict=True)
        return self._replace(values=[sum(map(mul, now, weights)) for now in points])

    def crossings(self, times: Sequence[float]) -> Crossings:
        pairs = list(zip(times, self.values, strict=True))
        return {
            name: next((time for time, value in pairs if value > limit * ROUNDING), None)
            for name, limit in self.limits
            if limit is not None
        }


class LossCriterion(NamedTuple):
    """The limits on a total, or the lines on its curve."""

    total: Total
    place: int  # in `expected_loss`
    is_curve: bool

    @property
    def key(self) -> str:
        return (curve_key if self.is_curve else total_key)(self.total.name)

    @property
    def name(self) -> str:
        return f"{'Loss curve' if self.is_curve else 'Total'} ({self.total.name})"

    @property
    def to_yearly(self) -> float:
        return self.total.to_yearly or 1.0

    @property
    def unit(self) -> str | None:
        per = self.total.per if self.to_yearly == 1 else PER_YEAR
        return per if self.is_curve else unit_of_expected_loss(self.total.loss_unit, per)

    def verdicts_in(self, totals: Sequence[TotalLoss | RoundedResult]) -> Verdicts | None:
        """Find the verdict that the analysis gave each figure."""
        return totals[self.place].get("curve_verdict") if self.is_curve else totals[self.place].get("verdict")

    def limits_at(self, loss: float | None) -> Limits | None:
        about = self.total.about
        return about.curve_limits.at(loss) if loss is not None and about.curve_limits else about.limits

    def readings(self, totals: Sequence[TotalLoss], figure: JudgedFigure) -> list[Reading]:
        """List what is judged of one figure: the total, or each step of that curve that the lines apply to."""
        result = totals[self.place]
        steps = result["curves"][figure] if self.is_curve else [(None, judged_figures(result)[figure])]
        return [
            Reading(figure, value * self.to_yearly, limits, loss)
            for loss, value in steps
            if value is not None and (limits := self.limits_at(loss))
        ]

    def deciding(self, totals: Sequence[TotalLoss], figures: Iterable[JudgedFigure]) -> Reading | None:
        """Find the gravest reading of these figures. A curve may have no step that is judged."""
        readings = (one for figure in figures for one in self.readings(totals, figure))
        return max(readings, key=lambda one: one.standing, default=None)

    def course(self, series: Series, figures: Iterable[JudgedFigure]) -> Course | None:
        """Follow the total or, of the steps of these figures' curves, the one that is gravest at its peak."""
        if not all(id in series for id in self.total.outcomes):
            return None
        own = {id: series[id] for id in self.total.outcomes}
        courses = (
            Course([(id, weight * self.to_yearly) for id, weight in weights], limits, loss, []).through(own)
            for loss, weights in dict.fromkeys(self._weights(figures))
            if (limits := self.limits_at(loss))
        )
        return max(courses, key=lambda one: one.peak.standing, default=None)

    def point_course(self, series: Series, figures: Sequence[JudgedFigure]) -> Course | None:
        """Do the same outside the timeline, where a point is judged only on its own curve if that is among these."""
        return self.course(series, ["point"] if "point" in figures else figures)

    def in_scenario(
        self, results: Results, scenario: ScenarioResult, figures: Sequence[JudgedFigure]
    ) -> tuple[Course, Course] | None:
        """Follow what is gravest in a scenario, without it and with it: over time if it has times, or else once."""
        if "timeline" in scenario:
            own, course = results["timeline"]["values"], self.course(scenario["timeline"]["values"], figures)
        else:
            own = {id: [results["outcomes"][id]["point"]] for id in self.total.outcomes}
            points = {id: [scenario["values"][id]] for id in own if id in scenario["values"]}
            course = self.point_course(points, figures)
        return course and (course.through(own), course)

    def fuzzy_figures(self, fuzzy: Fuzzy) -> dict[JudgedFigure, float]:
        """Give a total's fuzzy value and the top of its range, as they are judged."""
        return {"fuzzy": fuzzy["value"] * self.to_yearly, "worst": fuzzy["support"][1] * self.to_yearly}

    def _weights(self, figures: Iterable[JudgedFigure]) -> Iterator[tuple[float | None, tuple[tuple[str, float], ...]]]:
        if self.is_curve:
            yield from ((loss, step.scales) for figure in figures for loss, step in self.total.steps(figure))
        else:
            yield None, self.total.weights


def loss_criteria(study: Study) -> dict[str, LossCriterion]:
    """Collect what a study's losses are judged against, by the keys that their verdicts have in `judged`."""
    found = (
        LossCriterion(total, place, is_curve)
        for place, total in enumerate(totals_of(study) if study.loss_units else ())
        for is_curve, limits in ((False, total.about.limits), (True, total.about.curve_limits))
        if limits
    )
    return {one.key: one for one in found}
