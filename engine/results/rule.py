"""The one rule by which a study is judged: as it stands, in a scenario, in a variation or at an earlier date."""

import math
from bisect import bisect_right
from collections.abc import Container, Iterable, Mapping, Sequence
from operator import mul
from typing import Final, Literal

from engine.results import Judged, ScenarioPoints, TimelineResults, TotalLoss, Value
from engine.study.criteria import ROUNDING, VERDICTS, verdict_of
from engine.study.losses import LossLimit, Total, curve_key, limits_on, totals_of
from engine.study.schema import Study

JudgedFigure = Literal["point", "fuzzy", "worst"]
JUDGED_FIGURES: Final[tuple[JudgedFigure, ...]] = ("point", "fuzzy", "worst")
Verdicts = Mapping[str, str | None]  # None where it cannot be told
# The figures whose worst verdict counts, under each `judge_by`.
DECIDING: Final[dict[str, tuple[JudgedFigure, ...]]] = {
    "worse": ("point", "fuzzy"),
    "point": ("point",),
    "fuzzy": ("fuzzy",),
    "worst": ("worst",),
}


def worst(verdicts: Iterable[str | None]) -> str | None:
    """Find the worst of the verdicts that are given.

    >>> worst(["tolerable", None, "acceptable"]), worst([None])
    ('tolerable', None)
    """
    return max(filter(None, verdicts), key=VERDICTS.index, default=None)


def surely_worst(verdicts: Iterable[str | None]) -> str | None:
    """Find the worst verdict, unless one that cannot be told might be worse.

    >>> surely_worst(["tolerable", None]), surely_worst(["intolerable", None])
    (None, 'intolerable')
    """
    given = set(verdicts)
    return worst(given) if None not in given or "intolerable" in given else None


def judged_figures(value: Value) -> dict[JudgedFigure, float]:
    return {"point": value["point"], "fuzzy": value["fuzzy"]["value"], "worst": value["fuzzy"]["support"][1]}


class Rule:
    """A study's limits, matrix and deciding figure. Given `placed`, no other outcome is on the matrix.

    It gives verdicts by `keys`: the `ids` of results, and a key for each limit on a loss, which `judged` gathers by
    total and by curve. Given `totals`, those stand for the study's own.
    """

    def __init__(
        self, study: Study, placed: Container[str] | None = None, totals: Sequence[Total] | None = None
    ) -> None:
        self.judge_by, self.figures = study.method.judge_by, DECIDING[study.method.judge_by]
        self._limits, self._matrix = dict(study.all_limits), study.matrix
        bands = self._matrix.likelihoods
        self._starts = [band.from_ for band in bands]
        self._cells = {
            severity.id: [(band.id, self._matrix.verdicts[band.id][column]) for band in bands]
            for column, severity in enumerate(self._matrix.severities)
        }
        # Each outcome on the matrix, with its severity and the factor from its unit to that of the bands.
        self.placed: dict[str, tuple[str, float]] = {}
        self.unplaced: list[str] = []
        for outcome in study.outcomes:
            if outcome.severity is None:
                continue
            factor = self._matrix.factor_for(study.unit_of(outcome))
            if factor is None or (placed is not None and outcome.id not in placed):
                self.unplaced.append(outcome.id)
            else:
                self.placed[outcome.id] = outcome.severity, factor
        self.ids = list(self._limits | self.placed)
        # Those that have limits, and a severity which the matrix might have judged worse.
        self.half_judged = self._limits.keys() & self.unplaced
        self.is_complete = not self.unplaced and not study.missing_branches
        self.totals = (totals_of(study) if totals is None else totals) if study.loss_units else []
        deciding = [one for total in self.totals for one in limits_on(total) if one.figure in (None, *self.figures)]
        self.loss_limits: dict[str, LossLimit] = {f"{one.key} {number}": one for number, one in enumerate(deciding)}
        self._limits |= {key: one.limits for key, one in self.loss_limits.items()}
        self.keys = [*self.ids, *self.loss_limits]
        # The results from whose points all keys follow.
        summed = (id for one in self.loss_limits.values() for id, _ in one.weights)
        self.read_ids = list(dict.fromkeys([*self.ids, *summed]))

    def cell_of(self, id: str, figure: float) -> tuple[str, str]:
        """Find the band of the matrix that one figure of an outcome falls in, and the verdict there."""
        severity, factor = self.placed[id]
        # A band includes its own start.
        return self._cells[severity][bisect_right(self._starts, figure * factor * ROUNDING) - 1]

    def of_figure(self, id: str, figure: float) -> str:
        """Judge one figure of a result, by the worse of its limits and the matrix."""
        if id not in self.placed:
            return verdict_of(figure, self._limits[id])
        on_matrix, limits = self.cell_of(id, figure)[1], self._limits.get(id)
        return max(on_matrix, verdict_of(figure, limits), key=VERDICTS.index) if limits else on_matrix

    def figures_for(self, key: str) -> list[JudgedFigure]:
        """List the figures that decide for a key. A step of a curve has only that curve's."""
        own = self.loss_limits[key].figure if key in self.loss_limits else None
        return [one for one in self.figures if own in (None, one)]

    def of_figures(self, key: str, figures: Mapping[JudgedFigure, float]) -> str:
        return max([self.of_figure(key, figures[one]) for one in self.figures_for(key)], key=VERDICTS.index)

    def most_tolerable(self, key: str) -> float:
        """Give the figure above which a result is intolerable."""
        limits = self._limits.get(key)
        most = [limit for _, limit in limits or () if limit is not None][-1:]
        if key in self.placed:
            severity, factor = self.placed[key]
            cells = zip(self._starts, self._cells[severity], strict=True)
            most += [start / factor for start, (_, verdict) in cells if verdict == "intolerable"]
        return min(most, default=math.inf)

    def most_acceptable(self, key: str) -> float | None:
        """Give the figure above which a result is not acceptable, or None if no figure is."""
        limits = self._limits.get(key)
        if limits and limits.acceptable is None:
            return None
        most = [limits.acceptable or 0.0] if limits else []
        if key in self.placed:
            severity, factor = self.placed[key]
            cells = zip(self._starts, self._cells[severity], strict=True)
            most += [start / factor for start, (_, verdict) in cells if verdict != "acceptable"]
        return min(most, default=math.inf) or None

    def of_values(self, values: Mapping[str, Value]) -> dict[str, str | None]:
        return {id: self.of_figures(id, judged_figures(values[id])) if id in values else None for id in self.ids}

    def of_totals(self, results: Sequence[TotalLoss]) -> dict[str, str | None]:
        """Read the verdict of each limit on a loss from the results of the totals."""
        if not self.loss_limits:
            return {}
        of_curves = {curve_key(total.name): own for total, own in zip(self.totals, results, strict=True)}
        verdicts: dict[str, str | None] = {}
        for key, one in self.loss_limits.items():
            own = (
                of_curves[curve_key(one.of.name)]["verdict"]
                if isinstance(one.of, Total)
                else of_curves[one.key]["curve_verdict"]
            )
            verdicts[key] = worst(own[figure] for figure in self.figures_for(key))
        return verdicts

    def with_losses(self, points: Mapping[str, float]) -> dict[str, float]:
        """Add the point that each limit on a loss goes by.

        Outcomes that are probabilities in different trees are added too, which errs on the safe side for a curve.
        """
        known = {
            key: one.weights for key, one in self.loss_limits.items() if all(id in points for id, _ in one.weights)
        }
        return {**points, **{key: sum(points[id] * weight for id, weight in own) for key, own in known.items()}}

    def of_points(self, points: Mapping[str, float], *, is_fuzzy: bool) -> dict[str, str | None]:
        """Judge results of which only the points are known, where that is sure to be what the deciding figure gives."""
        return self._of_points(self.with_losses(points), is_fuzzy)

    def _of_points(self, points: Mapping[str, float], is_fuzzy: bool) -> dict[str, str | None]:
        verdicts = {key: self.of_figure(key, points[key]) if key in points else None for key in self.keys}
        if self.judge_by == "point":
            return verdicts
        for key, verdict in verdicts.items():
            limit = self.loss_limits.get(key)
            has_fuzzy_loss = bool(limit and isinstance(limit.of, Total) and limit.of.has_width)
            # A fuzzy value can lie on either side of the point.
            is_sure = verdict == "intolerable" and self.figures_for(key) != ["fuzzy"]
            if (is_fuzzy or has_fuzzy_loss) and not is_sure:
                verdicts[key] = None
        return verdicts

    def peaks_in(self, timeline: TimelineResults) -> dict[str, float]:
        return self.peaks_of(timeline["values"])

    def peaks_of(self, courses: Mapping[str, Sequence[float]]) -> dict[str, float]:
        """Find the most that each key comes to, given the results' points at each time."""
        peaks = {id: max(courses[id]) for id in self.ids if id in courses}
        for key, one in self.loss_limits.items():
            ids, weights = zip(*one.weights, strict=True)
            if all(id in courses for id in ids):
                peaks[key] = max(sum(map(mul, now, weights)) for now in zip(*(courses[id] for id in ids), strict=True))
        return peaks

    def of_scenario(
        self, scenario: ScenarioPoints, values: Mapping[str, Value], timeline: TimelineResults | None, *, is_fuzzy: bool
    ) -> dict[str, str | None]:
        """Judge a scenario by its points, beside the study's own `values` and `timeline`.

        Its points are either in the timeline or outside it. They do not clear a result that is worse on the other side.
        """
        is_timed = "timeline" in scenario
        points = self.peaks_in(scenario["timeline"]) if is_timed else self.with_losses(scenario["values"])
        verdicts = self._of_points(points, is_fuzzy)
        statics = self.with_losses({id: values[id]["point"] for id in self.read_ids if id in values})
        for id, peak in self.peaks_in(timeline).items() if timeline else ():
            static = statics.get(id, peak)
            seen, unseen = (self.of_figure(id, one) for one in ((peak, static) if is_timed else (static, peak)))
            if worst([seen, unseen]) != seen:
                verdicts[id] = surely_worst([verdicts[id], None])
        return verdicts

    def over_time(self, verdicts: Verdicts, peaks: Mapping[str, float] | None) -> dict[str, str | None]:
        """Take in the most that each result comes to in the timeline, which is None if that is not known."""
        return {
            id: surely_worst([verdict, self.of_figure(id, peaks[id]) if peaks and id in peaks else None])
            for id, verdict in verdicts.items()
        }

    def told(self, id: str, verdict: str | None) -> str | None:
        """Give a result's verdict, unless the matrix might have made it worse had it a place there."""
        return surely_worst([verdict, None]) if id in self.half_judged else verdict

    def judged(self, verdicts: Verdicts) -> Judged:
        """Judge the whole study by its results' verdicts."""
        # A curve without a step that is judged is acceptable. A limit without a verdict cannot be told.
        losses: dict[str, str | None] = {
            curve_key(total.name): "acceptable" for total in self.totals if total.about.curve_limits
        }
        for key, one in self.loss_limits.items():
            losses[one.key] = surely_worst([losses.get(one.key, "acceptable"), verdicts.get(key)])
        verdicts = {id: self.told(id, one) for id, one in verdicts.items() if id not in self.loss_limits} | losses
        overall = surely_worst([*verdicts.values(), *([] if self.is_complete else [None])])
        return {"verdict": {"overall": overall, "complete": self.is_complete}, "judged": dict(verdicts)}

    def judge(self, results: Judged, verdicts: Verdicts) -> None:
        """Write the same into the results of a study, a scenario or a variation."""
        judged = self.judged(verdicts)
        results["verdict"], results["judged"] = judged["verdict"], judged["judged"]
