"""What a draft still lacks, and which of the engine's problems are no mere gaps."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass

from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from studies.documents import CAUSES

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
}
# The engine's hints are for the author of a file.
_IN_THE_EDITOR = {
    ("no-value", ""): "has no value yet.",
    ("no-inputs", "inputs"): "has no inputs yet.",
    ("missing-key", "initiator"): "has nothing to start it yet.",
}
_OF_A_CAUSE = {
    ("invalid-value", "members"): "needs two members or more.",
    ("invalid-value", "factors"): "needs the factors that suit its members.",
    ("unequal-members", "members"): "needs one value for all of its members.",
}
_ROUTES = {
    "monte_carlo": "studies:monte-carlo",
    "method": "studies:method",
    "scale": "studies:scale",
    "risk_matrix": "studies:risk-matrix",
    "timeline": "studies:timeline",
    "scenarios": "studies:scenarios",
}


@dataclass(frozen=True)
class Need:
    text: str
    element_id: str
    # The route of the page to mend it on, where that is not the editor.
    route: str
    cause_id: str = ""


def place_of(problem: Problem, ids: Container[str]) -> tuple[str, str]:
    """The id of a problem's element, if it has one, and the key. An id may itself hold full stops."""
    steps = problem.where.split(".")[1:]
    for length in range(len(steps), 0, -1):
        if (name := ".".join(steps[:length])) in ids:
            return name, "".join(steps[length : length + 1])
    return "", ""


def is_fault(problem: Problem) -> bool:
    """Whether no further step of building could mend this. A voting gate may lack inputs for a while."""
    if problem.code == "invalid-value" and problem.where.startswith(f"{CAUSES}."):
        # Deleting a member leaves its group short, until the lead gives it another or new factors.
        return False
    if problem.code == "conflict":
        return problem.where.startswith(("events.", f"{CAUSES}.")) or ".limits" in problem.where
    return problem.code in _FAULTS or (problem.code == "invalid-value" and not problem.where.endswith(".k"))


def new_faults(before: Sequence[Problem], after: Sequence[Problem]) -> list[Problem]:
    # By their number, since a new id changes the place of an old one.
    more = Counter(p.code for p in after if is_fault(p)) - Counter(p.code for p in before if is_fault(p))
    return [problem for problem in after if is_fault(problem) and problem.code in more and problem not in before]


def needs_of(file: StudyFile, problems: Sequence[Problem]) -> list[Need]:
    needs = []
    for problem in problems:
        if problem.where.startswith(f"{CAUSES}."):
            needs.append(_need_of_cause(file, problem))
            continue
        name, key = place_of(problem, file.elements)
        ending = name and _IN_THE_EDITOR.get((problem.code, key))
        text = f"“{file.elements[name].name}” {ending}" if ending else problem.message
        route = _ROUTES.get(problem.where.split(".")[0], "")
        needs.append(Need(text, "" if route else name, route))
    return needs


def _need_of_cause(file: StudyFile, problem: Problem) -> Need:
    names = {cause.id: cause.name for cause in file.common_causes}
    name, key = place_of(problem, names)
    ending = name and _OF_A_CAUSE.get((problem.code, key))
    return Need(f"The common-cause group “{names[name]}” {ending}" if ending else problem.message, "", "", name)
