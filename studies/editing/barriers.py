"""Building an event tree by its barriers, so that its paths always exclude each other."""

import uuid
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from engine.study import references
from engine.study.parts import Document
from engine.study.values import split_literal
from presentation.diagrams.branches import barrier_order, in_order
from studies.documents import copy_of
from studies.editing.elements import by_id, free_id

MOST_OUTCOMES = 1024
SHARED_BY_HALVES = ("severity", "loss", "loss_unit", "losses", "limits")


@dataclass(frozen=True)
class Branch:
    """The outcomes that have come the same way when they reach a barrier's column."""

    steps: tuple[str, ...]
    outcomes: list[Document]
    barrier: str

    @property
    def is_asked(self) -> bool:
        return any(split_literal(step)[0] == self.barrier for outcome in self.outcomes for step in outcome["path"])

    @property
    def lost_without(self) -> list[Document]:
        """The outcomes that go if the barrier does. Those in which its event does not occur then stand for all."""
        occurs = [outcome for outcome in self.outcomes if self.barrier in outcome["path"]]
        return occurs if len(occurs) < len(self.outcomes) else []


def key_from(seed: str, name: str) -> str:
    """Make a new key that comes out the same if a form is sent twice."""
    return uuid.uuid5(uuid.UUID(seed), name).hex


def barriers_of(tree: Document) -> list[str]:
    return barrier_order([outcome["path"] for outcome in tree["outcomes"]])


def branches_at(tree: Document, barrier: str, order: Sequence[str]) -> list[Branch]:
    """Sort a tree's outcomes by the way that they have come when they reach this barrier's column."""
    earlier = set(order[: order.index(barrier)])
    branches: dict[tuple[str, ...], Branch] = {}
    for outcome in tree["outcomes"]:
        steps = tuple(step for step in in_order(outcome["path"], order) if split_literal(step)[0] in earlier)
        branches.setdefault(steps, Branch(steps, [], barrier)).outcomes.append(outcome)
    return list(branches.values())


def ask_on(
    document: Document, tree: Document, barrier: str, order: Sequence[str], chosen: Collection[int], seed: str
) -> None:
    """Make the barrier apply on the branches with these positions, and on no other. New keys follow from the seed."""
    taken, gone = set(by_id(document)), set()
    for position, branch in enumerate(branches_at(tree, barrier, order)):
        if position in chosen and not branch.is_asked:
            _split(document, tree, branch, order, taken, seed)
        elif position not in chosen and branch.is_asked:
            gone |= {outcome["id"] for outcome in branch.lost_without}
            _drop_repeated_changes(document, branch)
            for outcome in branch.outcomes:
                outcome["path"] = [step for step in outcome["path"] if split_literal(step)[0] != barrier]
    tree["outcomes"] = [outcome for outcome in tree["outcomes"] if outcome["id"] not in gone]
    references.forget(document, gone)


def _split(
    document: Document, tree: Document, branch: Branch, order: Sequence[str], taken: set[str], seed: str
) -> None:
    """Fork a branch. Each new half is judged as its outcome was, and joins its groups, so no total drops unseen."""
    halves = []
    for outcome in branch.outcomes:
        half = copy_of({key: outcome[key] for key in ("label", *SHARED_BY_HALVES) if key in outcome})
        half |= {"id": free_id(taken, "", "O"), "key": key_from(seed, outcome["key"])}
        half["path"] = in_order([*outcome["path"], branch.barrier], order)
        outcome["path"] = in_order([*outcome["path"], f"not {branch.barrier}"], order)
        taken.add(half["id"])
        halves.append(half)
        for members in (document.get("focus", []), *(group["outcomes"] for group in document.get("groups", ()))):
            if outcome["id"] in members:
                members.append(half["id"])
        for changes in (measure.get("changes", []) for measure in document.get("measures", ())):
            changes += [
                copy_of(one) | {"outcome": half["id"]} for one in changes if one.get("outcome") == outcome["id"]
            ]
    after = tree["outcomes"].index(branch.outcomes[-1]) + 1
    tree["outcomes"][after:after] = halves


def _drop_repeated_changes(document: Document, branch: Branch) -> None:
    """Before a fork goes, take out a measure's change to the half that goes if it makes the same to the other."""
    if not document.get("measures"):
        return
    others = {
        (one["id"], other["id"])
        for one in branch.lost_without
        for other in branch.outcomes
        if {*one["path"]} ^ {*other["path"]} == {branch.barrier, f"not {branch.barrier}"}
    }
    for measure in (one for one in document.get("measures", ()) if one.get("changes")):
        changes = measure["changes"]
        repeated = [one | {"outcome": gone} for one in changes for gone, kept in others if one.get("outcome") == kept]
        measure["changes"] = [one for one in changes if one not in repeated]
