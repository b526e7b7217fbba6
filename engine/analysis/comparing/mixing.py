"""The earlier study file with some of the changes made to it."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from engine.analysis.comparing.changes import (
    ANSWERS,
    ELEMENTS,
    IN_A_TREE,
    INERT,
    INERT_IN_A_STUDY,
    Document,
    Flat,
    Place,
    shared_answers,
)


def mixed(before: Flat, after: Flat, taken: Collection[Place]) -> Document:
    """Only what the values depend on. The document may be invalid, since a change can need another."""
    return _Mixture(before, after, frozenset(taken)).document()


class _Mixture:
    def __init__(self, before: Flat, after: Flat, taken: frozenset[Place]) -> None:
        self._before, self._after, self._taken = before, after, taken
        sources = {place: after if place in taken else before for place in before.places | after.places}
        self._places = {place: side.places[place] for place, side in sources.items() if place in side.places}
        self._experts = dict.fromkeys(id for section, id in self._places if section == "experts")

    def document(self) -> Document:
        document: Document = {"method": {}}
        sections: dict[str, dict[str, Document]] = defaultdict(dict)
        for (section, id), value in self._places.items():
            if section == "method":
                document["method"][id] = value
            elif section != "study":
                sections[section][id] = {key: inner for key, inner in value.items() if key not in INERT}
            elif id not in INERT_IN_A_STUDY:
                document[id] = value
        for event in sections["events"].values():
            self._put_answers(event)
        for tree in sections["event_trees"].values():
            for inner in tree.keys() & IN_A_TREE:
                tree[inner] = [sections[inner].get(id, {"id": id}) for id in tree[inner]]
        self._put_comparisons(document["method"])
        self._put_quantiles(document["method"])
        listed = (section for section in ("experts", *ELEMENTS) if section not in IN_A_TREE and sections[section])
        return document | {section: list(sections[section].values()) for section in listed}

    def _is_later(self, experts: Collection[str], place: Place) -> bool:
        """Whether what these experts said comes from the later file. One who is in one file only speaks from that."""
        if not self._before.experts.issuperset(experts):
            return True
        return place in self._taken and self._after.experts.issuperset(experts)

    def _by_expert(self, old: Document, new: Document, place: Place) -> Document:
        sources = {expert: new if self._is_later([expert], place) else old for expert in self._experts}
        return {expert: source[expert] for expert, source in sources.items() if expert in source}

    def _put_answers(self, event: Document) -> None:
        old, new = (side.places.get(("events", event["id"]), {}) for side in (self._before, self._after))
        for key in event.keys() & ANSWERS:
            if key == shared_answers(old, new):
                event[key] = self._by_expert(old[key], new[key], ("answers", event["id"]))
            else:
                event[key] = {expert: answer for expert, answer in event[key].items() if expert in self._experts}

    def _put_comparisons(self, method: Document) -> None:
        if "pairwise" not in method:
            return
        method["pairwise"] = {}
        for pair in self._before.pairs | self._after.pairs:
            source = self._after if self._is_later(pair, ("method", "pairwise")) else self._before
            if pair in source.pairs and pair <= self._experts.keys():
                a, b, ratio = source.pairs[pair]
                method["pairwise"].setdefault(a, {})[b] = ratio

    def _put_quantiles(self, method: Document) -> None:
        place = ("method", "calibration")
        if not method.get("calibration", {}).get("questions"):
            return
        old, new = (_quantiles(side.places.get(place, {})) for side in (self._before, self._after))
        questions = [
            one | {"quantiles": self._by_expert(old.get(one["id"], {}), new.get(one["id"], {}), place)}
            for one in method["calibration"]["questions"]
        ]
        method["calibration"] = method["calibration"] | {"questions": questions}


def _quantiles(calibration: Document) -> dict[str, Any]:
    return {question["id"]: question.get("quantiles", {}) for question in calibration.get("questions", ())}
