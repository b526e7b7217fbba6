"""The logic's variables, a block of samples at a time: each event from its distribution, its ratings or its records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.evaluation.vectors import Vectors
from engine.judgement.conversion import to_probability
from engine.judgement.events import EventValue, multiplied_in_turn
from engine.judgement.fuzzy import FloatArray
from engine.judgement.pooling import rating_shape
from engine.judgement.records import drawn_from_posterior, tally_of
from engine.sampling.distributions import drawn_from, trapezoid_quantiles
from engine.sampling.streams import Stream, stream_of
from engine.study.common_causes import parts_of
from engine.study.events import Event
from engine.study.schema import Study
from engine.study.sources.rate import failed_and_working, highest_rate


class Variables:
    """Events, parts of common-cause groups and numeric chances, by name."""

    def __init__(self, study: Study, values: Mapping[str, EventValue], chances: Mapping[str, float], seed: int) -> None:
        self.sources = sources_of(study)
        self.frequencies = {event.id for event in study.events if event.is_frequency}
        self._study, valued = study, {one.id: one for one in map(study.valued, self.sources.values())}
        self._samplers = {id: Sampler(one, values[id], study, seed) for id, one in valued.items()}
        self._parts = parts_of(study)
        self._points = {id: value.point for id, value in values.items()}
        self._points |= {name: (chance, 1 - chance) for name, chance in chances.items()}

    def draw(self, names: Sequence[str], samples: range) -> tuple[Vectors, dict[str, int]]:
        """Draw a row for each name, and count by event how many of its draws were cut off."""
        vectors = Vectors(np.empty((len(names), len(samples))), np.empty((len(names), len(samples))))
        rows_by_source: dict[str, list[int]] = {}
        for row, name in enumerate(names):
            event, _ = self._event_and_share(name)
            if source := self.sources.get(event):
                rows_by_source.setdefault(source.id, []).append(row)
            else:
                vectors.p[row], vectors.q[row] = self._points[event]
        cut_off = {}
        for id, rows in rows_by_source.items():
            source = self.sources[id]
            valued, factors = self._study.valued(source).id, self._study.factors_of(source)
            draws = self._samplers[valued].draw(samples)
            p, q = multiplied_in_turn(draws.p, draws.q, factors, is_frequency=source.is_frequency)
            vectors.p[rows], vectors.q[rows], cut_off[valued] = p, q, draws.cut_off
        for row, name in enumerate(names):
            if (share := self._event_and_share(name)[1]) != 1:
                vectors.p[row], vectors.q[row] = share * vectors.p[row], (1 - share) + share * vectors.q[row]
        return vectors, cut_off

    def _event_and_share(self, name: str) -> tuple[str, float]:
        part = self._parts.get(name)
        return (part.members[0], part.share) if part else (name, 1.0)


@dataclass(frozen=True)
class Draws:
    p: FloatArray
    q: FloatArray  # 1 − p with its own digits; 0 for a frequency
    cut_off: int = 0  # how many were outside the possible values


def sources_of(study: Study) -> dict[str, Event]:
    """Find for each sampled event the event whose draws it takes: itself, or one for its whole group."""
    own = {
        event.id: event
        for event in study.events
        if is_sampled(study.valued(event)) and not study.shares_in_group(event)
    }
    sources = dict(own)
    for cause in study.common_causes:
        sampled = (member for member in cause.members if member in own)
        drawn = {id: study.valued(own[id]) for id in sampled}
        if first := min(drawn, key=lambda id: (not (drawn[id].distribution or drawn[id].ratings), id), default=None):
            sources |= dict.fromkeys(cause.members, own[first])
    return sources


def is_sampled(event: Event) -> bool:
    return event.distribution is not None or event.ratings is not None or bool(event.records)


class Sampler:
    """The random values of one event that `is_sampled`, before any factor."""

    def __init__(self, event: Event, value: EventValue, study: Study, seed: int) -> None:
        self._event, self._method = event, study.method
        shared = event.distribution and event.distribution.shared
        self._stream = stream_of(seed, f"shared {shared}" if shared else f"event {event.id}")
        self._of_records, self._prior = (
            stream_of(seed, f"records {event.id}"),
            (value.prior or value.unmultiplied or value).point,
        )
        if event.ratings is not None and value.pooled:
            # In the order of the shapes, so that the experts' ids and their order play no part.
            answers = sorted(
                (shape, share)
                for expert, share in value.pooled.shares.items()
                if (shape := rating_shape(event.ratings[expert], study.terms, study.method, event.range))
            )
            self._corners = np.array([shape for shape, _ in answers], float).T
            self._shares_up_to = np.cumsum([share for _, share in answers])[:-1]

    def draw(self, samples: range) -> Draws:
        event = self._event
        if event.distribution:
            draws = _from_distribution(event, self._stream, samples)
        elif event.ratings is not None:
            draws = self._from_ratings(samples)
        else:
            draws = Draws(np.full(len(samples), self._prior[0]), np.full(len(samples), self._prior[1]))
        p, q = draws.p, draws.q
        if event.records:
            p, q = drawn_from_posterior(p, q, tally_of(event), self._of_records.uniforms(samples))
        return Draws(p, np.zeros_like(p) if event.is_frequency else q, draws.cut_off)

    def _from_ratings(self, samples: range) -> Draws:
        experts = self._shares_up_to.searchsorted(self._stream.uniforms(samples), side="right")
        possibilities = trapezoid_quantiles(self._corners[:, experts], self._stream.uniforms(samples, 1))
        p = to_probability(possibilities, self._method, self._event.range)
        return Draws(p, 1 - p)


def _from_distribution(event: Event, stream: Stream, samples: range) -> Draws:
    assert event.distribution and isinstance(event.mean, int | float)
    drawn = drawn_from(event.distribution, event.mean, stream, samples)
    kept = drawn.clip(0.0, 1.0 if event.probability is not None else highest_rate(event))
    p, q = (kept, 1 - kept) if event.rate is None else failed_and_working(kept, event)
    return Draws(p, q, int(np.count_nonzero(kept != drawn)))
