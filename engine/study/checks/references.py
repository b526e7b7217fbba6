"""An id that an element uses exists, and is of a kind that may stand there."""

from collections import Counter
from collections.abc import Sequence

from engine.study.findings import KINDS, Findings
from engine.study.parts import Element, Part
from engine.study.problems import listed
from engine.study.schema import Event, EventTree, Gate, Study
from engine.study.values import split_literal


def kind_of(element: Element, findings: Findings) -> str:
    kind = KINDS[str(findings.path_of(element)[-2])]
    return f"an {kind}" if kind[0] in "eo" else f"a {kind}"


def referent(
    study: Study, user: object, keys: tuple[str, ...], name: str, kinds: tuple[type, ...], findings: Findings
) -> Element | None:
    """The element with this id, if there is one and it is of a kind that may stand here."""
    element = study.elements.get(name)
    if type(element) in kinds:  # isinstance is slow to say no to a Pydantic model
        return element
    wanted = listed(("event tree" if kind is EventTree else kind.__name__.lower() for kind in kinds), "or")
    if element is not None:
        predicate = f"uses {name} in {keys[0]}, but that is {kind_of(element, findings)}. Name an {wanted} there."
        findings.add("wrong-kind", user, keys, predicate)
    elif not findings.unread(study) & {"events", "gates", "event_trees", "groups"}:
        known = (other.id for other in study.elements.values() if isinstance(other, kinds) and other is not user)
        hint = findings.guess(name, known, f"Add an {wanted} with that id, or take it out.")
        findings.add("unknown-id", user, keys, f"uses {name} in {keys[0]}, which is not defined. {hint}")
    return None


def report_unknown_expert(user: Part, keys: tuple[str, ...], name: str, known: set[str], findings: Findings) -> None:
    hint = findings.guess(name, known, "Add it under experts.")
    findings.add("unknown-expert", user, keys, f": {keys[0]} names {name}, who is not among the experts. {hint}")


def check_repeats(user: Part, key: str, steps: Sequence[str], findings: Findings) -> None:
    if len(set(steps)) == len(steps):
        return
    for step, count in Counter(steps).items():
        if count > 1:
            findings.add("input-twice", user, (key,), f"lists {step} twice in {key}. List it once.")


def check_steps(study: Study, user: Part, key: str, steps: Sequence[str], findings: Findings) -> None:
    check_repeats(user, key, steps, findings)
    for name in dict.fromkeys(split_literal(step)[0] for step in steps):
        element = referent(study, user, (key,), name, (Event, Gate), findings)
        if type(element) is Event and element.is_frequency:
            hint = "A frequency can only start an event tree: make it the initiator, or give it a probability."
            findings.add("frequency-as-input", user, (key,), f"uses {name} in {key}, which is a frequency. {hint}")
