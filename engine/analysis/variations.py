"""The other ways to weigh, pool and score a panel's answers, and the events' values under each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.cases import Cases
from engine.evaluation.vectors import Inputs, Vectors, has_width, inputs_of
from engine.judgement.answers import Answers, RatedEvents
from engine.judgement.events import event_value, multiplied, shared_out, with_factors
from engine.judgement.fuzzy import FloatArray
from engine.study.events import Event
from engine.study.panel import experts_who_rated, method_without, raw_weights
from engine.study.problems import listed
from engine.study.schema import AGGREGATIONS, SCORES, Study

# In the units of a diagram's work, nodes × vectors.
_WORK_FOR_AN_END = 2**5
_WORK_FOR_A_RATING = 2**8
_WORK_IN_PYTHON = 2**12


@dataclass(frozen=True)
class Variation:
    kind: str
    value: str


class NoFiguresError(Exception):
    """A variation cannot be worked out, as where the study needs the expert who is left out. The message says why."""


def variations_of(study: Study) -> Iterator[Variation]:
    method = study.method
    if method.weighting != "equal":
        yield Variation("weights", "equal")
    yield from (Variation("pooling", rule) for rule in AGGREGATIONS if rule != method.aggregation)
    for score in SCORES:
        if score != method.score and (score, method.score_on) != ("left-right", "probability"):
            yield Variation("score", score)
    yield from (Variation("without", expert.id) for expert in study.experts)


class VariedInputs:
    """The events' values under each variation."""

    def __init__(self, cases: Cases) -> None:
        study, logic, inputs = cases.study, cases.logic, cases.inputs
        self.answers = Answers(study)
        # The members of common-cause groups are no variables. They get rows below those, from which their parts follow.
        self._members = {id: cases.values[id] for id in study.cause_of}
        inputs = _stacked(inputs, inputs_of(list(self._members.values()), study.method.alpha_levels))
        self._study, self._base = study, inputs
        self.names = [*logic.events, *self._members]  # of the rows
        self._level = {id: level for level, id in enumerate(self.names)}
        self._takers = sorted((one for one in study.events if one.same_as), key=lambda one: len(study.givers(one)))
        self._rated = RatedEvents(self.answers.events)
        self._with_masses = [event for event in study.events if event.masses]
        self._weights, self._raters = raw_weights(study), experts_who_rated(study)
        self.rated_levels = [self._level[event.id] for event in self.answers.events]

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
        """Pool and convert the answers anew. Raises NoFiguresError."""
        study, weights, others = self._study, self._weights, list[Event]()
        if variation.kind == "without":
            weights, others = self._without(variation.value)
        else:
            key = {"weights": "weighting", "pooling": "aggregation", "score": "score"}[variation.kind]
            study = study.model_copy(update={"method": study.method.model_copy(update={key: variation.value})})
            if variation.kind == "weights":
                weights, others = raw_weights(study), self._with_masses
            if variation.kind == "score" and study.method.score_on == "probability":
                unrated = (
                    event for event in study.events if (event.ratings, event.masses, event.same_as) == (None,) * 3
                )
                others = [event for event in unrated if self._base.has_width[self._level[event.id]]]
        inputs = self.with_aggregates(self.answers.aggregates(weights, study.method), study)
        if others:
            levels = [self._level[event.id] for event in others]
            values = [with_factors(event_value(event, study, weights), event, study) for event in others]
            inputs.put(levels, inputs_of(values, study.method.alpha_levels))
            self._share_out(inputs)
        return inputs

    def with_aggregates(self, aggregates: FloatArray, study: Study) -> Inputs:
        """Copy the inputs, with these pooled shapes for the rated events."""
        p, q = self._rated.values(aggregates, study.method)
        ends = Vectors(p[:, 1:], q[:, 1:])
        inputs = self._base.rows(np.arange(len(self._level), dtype=np.int32))
        inputs.put(self.rated_levels, Inputs(Vectors(p[:, :1], q[:, :1]), ends, has_width(ends)))
        self._share_out(inputs)
        return inputs

    def points_in(self, inputs: Inputs) -> dict[str, float]:
        points = inputs.points.p[:, 0].tolist()
        return {event.id: points[self._level[event.id]] for event in self._study.events}

    def _share_out(self, inputs: Inputs) -> None:
        """Bring events into line with those that they are the same as, and the parts of groups with their members."""
        if not (self._members or self._takers):
            return
        for vectors in (inputs.points, inputs.ends):
            for event in self._takers:
                row, giver = self._level[event.id], self._level[str(event.same_as)]
                value = vectors.p[giver], vectors.q[giver]
                if event.factor is not None:
                    value = multiplied(*value, event.factor, is_frequency=event.is_frequency)
                vectors.p[row], vectors.q[row] = value
            members = {id: (vectors.p[self._level[id]], vectors.q[self._level[id]]) for id in self._members}
            for name, (p, q) in shared_out(self._study, members).items():
                vectors.p[self._level[name]], vectors.q[self._level[name]] = p, q
        inputs.has_width[:] = has_width(inputs.ends)

    def _without(self, expert: str) -> tuple[dict[str, float], list[Event]]:
        """Give the other experts' weights, and the events whose masses change."""
        study = self._study
        experts = tuple(one for one in study.experts if one.id != expert)
        if is_weighed_anew := study.method.weighting in ("pairwise", "calibration"):
            smaller = study.model_copy(update={"experts": experts, "method": method_without(study.method, expert)})
            weights = raw_weights(smaller, self._raters - {expert})
        else:
            weights = {one.id: self._weights[one.id] for one in experts}
        events = [
            event.model_copy(update={"masses": {id: mass for id, mass in masses.items() if id != expert}})
            for event in self._with_masses
            if expert in (masses := event.masses or {}) or is_weighed_anew
        ]
        if empty := [*self.answers.unanswered(weights), *(event for event in events if not event.masses)]:
            raise NoFiguresError(f"No answer that counts is left on {listed((one.id for one in empty), most=5)}.")
        if not any(weights.values()):
            raise NoFiguresError("Every other expert weighs 0.")
        return weights, events


def _stacked(upper: Inputs, lower: Inputs) -> Inputs:
    points, ends = (
        Vectors(np.vstack((above.p, below.p)), np.vstack((above.q, below.q)))
        for above, below in ((upper.points, lower.points), (upper.ends, lower.ends))
    )
    return Inputs(points, ends, np.concatenate((upper.has_width, lower.has_width)))
