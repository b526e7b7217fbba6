"""Whether a pooled figure can be tied to a person, by a reader who knows each expert's weight."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.judgement.answers import Indices, RatedEvents, aggregates_of
from engine.judgement.events import multiplied_points
from engine.judgement.pooling import rating_shape
from engine.judgement.records import tally_of, updated_point
from engine.results import Results, from_source
from engine.study.events import Event
from engine.study.references import ids_beneath
from engine.study.scales import ABSTAIN
from engine.study.schema import Study
from engine.study.scores import peak
from engine.study.sources.masses import mass_weights
from engine.study.values import trapezoid

# Of the answers to an event, or of those that changed between two runs.
FEWEST_TO_POOL = 3
FEWEST_FOR_A_POINT = 4
_BATCH, _BATCHES = 256, 6


@dataclass(frozen=True)
class Judged:
    """The answers to one event in one run, by expert."""

    answers: Mapping[str, object]
    weights: Mapping[str, float]
    point: float  # before any records and factor

    @cached_property
    def counted(self) -> dict[str, object]:
        return {expert: answer for expert, answer in self.answers.items() if self.weights[expert] > 0}

    @property
    def doubt(self) -> float:
        """How much it counts as an unknown, to a reader who solves a result for answers. One answer is soon guessed."""
        return 1.0 if len(self.counted) > 1 else 0.5

    @property
    def has_equal_weights(self) -> bool:
        return math.isclose(min(self.weights.values()), max(self.weights.values()), rel_tol=1e-9)


def judged_events(study: Study, results: Results) -> dict[str, Judged]:
    """Collect the answers behind each event that the panel judged, by its id."""
    weights = {expert: one["weight"] for expert, one in results["experts"].items()}
    found = {}
    for event in study.events:
        given: Mapping[str, object] = event.ratings or event.masses or {}
        if answers := {expert: answer for expert, answer in given.items() if answer != ABSTAIN}:
            weighed = weights if event.ratings else mass_weights(event, study, weights)
            point = from_source(results["events"][event.id])
            found[event.id] = Judged(answers, {expert: weighed.get(expert, 0.0) for expert in answers}, point)
    return found


def differs_by_few(one: Judged, other: Judged) -> bool:
    """Tell whether only one or two experts' answers differ, which the difference of the two figures would then show."""
    first, second = one.counted, other.counted
    return 0 < sum(first.get(expert) != second.get(expert) for expert in {*first, *second}) < FEWEST_TO_POOL


def is_pooled_anew(one: Judged, other: Judged) -> bool:
    """Tell whether the same answers gave another figure under unequal weights. The two together show whose is which."""
    is_anonymous = one.has_equal_weights and other.has_equal_weights
    return not is_anonymous and one.answers == other.answers and not math.isclose(one.point, other.point)


def doubt_beside(one: Judged, seen: Judged) -> float:
    """Give an event's `doubt` to a reader who has seen its figure in another run."""
    if math.isclose(one.point, seen.point):
        return 0.0
    return 0.5 if differs_by_few(one, seen) else one.doubt


def telling_points(study: Study, judged: Mapping[str, Judged], seed: int) -> set[str]:
    """Find the events whose points, even to two significant digits, say too much of single answers."""
    return {
        event.id
        for event in study.events
        if (own := judged.get(event.id))
        and (len(own.counted) < FEWEST_FOR_A_POINT or _gives_away_an_answer(event, own, study, seed))
    }


def _gives_away_an_answer(event: Event, judged: Judged, study: Study, seed: int) -> bool:
    """Tell whether an event's point, to two significant digits, may leave some expert only one term.

    It does not if, for each expert who chose a term, other answers are found that give the same two digits and in
    which that expert chose another. A search that misses such answers errs towards silence.
    """
    ratings = {expert: rating for expert, rating in (event.ratings or {}).items() if expert in judged.counted}
    exposed = np.array([isinstance(rating, str) for rating in ratings.values()], dtype=bool)
    if not exposed.any():
        return False
    terms = np.array(sorted((trapezoid(term.shape) for term in study.terms), key=peak))
    own = np.array([rating_shape(rating, study.terms, study.method, event.range) for rating in ratings.values()])
    nearest = np.abs(own[:, None] - terms).sum(axis=2).argmin(axis=1)
    weights = np.array([judged.weights[expert] for expert in ratings])
    # Only points are wanted, so few levels will do.
    method, tally = study.method.model_copy(update={"alpha_levels": 3}), tally_of(event)
    alone = event.model_copy(update={"records": (), "factor": None})

    def shown(points: list[float]) -> list[str]:
        updated = [updated_point(point, tally) for point in points] if event.records else points
        return [f"{point:.1e}" for point in multiplied_points(updated, event, study)]

    for choices in _other_choices(nearest, len(terms), seed):
        corners = np.where((choices == nearest)[..., None], own, terms[choices])
        points = RatedEvents([alone] * len(choices)).values(aggregates_of(corners, weights, method), method)[0][:, 0]
        is_alike = np.array(shown(points.tolist())) == shown([judged.point])[0]
        exposed &= (corners[is_alike] == own).all(axis=(0, 2))
        if not exposed.any():
            return False
    return True


def _other_choices(own: Indices, terms: int, seed: int) -> Iterator[Indices]:
    """Yield batches of a term for each expert: every combination if there are few, or else some near their own."""
    if terms ** len(own) <= _BATCH * _BATCHES:
        yield np.array(list(itertools.product(range(terms), repeat=len(own))))
        return
    random, size = np.random.default_rng(seed), (_BATCH, len(own))
    for _ in range(_BATCHES):
        # Handing the same terms round moves the figure least. Some rows then move few experts, and some many.
        choices = random.permuted(np.tile(own, (_BATCH, 1)), axis=1)
        choices[::2] = own
        is_moved = random.random(size) < random.random((_BATCH, 1)) ** 2
        yield (choices + random.choice([-2, -1, -1, 1, 1, 2], size) * is_moved).clip(0, terms - 1)


def rated_events_beneath(study: Study) -> defaultdict[str, list[str]]:
    """List for each id the events of the panel's that its value rests on, in the order of the file."""
    return ids_beneath(study, (one.id for one in study.events if one.ratings or one.masses))
