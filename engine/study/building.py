"""From plain data to a Study, keeping whatever can be read so that the checks can go on."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.study import values
from engine.study.calibration import Calibration, Question
from engine.study.chances import Names
from engine.study.criteria import Likelihood, Limits, RiskMatrix, Severity
from engine.study.findings import ENTRIES, KINDS, Findings
from engine.study.network import Mass, Observation, Record, Row, Scenario, Timeline
from engine.study.parts import Part, keys_of
from engine.study.problems import Path, listed, shown, suggestion
from engine.study.scales import SCALES, Term
from engine.study.schema import CommonCause, Event, EventTree, Expert, Gate, Group, Method, Outcome, Study, Threat
from engine.study.syntax import Repeats
from engine.study.uncertainty import Distribution, MonteCarlo

P = TypeVar("P", bound=Part)

_LISTS: dict[type[Part], dict[str, type[Part]]] = {
    Study: {
        "experts": Expert,
        "events": Event,
        "gates": Gate,
        "common_causes": CommonCause,
        "event_trees": EventTree,
        "groups": Group,
        "scenarios": Scenario,
    },
    Calibration: {"questions": Question},
    Event: {"records": Record},
    Gate: {"rows": Row},
    Scenario: {"observed_at": Observation},
    EventTree: {"threats": Threat, "outcomes": Outcome},
    RiskMatrix: {"severities": Severity, "likelihoods": Likelihood},
}
_CONTAINERS = (dict, list)
_INNER_PARTS: dict[str, type[Part]] = {
    "limits": Limits,
    "risk_matrix": RiskMatrix,
    "timeline": Timeline,
    "calibration": Calibration,
    "distribution": Distribution,
    "monte_carlo": MonteCarlo,
}
_ENTRY_FORMS: dict[type[Part], str] = {
    Mass: "{occurs: 0.3, does_not: 0.6}",
    Record: "{count: 1, out_of: 60}",
    Row: "{when: [A, not B], then: 0.5}",
    Observation: "{at: 24, observed: [A]}",
}
_MAPPING_FORMS = {
    "ratings": "{E1: L, E2: M}",
    "rationales": "{E1: text}",
    "masses": "{E1: {occurs: 0.3, does_not: 0.6}}",
    "strengths": "{A: 0.5, B: 0.2}",
    "set": "{PUMP: 0.01}",
    "timeline": "{step: 24, steps: 30}",
    "distribution": "{type: lognormal, error_factor: 3}",
    "monte_carlo": "{samples: 10000, seed: 1}",
    "pairwise": "{E1: {E2: 3}}",
    "calibration": "{questions: [{id: Q1, answer: 12, quantiles: {E1: [2, 10, 40]}}]}",
    "quantiles": "{E1: [2, 10, 40]}",
    "limits": "{acceptable: 1e-6, tolerable: 1e-4}",
    "risk_matrix": "{severities: [...], likelihoods: [...], verdicts: {...}}",
    "verdicts": "{rare: [acceptable, tolerable]}",
}


def build_study(document: dict[str, Any], findings: Findings) -> Study:
    _report_repeats(document, (), findings)
    scale = _build_scale(document.get("scale"), findings)
    terms = SCALES[scale] if isinstance(scale, str) else scale
    ready = {"method": _build_method(document.get("method"), scale, findings), "scale": scale or ()}
    return _build(Study, document, (), findings, Names(terms, document), ready)


def _report_repeats(value: Any, path: Path, findings: Findings) -> None:
    if isinstance(value, Repeats):
        for key in value.keys_given_twice:
            findings.add_at("key-twice", (*path, key), f"gives {shown(key)} twice. Keep one of the two.")
    for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, _CONTAINERS):
            _report_repeats(inner, (*path, step), findings)


def _build_scale(raw: Any, findings: Findings) -> str | tuple[Term, ...] | None:
    """The scale's name or its terms, or None where it is too faulty to read ratings by."""
    if raw is None:
        return "seven-term"
    if isinstance(raw, list | tuple) and raw:
        terms = _build_list(Term, raw, ("scale",), findings, None)
        return terms if len(terms) == len(raw) and all(term.id for term in terms) else None
    if isinstance(raw, str) and raw.strip().lower() in SCALES:
        return raw.strip().lower()
    hint = f"Use {listed(SCALES, 'or')}, or a list of {{id, label, shape}}."
    findings.add_at("invalid-value", ("scale",), f": scale {shown(raw)} is not known. {hint}")
    return None


def _build_method(raw: Any, scale: object, findings: Findings) -> Method:
    if not isinstance(raw, dict):
        if raw is not None:
            findings.add_at("invalid-value", ("method",), f"is {shown(raw)}. Write keys such as {{weighting: equal}}.")
        raw = {}
    return _build(Method, {"conversion": "none", **raw} if scale == "subsea" else raw, ("method",), findings, None, {})


def _build_list(kind: type[P], raw: Any, path: Path, findings: Findings, names: Names | None) -> tuple[P, ...]:
    form = _ENTRY_FORMS.get(kind, "{id: A, ...}")
    if not isinstance(raw, list | tuple):
        hint = f"Start each {(KINDS | ENTRIES)[str(path[-1])]} with a dash, as in - {form}."
        findings.add_at("invalid-value", path, f": {path[-1]} {shown(raw)} is not a list. {hint}")
        findings.mark_unread(path[:-1], str(path[-1]))
        return ()
    built = []
    for index, item in enumerate(raw):
        if isinstance(item, dict):
            built.append(_build(kind, item, (*path, index), findings, names, {}))
        else:
            findings.add_at("invalid-value", (*path, index), f"is {shown(item)}. Write it as {form}.")
            findings.mark_unread(path[:-1], str(path[-1]))
    return tuple(built)


def _build(kind: type[P], raw: dict[str, Any], path: Path, findings: Findings, names: Names | None, ready: dict) -> P:
    keys, lists = keys_of(kind), _LISTS.get(kind, {})
    given = {}
    for key, value in raw.items():
        if key not in keys:
            _report_unknown_key(kind, key, value, path, findings)
        elif key in lists and value is not None:
            ready[key] = _build_list(lists[key], value, (*path, key), findings, names)
        elif key == "masses" and isinstance(value, dict):
            ready[key] = _build_masses(value, path, findings)
        elif key in _INNER_PARTS and value is not None:
            ready[key] = _build_inner(key, value, path, findings)
        elif key not in ready and not (value is None and _may_be_empty(kind, key)):
            given[key] = value
    for key in kind.REQUIRED:
        if raw.get(key) is None and key not in findings.unread_at(path):
            example = "format: 1" if key == "format" else key
            findings.add_at("missing-key", (*path, key), f"has no {key}. Add {example}.")
            findings.mark_unread(path, key)
    try:
        part = kind.model_validate(given, context=names)
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            _report_value(detail, path, findings)
        part = kind.model_validate(_without(given, error.errors()), context=names)
    part = part.model_copy(update=ready) if ready else part
    findings.remember(part, path)
    return part


def _build_masses(raw: dict[Any, Any], path: Path, findings: Findings) -> dict[str, Mass]:
    masses = {}
    for expert, answer in raw.items():
        place = (*path, "masses", expert)
        if not _is_read_by(values.identifier, expert):
            findings.add_at("invalid-value", place, "is under a name that is no id. Use the id of an expert.")
        elif not isinstance(answer, dict):
            findings.add_at("invalid-value", place, f"is {shown(answer)}. Write it as {_ENTRY_FORMS[Mass]}.")
        else:
            masses[values.identifier(expert)] = _build(Mass, answer, place, findings, None, {})
            continue
        findings.mark_unread(path, "masses")
    return masses


def _build_inner(key: str, raw: Any, path: Path, findings: Findings) -> Part | None:
    if isinstance(raw, dict):
        return _build(_INNER_PARTS[key], raw, (*path, key), findings, None, {})
    predicate = f": {key} {shown(raw)} is not a mapping. Write {key}: {_MAPPING_FORMS[key]}."
    findings.add_at("invalid-value", (*path, key), predicate)
    findings.mark_unread(path, key)
    return None


def _may_be_empty(kind: type[Part], key: str) -> bool:
    """Whether a key without a value counts as left out. One with a default of substance does not."""
    return key in (*kind.REQUIRED, *kind.UNSAID_IF_EMPTY) or kind.model_fields[key].default in (None, (), "")


def _report_unknown_key(kind: type[Part], key: object, value: object, path: Path, findings: Findings) -> None:
    typed = str(key)
    if value is None and values.is_number(typed):
        hint = "If it is the rest of a number, write that with a decimal point, not a comma."
    elif value is None and " " in typed:
        hint = "If it is the rest of a text, put that text in quotes, since it holds a comma."
    elif ":" in typed:
        hint = "Put a space after the colon."
    else:
        hint = suggestion(typed, keys_of(kind), f"Its keys are {listed(keys_of(kind))}.")
    findings.add_at("unknown-key", (*path, typed), f"has the unknown key {shown(key)}. {hint}")
    if hint.startswith("Did you mean "):
        findings.mark_unread(path, hint.removeprefix("Did you mean ").removesuffix("?"))


def _report_value(detail: ErrorDetails, path: Path, findings: Findings) -> None:
    # Pydantic marks a faulty key by a last step of [key], which is also a valid id.
    is_key = len(detail["loc"]) > 2 and detail["loc"][-1] == "[key]"
    steps = detail["loc"][:-1] if is_key else detail["loc"]
    key = str(steps[0])
    if detail["type"] == "value_error":
        fault = str(detail["ctx"]["error"])
    elif detail["type"] == "dict_type":
        fault = f"is not a mapping. Write {key}: {_MAPPING_FORMS[key]}."
    else:
        fault = f"is not a list. Write {key}: {'[0.1, 0.3]' if key == 'factors' else '[A, B]'}."
    names = [shown(step) for step in steps if isinstance(step, str)]
    if is_key and isinstance(steps[-1], str):
        names.pop()
    place = names[0] + (f" of {' over '.join(names[1:])}:" if names[1:] else "")
    findings.add_at("invalid-value", (*path, *steps), f": {place} {shown(detail['input'])} {fault}")
    findings.mark_unread(path, key)


def _without(given: dict[str, Any], details: list[ErrorDetails]) -> dict[str, Any]:
    """The keys that were read, and of a list or a mapping the entries that were."""
    faulty: dict[str | int, set[str]] = {}
    for detail in details:
        faulty.setdefault(detail["loc"][0], set()).update(str(step) for step in detail["loc"][1:2])
    kept = {key: value for key, value in given.items() if key not in faulty}
    for key, entries in faulty.items():
        value = given[str(key)]
        if entries and isinstance(value, dict):
            read = values.condition if key == "strengths" else values.identifier
            kept[str(key)] = {n: v for n, v in value.items() if str(n) not in entries and _is_read_by(read, n)}
        elif entries and isinstance(value, list | tuple):
            kept[str(key)] = [item for index, item in enumerate(value) if str(index) not in entries]
    return kept


def _is_read_by(read: Callable[[object], str], value: object) -> bool:
    try:
        read(value)
    except ValueError:
        return False
    return True
