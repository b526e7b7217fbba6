"""Saving an edit on top of whatever others have saved since the lead's page was drawn, unless it makes a fault."""

from collections import Counter
from collections.abc import Container, Sequence

from accounts.models import User
from elicitation import panels
from engine.study.parts import Document
from engine.study.problems import Problem, listed
from engine.study.schema import Study as StudyFile
from studies import documents, revisions
from studies.documents import CAUSES
from studies.editing.limits import misread_in
from studies.editing.merging import merge
from studies.editing.retests import follow_events
from studies.models import Study

# The problems that no further step of building could mend.
_FAULTS = {
    "overlapping-rows",
    "two-values",
    "cycle",
    "id-twice",
    "input-twice",
    "wrong-kind",
    "frequency-as-input",
    "overlapping-paths",
    "too-large",
    "unit-spelt-twice",
    "unused-unit",
}


class Clash(Exception):
    """Both this edit and one saved in the meantime change the same thing."""

    def __init__(self, latest: int, authors: list[str], places: list[str], *, may_overrule: bool) -> None:
        super().__init__(f"{listed(authors)} also changed {listed(dict.fromkeys(places), most=5)}.")
        self.latest, self.may_overrule = latest, may_overrule


class _Unchanged(Exception):
    pass


def examined(document: Document) -> tuple[StudyFile, list[Problem]]:
    return documents.read_model(documents.as_text(document))


def save(
    study: Study,
    based_on: int,
    mine: Document,
    by: User,
    summary: str,
    *,
    overruling: int | None = None,
    undoes: int | None = None,
) -> bool:
    """Save the changes that lead from a revision to `mine`, and say whether there were any.

    Raises Clash unless the lead has been told of the revision that is now the latest, and is `overruling` it.
    Changes that together make a faulty model cannot be overruled.
    """
    with panels.locked(study.pk):
        study.refresh_from_db(fields=["revision_number"])
        if based_on != study.revision_number:
            current = revisions.current_document(study)
            merged = merge(revisions.document_at(study, based_on), mine, current)
            faults = _faults_of_both(mine, current, merged.document)
            if faults or (merged.clashes and overruling != study.revision_number):
                authors = study.revisions.filter(number__gt=based_on).values_list("author__email", flat=True)
                raise Clash(
                    study.revision_number, sorted(set(authors)), faults or merged.clashes, may_overrule=not faults
                )
            follow_events(mine, merged.document)
            mine = merged.document

        def change(current: Document) -> Document:
            if mine == current:
                raise _Unchanged
            return mine

        try:
            revisions.edit(study, change, by, summary, based_on=None, undoes=undoes)
        except _Unchanged:
            return False
    return True


def _faults_of_both(mine: Document, theirs: Document, merged: Document) -> list[str]:
    """Word the first fault that only the two edits together have. Each may be sound, and both make a cycle."""
    sides = (mine, theirs)
    faults = new_faults([*examined(mine)[1], *examined(theirs)[1]], examined(merged)[1])
    reasons = [fault.message.split(". ")[0] for fault in faults[:1]]
    reasons = reasons or [f"the limits of “{name}” would change their unit" for name in misread_in(merged, sides)[:1]]
    return [f"the model, and the two changes do not fit together ({reason})" for reason in reasons]


def new_faults(before: Sequence[Problem], after: Sequence[Problem]) -> list[Problem]:
    """List the faults that an edit brings. A draft may have gaps, which are no faults."""
    # By their number, since a new id changes the place of an old one.
    more = Counter(p.code for p in after if _is_fault(p)) - Counter(p.code for p in before if _is_fault(p))
    return [problem for problem in after if _is_fault(problem) and problem.code in more and problem not in before]


def _is_fault(problem: Problem) -> bool:
    """Tell whether no further step of building could mend a problem. A voting gate may lack inputs for a while."""
    if problem.code == "invalid-value" and problem.where.startswith(f"{CAUSES}."):
        # Deleting a member leaves its group short, until the lead gives it another or new factors.
        return False
    if problem.code == "conflict":
        return problem.where.startswith(("events.", f"{CAUSES}.")) or ".limits" in problem.where
    return problem.code in _FAULTS or (problem.code == "invalid-value" and not problem.where.endswith(".k"))


def place_of(problem: Problem, ids: Container[str]) -> tuple[str, str]:
    """Find the id of a problem's element, if it has one, and the key. An id may itself hold full stops."""
    steps = problem.where.split(".")[1:]
    for length in range(len(steps), 0, -1):
        if (name := ".".join(steps[:length])) in ids:
            return name, "".join(steps[length : length + 1])
    return "", ""
