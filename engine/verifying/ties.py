"""Where figures tie, another version may list them in another order, or list others.

Each function here checks the stored choice, and then makes the recomputed results follow it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from engine.analysis.cases import Cases
from engine.analysis.trees import cases_of
from engine.evaluation.cut_sets import MOST_WITH_REDUCTION, CutSet, cut_sets_of
from engine.evaluation.likeliest import Chances
from engine.evaluation.sequences import Family, family_of_sequences
from engine.judgement.events import event_values
from engine.logic.diagram import FALSE, TRUE
from engine.logic.model import compile_logic
from engine.study.gates import Gate
from engine.study.parts import Document, at
from engine.study.problems import listed, shown
from engine.study.schema import Study
from engine.time_units import per_time
from engine.verifying.differences import TOLERANCE, Findings, Place, agree, is_number, rows_at

# Each of two tied figures may have moved by the tolerance, and ranks allow as much again.
_TIED_WITHIN = 3 * TOLERANCE


def follow_ties(study: Study, stored: Document, computed: Document, findings: Findings) -> None:
    """Take over the stored order of cut sets and swings, and the stored ranks, wherever ties allow them."""
    for section in ("gates", "event_trees", "outcomes", "groups"):
        for id, figures in computed[section].items():
            place = (section, id, "cut_sets", "listed")
            if at(figures, "cut_sets", "listed") and (rows := rows_at(stored, *place)):
                _follow_cut_sets(rows, figures["cut_sets"], _Family(study, id), place, findings)
    for id, own in computed.get("leverage", {}).items():
        _follow_leverage(rows_at(stored, "leverage", id), own, ("leverage", id), findings)
    headline = ("point",) if study.method.headline == "point" else ("fuzzy", "value")
    for places in _ranked_together(study, computed):
        pairs = [(at(stored, *place), at(computed, *place)) for place in places]
        # Figures in different units of time do not rank as they stand.
        if len({per_time(study.unit_of(study.elements[str(place[1])])) for place in places}) == 1:
            _follow_ranks(pairs, [at(one, *headline) for one, _ in pairs])


def _ranked_together(study: Study, computed: Document) -> list[list[Place]]:
    trees: list[list[Place]] = [[("outcomes", one.id) for one in tree.outcomes] for tree in study.event_trees]

    def part(id: str, unit: str) -> Place:
        own = computed["outcomes"][id].get("expected_losses", ())
        return ("outcomes", id, "expected_losses", unit) if unit in own else ("outcomes", id, "expected_loss")

    losses = [[part(id, total["loss_unit"]) for id in total["outcomes"]] for total in computed["expected_loss"]]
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
    unmet, least = {(frozenset(row["events"]), row.get("start", "")): row for row in own}, own[-1]
    followed, met = [], set()
    for index, row in enumerate(rows):
        events, start = key = frozenset(row["events"]), str(row.get("start", ""))
        match = unmet.pop(key, None)
        other = None if match or key in met else family.find(events, start, figures["count"])
        if other and agree(other.probability, least["probability"]):
            match = least | {
                name: own for name, own in (("reduction", other.reduction), ("start", start)) if name in least
            }
        if match is None or len(events) < len(row["events"]):
            findings.differ((*place, index), f"{_named(row)} is not one of the likeliest cut sets, or is there twice")
        met.add(key)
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
    """All minimal cut sets of a result. They are only worked out if a stored one is not in the recomputed list."""

    def __init__(self, study: Study, id: str) -> None:
        self._study, self._id = study, id

    def find(self, events: frozenset[str], start: str, count: int) -> CutSet | None:
        """Find the minimal cut set with these events and this start, if there is one. The result has `count` in all."""
        if count <= MOST_WITH_REDUCTION and isinstance(self._study.elements[self._id], Gate):
            return self._every.get(events)
        family = self._family
        if start not in family.origins:
            return None
        root = family.origins.index(start)
        node, members = int(family.sets.roots[root]), list[int]()
        while node not in (FALSE, TRUE):
            level, low, high = family.sets.nodes[node].tolist()
            if is_member := family.events[level] in events:
                members.append(level)
            node = high if is_member else low
        if node == FALSE or len(members) < len(events):
            return None
        return CutSet(sorted(events), self._chances.mean_of(members) * family.sets.root_scales[root], None)

    @cached_property
    def _cases(self) -> Cases:
        return cases_of(self._study, compile_logic(self._study), event_values(self._study))

    @cached_property
    def _every(self) -> dict[frozenset[str], CutSet]:
        subject = self._cases.prepared(self._id).subject
        every = cut_sets_of(subject, MOST_WITH_REDUCTION, self._cases.logic.timings_in(subject.diagram))
        return {frozenset(one.events): one for one in every.listed}

    @cached_property
    def _family(self) -> Family:
        return family_of_sequences(self._cases.logic, self._id, self._cases.prepared(self._id).subject)

    @cached_property
    def _chances(self) -> Chances:
        return self._family.chances(self._cases.logic, self._cases.inputs)
