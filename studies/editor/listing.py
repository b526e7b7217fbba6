"""What the Model page lists: the elements as a table, and what a draft still lacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from django.core.paginator import Page, Paginator

from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.measures import Measure
from engine.study.parts import Element
from engine.study.problems import Problem, listed
from engine.study.references import ids_used_by
from engine.study.schema import CAUSE_MODELS, CommonCause, EventTree, Group, Outcome, Threat
from engine.study.schema import Study as StudyFile
from engine.study.sources import value_in_words
from engine.study.values import parse_step
from presentation.measure_words import losses_in_words
from studies.documents import CAUSES
from studies.editing.elements import matching
from studies.editing.measures import Offer, fault_of, measures_at, offers_at
from studies.editing.saving import place_of

_ROWS_A_PAGE = 50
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
    "loss_units": "studies:loss-units",
    "scenarios": "studies:scenarios",
    "measures": "studies:measures",
    "appraisal": "studies:appraisal",
}


class ElementRow(TypedDict):
    element: Element
    parameter: str  # the key in the page's query that selects it
    is_selected: bool
    is_unused: bool
    is_candidate: bool
    is_condition: bool
    cause: CommonCause | None
    kind: str
    detail: str


def element_table(
    file: StudyFile, search: str, page_number: str | None, selected: Element | None
) -> tuple[Page[Element], list[ElementRow]]:
    """Give one page of the elements that match, by default the page with the selected one, and its rows."""
    users = (*file.event_trees, *file.threats, *file.outcomes, *file.groups)
    matches = matching([*users, *file.common_causes, *file.gates, *file.events], search)
    position = next((index for index, one in enumerate(matches) if one is selected), 0)
    page = Paginator(matches, _ROWS_A_PAGE).get_page(page_number or 1 + position // _ROWS_A_PAGE)
    used = {id for user in (*users, *file.gates) for id in ids_used_by(user)} | file.candidates
    return page, [
        ElementRow(
            element=one,
            parameter="cause" if isinstance(one, CommonCause) else "id",
            is_selected=one is selected,
            is_unused=isinstance(one, Event) and one.id not in used,
            is_candidate=isinstance(one, Event | Gate) and one.id in file.candidates,
            is_condition=isinstance(one, Event) and one.id in file.conditions,
            cause=file.cause_of.get(one.id) if isinstance(one, Event) else None,
            kind=kind,
            detail=detail,
        )
        for one in page
        for kind, detail in [_kind_and_detail(one, file)]
    ]


def _kind_and_detail(element: Element, file: StudyFile) -> tuple[str, str]:
    def names(steps: tuple[str, ...], joiner: str = "and") -> str:
        return listed((_step_in_words(step, file) for step in steps), joiner, most=4)

    match element:
        case Event():
            return "Event", value_in_words(element, file.time_unit)
        case Gate() if element.fixed_chance is not None:
            return "Table", element.type_in_words
        case Gate(type="table"):
            conditions = tuple(dict.fromkeys(step.removeprefix("not ") for step in element.steps))
            return "Table", f"Depends on {names(conditions)}" if conditions else ""
        case Gate():
            kind = f"{element.k} of {len(element.inputs)}" if element.k else element.type.upper()
            return f"{kind} gate", names(element.inputs, "or" if element.type.endswith("or") else "and")
        case EventTree():
            start = (element.initiator,) if element.initiator else tuple(one.id for one in element.threats)
            return "Event tree", f"From {names(start, 'or')}" if start else ""
        case CommonCause():
            factors = ", ".join(f"{factor:g}" for factor in element.factors)
            return "Common cause", f"{CAUSE_MODELS[element.model]} {factors}, for {names(element.members)}"
        case Group():
            return "Group", names(element.outcomes, "or")
        case Outcome():
            path = " → ".join(_step_in_words(step, file) for step in element.path)
            losses = losses_in_words(file, element.all_losses)
            return "Outcome", ". ".join(filter(None, (path, losses and f"Losses: {losses}")))
    assert isinstance(element, Threat)
    return "Threat", names(tuple(filter(None, (element.initiator, *element.path))))


def _step_in_words(step: str, file: StudyFile) -> str:
    name, negated, earlier = parse_step(step)
    label = file.elements[name].name if name in file.elements else name
    return f"“{label}”{' does not occur' if negated else ''}{' a step earlier' if earlier else ''}"


@dataclass(frozen=True)
class CouldBeDone:
    id: str
    offers: list[Offer]
    measures: list[Measure]
    is_candidate: bool
    hint: str


def could_be_done(file: StudyFile, id: str) -> CouldBeDone | None:
    """Give the side panel what could be done at an element, and the measures that concern it."""
    if not (element := file.elements.get(id)) or isinstance(element, Group):
        return None
    offers, is_candidate = offers_at(file, element), id in file.candidates
    hint = ""
    if isinstance(element, Gate) and not is_candidate:
        hint = "To improve or test a part of it, select that event."
    elif isinstance(element, Outcome) and not offers:
        hint = "Once it has a loss, a measure can reduce that."
    elif isinstance(element, EventTree) and not offers:
        hint = "Select a threat, a barrier or an outcome of it."
    return CouldBeDone(id, offers, measures_at(file, element), is_candidate, hint)


@dataclass(frozen=True)
class Need:
    text: str
    element_id: str
    # The route of the page to mend it on, where that is not the editor.
    route: str
    cause_id: str = ""


def needs_of(file: StudyFile, problems: Sequence[Problem]) -> list[Need]:
    """Word a draft's problems for a lead, each with where to mend it."""
    needs = []
    for problem in problems:
        if problem.where.startswith(f"{CAUSES}."):
            needs.append(_need_of_cause(file, problem))
            continue
        if (fault := fault_of(file, problem)) and fault.measure:
            measure = next(one for one in file.measures if one.id == fault.measure)
            needs.append(Need(f"The measure “{measure.name}” needs mending.", "", _ROUTES["measures"]))
            continue
        name, key = place_of(problem, file.elements)
        ending = name and _IN_THE_EDITOR.get((problem.code, key))
        text = f"“{file.elements[name].name}” {ending}" if ending else problem.message
        route = _ROUTES.get("loss_units" if problem.code == "unit-spelt-twice" else problem.where.split(".")[0], "")
        needs.append(Need(text, "" if route else name, route))
    return needs


def _need_of_cause(file: StudyFile, problem: Problem) -> Need:
    names = {cause.id: cause.name for cause in file.common_causes}
    name, key = place_of(problem, names)
    ending = name and _OF_A_CAUSE.get((problem.code, key))
    return Need(f"The common-cause group “{names[name]}” {ending}" if ending else problem.message, "", "", name)
