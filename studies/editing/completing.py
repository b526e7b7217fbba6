"""What a revision leaves unjudged, and the edits that mend it."""

from dataclasses import dataclass

from engine.notation import plural
from engine.results.rule import Rule
from engine.study.parts import Document, as_document
from engine.study.schema import Outcome
from engine.study.schema import Study as StudyFile
from engine.study.units import kind_of_unit
from presentation.gaps import OpenTree, branch_in_words, counted_in, open_trees, uncovered, unplaced_in_words
from studies.editing.barriers import MOST_OUTCOMES, key_from
from studies.editing.elements import by_id, free_id
from studies.editing.limits import UNDECIDED, unit_in_draft

_LONGEST_LABEL = 200


@dataclass(frozen=True)
class Gaps:
    model: StudyFile
    trees: list[OpenTree]
    unplaced: list[Outcome]
    # The unit that the bands could take, if all outcomes with a severity share one. It is "" for probabilities.
    shared_unit: str | None

    def __bool__(self) -> bool:
        return bool(self.trees or self.unplaced)

    @property
    def unplaced_in_words(self) -> list[str]:
        return unplaced_in_words(self.model, self.unplaced)

    @property
    def shared_unit_in_words(self) -> str:
        return counted_in(self.shared_unit)

    @property
    def too_large(self) -> list[OpenTree]:
        return [one for one in self.trees if not _has_room(len(one.tree.outcomes), len(one.branches))]

    @property
    def outcomes_to_add(self) -> int:
        return sum(len(one.branches) for one in self.trees if _has_room(len(one.tree.outcomes), len(one.branches)))


def _has_room(outcomes: int, branches: int) -> bool:
    return outcomes + branches <= MOST_OUTCOMES


def gaps_of(model: StudyFile) -> Gaps:
    """Find what a run of this model would leave out. An outcome that nothing starts yet has no unit to go by."""
    classed = (outcome for outcome in model.outcomes if outcome.severity)
    units = {one.id: unit for one in classed if (unit := unit_in_draft(model, one)) is not UNDECIDED}
    off_matrix = units.keys() & Rule(model).unplaced
    is_shared = off_matrix and len({kind_of_unit(unit or None) for unit in units.values()}) == 1
    unplaced = [outcome for outcome in model.outcomes if outcome.id in off_matrix]
    return Gaps(model, open_trees(model), unplaced, next(iter(units.values())) if is_shared else None)


def add_outcomes(document: Document, trees: list[Document], seed: str, *reserved: str) -> list[Document]:
    """Give each branch of these trees that has none an outcome, named after its path. New keys follow from the seed.

    No outcome takes a `reserved` id. A tree that would pass the limit on outcomes is left as it is.
    """
    known = by_id(document)
    taken, added = {*known, *reserved}, []
    for tree in trees:
        branches = uncovered([outcome["path"] for outcome in tree["outcomes"]])
        for path in branches if _has_room(len(tree["outcomes"]), len(branches)) else ():
            words = branch_in_words(path, lambda name: known[name].name if name in known else name)
            outcome: Document = {"id": free_id(taken, "", "O")}
            outcome |= {"label": _shortened(words)} if path else {}
            outcome |= {"path": path, "key": key_from(seed, f"{tree['key']} {path}")}
            taken.add(outcome["id"])
            tree["outcomes"].append(outcome)
            added.append(outcome)
    return added


def _shortened(words: str) -> str:
    """Keep the end of a long path, since that is where branches differ."""
    return words if len(words) <= _LONGEST_LABEL else f"…{words[1 - _LONGEST_LABEL :]}"


def advice_on(added: list[Document]) -> str:
    it, new = plural(len(added), "it", "them"), plural(len(added), "outcome", "outcomes")
    return f"Nothing judges the new {new} yet. Where there is harm, give {it} a severity or limits."


def set_matrix_unit(document: Document, model: StudyFile, unit: str) -> None:
    """Let the bands count in this unit, with their numbers as they are."""
    document["risk_matrix"] = as_document(model.matrix.model_copy(update={"unit": unit or None}))
