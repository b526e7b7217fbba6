"""The model as a table, and the search among its elements."""

from typing import Any

from django.core.paginator import Paginator

from engine.study.parts import Element
from engine.study.problems import listed
from engine.study.schema import CAUSE_MODELS, CommonCause, Event, EventTree, Gate, Group, Outcome, Threat
from engine.study.schema import Study as StudyFile
from engine.study.sources import value_in_words
from engine.study.values import folded, parse_step
from studies.diagrams.inputs import fixed_chance
from studies.diagrams.symbols import gate_name

_ROWS_A_PAGE = 50


def matching(elements: list[Element], search: str, *, in_any_order: bool = False) -> list[Element]:
    """Exact matches first: in a large tree, G1 is part of a thousand other ids."""
    if not (phrase := folded(search)):
        return elements
    parts = phrase.split() if in_any_order else [phrase]
    matches = [one for one in elements if all(part in folded(f"{one.name} {one.id}") for part in parts)]
    return sorted(matches, key=lambda one: phrase not in (folded(one.id), folded(one.name)))


def element_table(file: StudyFile, search: str, page_number: str | None, selected: Element | None) -> dict[str, Any]:
    """One page of the elements that match, by default the page with the selected one."""
    everything: list[Element] = [
        *file.event_trees,
        *file.threats,
        *file.outcomes,
        *file.groups,
        *file.common_causes,
        *file.gates,
        *file.events,
    ]
    matches = matching(everything, search)
    position = next((index for index, one in enumerate(matches) if one is selected), 0)
    page = Paginator(matches, _ROWS_A_PAGE).get_page(page_number or 1 + position // _ROWS_A_PAGE)
    steps = [step for gate in file.gates for step in (*gate.steps, *gate.chance_events)]
    steps += [step for outcome in file.outcomes for step in outcome.path]
    steps += [step for threat in file.threats for step in (threat.initiator, *threat.path)]
    used = {parse_step(step)[0] for step in steps} | {tree.initiator for tree in file.event_trees}
    rows = [
        {
            "element": one,
            "parameter": "cause" if isinstance(one, CommonCause) else "id",
            "is_selected": one is selected,
            "is_unused": isinstance(one, Event) and one.id not in used,
            "cause": file.cause_of.get(one.id) if isinstance(one, Event) else None,
            **_described(one, file),
        }
        for one in page
    ]
    return {"page": page, "rows": rows, "search": search}


def _described(element: Element, file: StudyFile) -> dict[str, str]:
    def names(steps: tuple[str, ...], joiner: str = "and") -> str:
        return listed((_step_in_words(step, file) for step in steps), joiner, most=4)

    match element:
        case Event():
            return {"kind": "Event", "detail": value_in_words(element, file.time_unit)}
        case Gate() if fixed_chance(element) is not None:
            return {"kind": "Table", "detail": gate_name(element)}
        case Gate() if element.type == "table":
            conditions = tuple(dict.fromkeys(step.removeprefix("not ") for step in element.steps))
            return {"kind": "Table", "detail": f"Depends on {names(conditions)}" if conditions else ""}
        case Gate():
            kind = f"{element.k} of {len(element.inputs)}" if element.k else element.type.upper()
            return {
                "kind": f"{kind} gate",
                "detail": names(element.inputs, "or" if element.type.endswith("or") else "and"),
            }
        case EventTree():
            start = (element.initiator,) if element.initiator else tuple(one.id for one in element.threats or ())
            return {"kind": "Event tree", "detail": f"From {names(start, 'or')}" if start else ""}
        case CommonCause():
            factors = ", ".join(f"{factor:g}" for factor in element.factors)
            return {
                "kind": "Common cause",
                "detail": f"{CAUSE_MODELS[element.model]} {factors}, for {names(element.members)}",
            }
        case Group():
            return {"kind": "Group", "detail": names(element.outcomes, "or")}
        case Outcome():
            return {"kind": "Outcome", "detail": " → ".join(_step_in_words(step, file) for step in element.path)}
    assert isinstance(element, Threat)
    return {"kind": "Threat", "detail": names(tuple(filter(None, (element.initiator, *element.path))))}


def _step_in_words(step: str, file: StudyFile) -> str:
    name, negated, earlier = parse_step(step)
    label = file.elements[name].name if name in file.elements else name
    return f"“{label}”{' does not occur' if negated else ''}{' a step earlier' if earlier else ''}"
