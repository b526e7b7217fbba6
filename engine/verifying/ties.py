"""Where figures tie, another version may list them in another order, or list others.

Each function here checks the stored choice, and then makes the recomputed results follow it.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from engine.analysis.trees import inputs_for
from engine.evaluation.cut_sets import MOST_WITH_REDUCTION, CutSet, cut_sets_of, family_of
from engine.evaluation.subjects import Subject, subject_of
from engine.judgement.events import event_values, part_values
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.model import compile_logic
from engine.study.parts import Document, at
from engine.study.problems import listed, shown
from engine.study.schema import Study
from engine.verifying.differences import TOLERANCE, Findings, Place, agree, is_number, rows_at

# Each of two tied figures may have moved by the tolerance, and ranks allow as much again.
_TIED_WITHIN = 3 * TOLERANCE


def follow_ties(study: Study, stored: Document, computed: Document, findings: Findings) -> None:
    """Take over the stored order of cut sets and swings, and the stored ranks, wherever ties allow them."""
    for gate, figures in computed["gates"].items():
        place = ("gates", gate, "cut_sets", "listed")
        if at(figures, "cut_sets", "listed") and (rows := rows_at(stored, *place)):
            _follow_cut_sets(rows, figures["cut_sets"], _Family(study, gate), place, findings)
    for id, own in computed.get("leverage", {}).items():
        _follow_leverage(rows_at(stored, "leverage", id), own, ("leverage", id), findings)
    headline = ("point",) if study.method.headline == "point" else ("fuzzy", "value")
    for places in _ranked_together(study, computed):
        pairs = [(at(stored, *place), at(computed, *place)) for place in places]
        _follow_ranks(pairs, [at(one, *headline) for one, _ in pairs])


def _ranked_together(study: Study, computed: Document) -> list[list[Place]]:
    trees: list[list[Place]] = [[("outcomes", one.id) for one in tree.outcomes] for tree in study.event_trees]
    totals = [total["outcomes"] for total in computed["expected_loss"]]
    losses: list[list[Place]] = [[("outcomes", id, "expected_loss") for id in ids] for ids in totals]
    return trees + losses


def _follow_ranks(pairs: Sequence[tuple[Any, Document]], values: Sequence[Any]) -> None:
    """Take over each stored rank that lies among those of the values that it ties with."""
    if not all(map(is_number, values)):
        return
    rising = sorted(values)
    for (stored, computed), value in zip(pairs, values, strict=True):
        best = 1 + len(rising) - bisect_right(rising, value * (1 + _TIED_WITHIN))
        worst = len(rising) - bisect_left(rising, value * (1 - _TIED_WITHIN))
        if type(rank := stored.get("rank")) is int and best <= rank <= worst:
            computed["rank"] = rank


def _follow_leverage(rows: list[Document], own: list[Document], place: Place, findings: Findings) -> None:
    by_event = {row["event"]: row for row in own}
    events = [str(row.get("event")) for row in rows]
    if sorted(events) != sorted(by_event):
        return
    own[:] = (by_event[event] for event in events)
    for index, (first, second) in enumerate(pairwise(own), start=1):
        if second["swing"] - first["swing"] > _TIED_WITHIN * max(second["low"], second["high"]):
            findings.differ((*place, index), "listed after an event with a smaller swing")


def _follow_cut_sets(
    rows: list[Document], figures: Document, family: "_Family", place: Place, findings: Findings
) -> None:
    own = figures["listed"]
    if len(rows) != len(own) or not all(_are_names(row.get("events")) for row in rows):
        return
    unmet, least = {frozenset(row["events"]): row for row in own}, own[-1]
    followed, met = [], set()
    for index, row in enumerate(rows):
        events = frozenset(row["events"])
        match = unmet.pop(events, None)
        other = None if match or events in met else family.find(events, figures["count"])
        if other and agree(other.probability, least["probability"]):
            match = least | {"reduction": other.reduction}
        if match is None or len(events) < len(row["events"]):
            findings.differ((*place, index), f"{_named(row)} is not one of the likeliest cut sets, or is there twice")
        met.add(events)
        followed.append(
            row | {"probability": own[index]["probability"]} if match is None else match | {"events": row["events"]}
        )
    for row in unmet.values():
        if not agree(row["probability"], least["probability"]):
            findings.differ(place, f"{_named(row)} is missing from the stored list")
    for index, (first, second) in enumerate(pairwise(followed), start=1):
        if second["probability"] > first["probability"] * (1 + _TIED_WITHIN):
            findings.differ((*place, index), "listed after a less likely cut set")
    _follow_ranks(list(zip(rows, followed, strict=True)), [row["probability"] for row in followed])
    figures["listed"] = followed


def _are_names(events: Any) -> bool:
    return isinstance(events, list) and all(isinstance(event, str) for event in events)


def _named(row: Document) -> str:
    return listed(map(shown, row["events"])) or "the empty set"


class _Family:
    """All minimal cut sets of a gate. They are only worked out if a stored one is not in the recomputed list."""

    def __init__(self, study: Study, gate: str) -> None:
        self._study, self._gate = study, gate

    def find(self, events: frozenset[str], count: int) -> CutSet | None:
        """Find the minimal cut set with these events, if there is one. The gate has `count` in all."""
        if count <= MOST_WITH_REDUCTION:
            return self._every.get(events)
        names, sets = self._subject.events, self._sets
        node, members = int(sets.roots[0]), list[int]()
        while node not in (FALSE, TRUE):
            level, low, high = sets.nodes[node].tolist()
            if is_member := names[sets.variables[level]] in events:
                members.append(int(sets.variables[level]))
            node = high if is_member else low
        if node == FALSE or len(members) < len(events):
            return None
        return CutSet(sorted(events), math.prod(self._subject.inputs.points.p[members, 0].tolist(), start=1.0), None)

    @cached_property
    def _subject(self) -> Subject:
        logic, values = compile_logic(self._study), event_values(self._study)
        inputs = inputs_for(logic, values | part_values(self._study, values), self._study.method)
        return subject_of(logic, inputs, self._gate, is_frequency=False)

    @cached_property
    def _every(self) -> dict[frozenset[str], CutSet]:
        return {frozenset(one.events): one for one in cut_sets_of(self._subject, MOST_WITH_REDUCTION).listed}

    @cached_property
    def _sets(self) -> Diagram:
        return family_of(self._subject)
