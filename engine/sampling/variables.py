"""The logic's variables, a block of samples at a time."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.evaluation.vectors import Vectors
from engine.judgement.events import EventValue
from engine.sampling.events import Sampler, is_sampled
from engine.study.common_causes import parts_of
from engine.study.schema import Event, Study


def sources_of(study: Study) -> dict[str, Event]:
    """For each event that is sampled, the event whose draws it takes: itself, or one for its whole group."""
    own = {event.id: event for event in study.events if is_sampled(event)}
    sources = dict(own)
    for cause in study.common_causes:
        if first := min((member for member in cause.members if member in own), default=None):
            sources |= dict.fromkeys(cause.members, own[first])
    return sources


class Variables:
    """Events, parts of common-cause groups and numeric chances, by name."""

    def __init__(self, study: Study, values: Mapping[str, EventValue], chances: Mapping[str, float], seed: int) -> None:
        self.sources = sources_of(study)
        self.frequencies = {event.id for event in study.events if event.is_frequency}
        self._samplers = {one.id: Sampler(one, values[one.id], study, seed) for one in self.sources.values()}
        self._parts = parts_of(study)
        self._points = {id: value.point for id, value in values.items()}
        self._points |= {name: (chance, 1 - chance) for name, chance in chances.items()}

    def draw(self, names: Sequence[str], samples: range) -> tuple[Vectors, dict[str, int]]:
        """A row for each name, and by event how many of its draws were cut off."""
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
            draws = self._samplers[id].draw(samples)
            vectors.p[rows], vectors.q[rows], cut_off[id] = draws.p, draws.q, draws.cut_off
        for row, name in enumerate(names):
            if (share := self._event_and_share(name)[1]) != 1:
                vectors.p[row], vectors.q[row] = share * vectors.p[row], (1 - share) + share * vectors.q[row]
        return vectors, cut_off

    def _event_and_share(self, name: str) -> tuple[str, float]:
        part = self._parts.get(name)
        return (part.members[0], part.share) if part else (name, 1.0)
