"""The one rule by which a study is judged: as it stands, in a scenario, in a variation or at an earlier date."""

from bisect import bisect_right
from collections.abc import Container, Iterable, Mapping
from typing import Final, Literal

from engine.results import Judged, ScenarioPoints, TimelineResults, Value
from engine.study.criteria import ROUNDING, VERDICTS, verdict_of
from engine.study.schema import Study

JudgedFigure = Literal["point", "fuzzy", "worst"]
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
    """A study's limits, matrix and deciding figure. Given `placed`, no other outcome is on the matrix."""

    def __init__(self, study: Study, placed: Container[str] | None = None) -> None:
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

    def of_figures(self, id: str, figures: Mapping[JudgedFigure, float]) -> str:
        return max([self.of_figure(id, figures[one]) for one in self.figures], key=VERDICTS.index)

    def of_values(self, values: Mapping[str, Value]) -> dict[str, str | None]:
        return {id: self.of_figures(id, judged_figures(values[id])) if id in values else None for id in self.ids}

    def of_points(self, points: Mapping[str, float], *, is_fuzzy: bool) -> dict[str, str | None]:
        """Judge results of which only the points are known, where that is sure to be what the deciding figure gives."""
        verdicts = {id: self.of_figure(id, points[id]) if id in points else None for id in self.ids}
        if self.judge_by == "point" or not is_fuzzy:
            return verdicts
        is_sure = self.judge_by != "fuzzy"
        return {id: verdict if is_sure and verdict == "intolerable" else None for id, verdict in verdicts.items()}

    def peaks_in(self, timeline: TimelineResults) -> dict[str, float]:
        return {id: max(timeline["values"][id]) for id in self.ids if id in timeline["values"]}

    def of_scenario(
        self, scenario: ScenarioPoints, values: Mapping[str, Value], timeline: TimelineResults | None, *, is_fuzzy: bool
    ) -> dict[str, str | None]:
        """Judge a scenario by its points, beside the study's own `values` and `timeline`.

        Its points are either in the timeline or outside it. They do not clear a result that is worse on the other side.
        """
        is_timed = "timeline" in scenario
        points = self.peaks_in(scenario["timeline"]) if is_timed else scenario["values"]
        verdicts = self.of_points(points, is_fuzzy=is_fuzzy)
        for id, peak in self.peaks_in(timeline).items() if timeline else ():
            static = values[id]["point"] if id in values else peak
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
        verdicts = {id: self.told(id, verdict) for id, verdict in verdicts.items()}
        overall = surely_worst([*verdicts.values(), *([] if self.is_complete else [None])])
        return {"verdict": {"overall": overall, "complete": self.is_complete}, "judged": dict(verdicts)}

    def judge(self, results: Judged, verdicts: Verdicts) -> None:
        """Write the same into the results of a study, a scenario or a variation."""
        judged = self.judged(verdicts)
        results["verdict"], results["judged"] = judged["verdict"], judged["judged"]
