"""Whether the results in focus survive other weights, another pooling rule or score, or the loss of any one expert."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis import notices
from engine.analysis.focus import focus_of
from engine.analysis.leverage import leverage_of
from engine.evaluation.vectors import Inputs, Vectors, has_width, inputs_of
from engine.judgement.answers import Answers, RatedEvents
from engine.judgement.events import event_value, event_values, shared_out
from engine.judgement.fuzzy import FloatArray
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.results import OptionalSections, Robustness, VariationResults, VariedResult
from engine.study.common_causes import parts_in
from engine.study.events import Event
from engine.study.panel import experts_who_rated, method_without, raw_weights
from engine.study.problems import Problem, listed
from engine.study.schema import AGGREGATIONS, SCORES, Study

# In the units of a diagram's work, nodes × vectors.
_WORK_FOR_AN_END = 2**5
_WORK_FOR_A_RATING = 2**8
_WORK_IN_PYTHON = 2**12
WORK_LIMIT = 2**32  # for all variations together

_LEVERAGE_RESULTS = 4
_TOO_LARGE = "The study is too large to analyse this many times."


@dataclass(frozen=True)
class Variation:
    kind: str
    value: str


class NobodyLeftError(Exception):
    """The study would be invalid without this expert. The message says why."""


def panel_results(
    study: Study, logic: Logic, inputs: Inputs, on_stage: Callable[[str], None]
) -> tuple[OptionalSections, list[Problem]]:
    """Compute `robustness` and `leverage` with their warnings, if anything rests on the panel."""
    if not any(event.ratings or event.masses for event in study.events):
        return {}, []
    on_stage("Trying variations of the method and the panel")
    try:
        return _results(study, logic, inputs)
    except TooLargeError:
        return {}, [notices.variations_skipped(len(list(variations_of(study))))]


def _results(study: Study, logic: Logic, inputs: Inputs) -> tuple[OptionalSections, list[Problem]]:
    varied = VariedInputs(study, logic, inputs)
    focus = focus_of(study, logic, inputs, varied.may_have_width)
    variations = list(variations_of(study))
    affordable = _affordable(variations, varied.work + sum(one.work for one in focus))
    warnings = [notices.variations_skipped(len(variations) - len(affordable))] if affordable != variations else []

    base_cuts = [one.cuts(inputs) for one in focus]

    def figures(inputs: Inputs, has_base_cuts: bool) -> dict[str, VariedResult]:
        cuts = base_cuts if has_base_cuts else [one.cuts(inputs) for one in focus]
        return {one.id: one.result(inputs, own, study.method) for one, own in zip(focus, cuts, strict=True)}

    def results_under(variation: Variation) -> VariationResults:
        results: VariationResults = {"kind": variation.kind, "value": variation.value, "figures": None}
        if variation not in affordable:
            return results | {"reason": _TOO_LARGE}
        try:
            return results | {"figures": figures(varied.under(variation), has_base_cuts=variation.kind == "score")}
        except NobodyLeftError as error:
            return results | {"reason": str(error)}

    robustness: Robustness = {
        "results": [one.id for one in focus],
        "base": figures(inputs, has_base_cuts=True),
        "variations": [results_under(variation) for variation in variations],
    }
    leverage = {}
    if varied.answers.events:
        lowest, highest = (varied.with_aggregates(shapes, study) for shapes in varied.answers.lowest_and_highest())
        for one in focus[:_LEVERAGE_RESULTS]:
            if study.method.headline == "point" or all(part.is_searchable for part in one.parts):
                leverage[one.id] = leverage_of(study, one, lowest, highest)
            else:
                warnings.append(notices.leverage_skipped(one.id))
    return {"robustness": robustness, "leverage": leverage}, warnings


def variations_of(study: Study) -> Iterator[Variation]:
    method = study.method
    if method.weighting != "equal":
        yield Variation("weights", "equal")
    yield from (Variation("pooling", rule) for rule in AGGREGATIONS if rule != method.aggregation)
    for score in SCORES:
        if score != method.score and (score, method.score_on) != ("left-right", "probability"):
            yield Variation("score", score)
    yield from (Variation("without", expert.id) for expert in study.experts)


def _affordable(variations: list[Variation], work_for_one: int) -> list[Variation]:
    """Choose the variations that fit the limit of work.

    Experts are left out all in turn or not at all, since a part of them would understate the range.
    """
    of_method = [one for one in variations if one.kind != "without"]
    for chosen in (variations, of_method):
        if len(chosen) * work_for_one <= WORK_LIMIT:
            return chosen
    return [one for one in variations if one.kind == "weights"]


class VariedInputs:
    """The events' values under each variation."""

    def __init__(self, study: Study, logic: Logic, inputs: Inputs) -> None:
        self.answers = Answers(study)
        # The members of common-cause groups are no variables. They get rows below those, from which their parts follow.
        self._members = event_values(study, (event for event in study.events if event.id in study.cause_of))
        inputs = _stacked(inputs, inputs_of(list(self._members.values()), study.method.alpha_levels))
        self._study, self._base = study, inputs
        self._level = {id: level for level, id in enumerate((*logic.events, *self._members))}
        self._rated = RatedEvents(self.answers.events)
        self._with_masses = [event for event in study.events if event.masses]
        self._weights, self._raters = raw_weights(study), experts_who_rated(study)
        self.rated_levels = [self._level[event.id] for event in self.answers.events]
        self.may_have_width = inputs.has_width.copy()
        self.may_have_width[[*self.rated_levels, *(self._level[event.id] for event in self._with_masses)]] = True
        for cause in study.common_causes:
            members, parts = (
                [self._level[id] for id in cause.members],
                [self._level[one.name] for one in parts_in(cause)],
            )
            self.may_have_width[parts] = self.may_have_width[members].any()

    @property
    def work(self) -> int:
        """The work of one variation."""
        study, method = self._study, self._study.method
        steps = sum(len(event.masses or ()) for event in self._with_masses)
        if method.weighting == "pairwise":
            steps += len(study.experts) ** 2
        if method.weighting == "calibration" and method.calibration:
            steps += sum(len(question.quantiles) for question in method.calibration.questions)
        ends = self._base.ends.p.size
        return _WORK_FOR_AN_END * ends + _WORK_FOR_A_RATING * self.answers.count + _WORK_IN_PYTHON * steps

    def under(self, variation: Variation) -> Inputs:
        """Pool and convert the answers anew. Raises NobodyLeftError."""
        study, weights, others = self._study, self._weights, list[Event]()
        if variation.kind == "without":
            weights, others = self._without(variation.value)
        else:
            key = {"weights": "weighting", "pooling": "aggregation", "score": "score"}[variation.kind]
            study = study.model_copy(update={"method": study.method.model_copy(update={key: variation.value})})
            if variation.kind == "weights":
                weights = raw_weights(study)
            if variation.kind == "score" and study.method.score_on == "probability":
                unrated = (
                    event for event in study.events if (event.ratings, event.masses, event.same_as) == (None,) * 3
                )
                others = [event for event in unrated if self._base.has_width[self._level[event.id]]]
        inputs = self.with_aggregates(self.answers.aggregates(weights, study.method), study)
        if others:
            levels = [self._level[event.id] for event in others]
            values = [event_value(event, study, weights) for event in others]
            _put(inputs, levels, inputs_of(values, study.method.alpha_levels))
            self._share_out(inputs)
        return inputs

    def with_aggregates(self, aggregates: FloatArray, study: Study) -> Inputs:
        """Copy the inputs, with these pooled shapes for the rated events."""
        p, q = self._rated.values(aggregates, study.method)
        ends = Vectors(p[:, 1:], q[:, 1:])
        inputs = self._base.rows(np.arange(len(self._level), dtype=np.int32))
        _put(inputs, self.rated_levels, Inputs(Vectors(p[:, :1], q[:, :1]), ends, has_width(ends)))
        self._share_out(inputs)
        return inputs

    def _share_out(self, inputs: Inputs) -> None:
        """Bring the parts of common-cause groups into line with their members."""
        if not self._members:
            return
        for vectors in (inputs.points, inputs.ends):
            members = {id: (vectors.p[self._level[id]], vectors.q[self._level[id]]) for id in self._members}
            for name, (p, q) in shared_out(self._study, members).items():
                vectors.p[self._level[name]], vectors.q[self._level[name]] = p, q
        inputs.has_width[:] = has_width(inputs.ends)

    def _without(self, expert: str) -> tuple[dict[str, float], list[Event]]:
        """Give the other experts' weights, and the events whose masses change."""
        study = self._study
        experts = tuple(one for one in study.experts if one.id != expert)
        if study.method.weighting in ("pairwise", "calibration"):
            smaller = study.model_copy(update={"experts": experts, "method": method_without(study.method, expert)})
            weights = raw_weights(smaller, self._raters - {expert})
        else:
            weights = {one.id: self._weights[one.id] for one in experts}
        events = [
            event.model_copy(update={"masses": {id: mass for id, mass in masses.items() if id != expert}})
            for event in self._with_masses
            if expert in (masses := event.masses or {})
        ]
        if empty := [*self.answers.unanswered(weights), *(event for event in events if not event.masses)]:
            raise NobodyLeftError(f"No answer that counts is left on {listed((one.id for one in empty), most=5)}.")
        if not any(weights.values()):
            raise NobodyLeftError("Every other expert weighs 0.")
        return weights, events


def _stacked(upper: Inputs, lower: Inputs) -> Inputs:
    points, ends = (
        Vectors(np.vstack((above.p, below.p)), np.vstack((above.q, below.q)))
        for above, below in ((upper.points, lower.points), (upper.ends, lower.ends))
    )
    return Inputs(points, ends, np.concatenate((upper.has_width, lower.has_width)))


def _put(inputs: Inputs, levels: list[int], rows: Inputs) -> None:
    for whole, part in ((inputs.points, rows.points), (inputs.ends, rows.ends)):
        whole.p[levels], whole.q[levels] = part.p, part.q
    inputs.has_width[levels] = rows.has_width
