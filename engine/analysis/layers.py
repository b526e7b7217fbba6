"""The worksheets of layers of protection: a threat's barriers in a row, and why they may not be independent."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property

from engine.analysis.cases import Cases
from engine.results import Dependence, Layer, Result, Worksheet
from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.references import reachable
from engine.study.schema import EventTree, Study, Threat
from engine.study.values import split_literal

_MOST_NAMED = 20


def starts_of(study: Study, tree: EventTree) -> Sequence[Threat | EventTree]:
    """List what starts a tree with a frequency: its threats, or else the tree itself."""
    return tree.threats or ([tree] if study.unit_of(tree) and tree.outcomes else [])


def worksheets(cases: Cases, results: Mapping[str, Result]) -> list[Worksheet]:
    """Follow each threat to its top event, and any other tree that has a frequency to the outcome of most failures."""
    study, found = cases.study, list[Worksheet]()
    dependences = _Dependences(cases)
    later = {tree.id: _after_the_top_event(tree) for tree in study.event_trees}
    for start in (start for tree in study.event_trees for start in starts_of(study, tree)):
        end = start if isinstance(start, Threat) else max(start.outcomes, key=lambda one: one.failures)
        layers = [_layer(*split_literal(step), results) for step in end.path]
        frequency, chances = results[start.initiator]["point"], [one["chance"] for one in layers]
        known = [chance for chance in chances if chance is not None]
        found.append(
            {
                "start": start.id,
                "initiator": start.initiator,
                "result": end.id,
                "frequency": frequency,
                "layers": layers,
                "product": frequency * math.prod(known) if known == chances else None,
                "exact": results[end.id]["point"],
                "dependences": dependences.among([one["id"] for one in layers], later[study.tree_of[end.id].id]),
            }
        )
    return found


def _after_the_top_event(tree: EventTree) -> list[str]:
    steps = (step for outcome in tree.outcomes for step in outcome.path) if tree.threats else ()
    return list(dict.fromkeys(split_literal(step)[0] for step in steps))


def _layer(id: str, negated: bool, results: Mapping[str, Result]) -> Layer:
    chance = results[id]["point"] if id in results else None
    if negated and chance is not None:
        # Of bounds, the lower one gives the upper bound of the opposite.
        chance = 1 - results[id].get("point_bounds", [chance])[0]
    return {"id": id, "negated": negated, "chance": chance}


class _Dependences:
    """Finds what barriers have in common, from the model alone."""

    def __init__(self, cases: Cases) -> None:
        self._study, self._timings, self._formulas = cases.study, cases.logic.timings, cases.logic.formulas
        self._beneath = cache(self._chances_beneath)
        self._place = {id: place for place, id in enumerate(cases.study.elements)}

    def among(self, layers: Sequence[str], later: Sequence[str]) -> list[Dependence]:
        """Find what the layers have in common with each other, and with the barriers after the top event."""
        # Barriers go by their places in this list, since one can stand on both sides of the top event.
        barriers = [*dict.fromkeys(layers), *later]
        first_later = len(barriers) - len(later)
        if not layers or len(barriers) < 2:
            return []
        holders: dict[str, list[int]] = {}
        for place, barrier in enumerate(barriers):
            for id in self._beneath(barrier):
                holders.setdefault(id, []).append(place)
        causes, timings = self._study.cause_of, self._timings
        shared = self._gathered((id, own) for id, own in holders.items() if len(own) > 1)
        groups = self._gathered(
            (causes[events[0]].id, own) for events, own in _tied(holders, lambda id: id in causes and causes[id].id)
        )
        tests = _tied(holders, timings.__contains__)
        kinds = (("event", shared), ("common-cause", groups), ("tests", list(tests)))
        return [
            Dependence(
                kind=kind,
                layers=[barriers[place] for place in sorted(own) if place < first_later],
                later=[barriers[place] for place in sorted(own) if place >= first_later],
                ids=ids[:_MOST_NAMED],
                count=len(ids),
            )
            for kind, found in kinds
            for ids, own in found
            if min(own) < first_later
        ]

    @cached_property
    def _uses(self) -> dict[str, list[str]]:
        return {id: [one for one, _ in own.inputs] for id, own in self._formulas.items()}

    def _chances_beneath(self, barrier: str) -> list[str]:
        """List the events beneath a barrier, and the gates there that have chances of their own."""
        elements = map(self._study.elements.get, reachable([barrier], self._uses))
        ids = (one.id for one in elements if isinstance(one, Event) or (isinstance(one, Gate) and one.has_chances))
        return sorted(ids, key=self._place.__getitem__)

    @staticmethod
    def _gathered(found: Iterable[tuple[str, list[int]]]) -> list[tuple[list[str], list[int]]]:
        """Put together the ids that the same barriers have in common."""
        alike: dict[frozenset[int], list[str]] = {}
        for id, barriers in found:
            alike.setdefault(frozenset(barriers), []).append(id)
        return [(ids, list(barriers)) for barriers, ids in alike.items()]


def _tied(holders: Mapping[str, list[int]], tie_of: Callable[[str], object]) -> Iterator[tuple[list[str], list[int]]]:
    """Yield each set of events with one tie, and the barriers that hold them, where there are several of each."""
    tied: dict[object, list[str]] = {}
    for id in holders:
        if tie := tie_of(id):
            tied.setdefault(tie, []).append(id)
    for events in tied.values():
        barriers = list(dict.fromkeys(barrier for id in events for barrier in holders[id]))
        if len(events) > 1 and len(barriers) > 1:
            yield events, barriers
