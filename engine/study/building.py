"""From plain data to a Study, keeping whatever can be read so that the checks can go on."""

from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.study import values
from engine.study.events import Mass, Names
from engine.study.findings import ENTRIES, NOUNS, Findings
from engine.study.parts import ELEMENT_SECTIONS, Document, Part, described, inner_parts, keys_of, listed_parts
from engine.study.problems import Path, listed, shown, suggestion
from engine.study.scales import SCALES, Term
from engine.study.schema import Method, Study
from engine.study.syntax import Repeats

P = TypeVar("P", bound=Part)

_CONTAINERS = (dict, list)


def build_study(document: Document, findings: Findings) -> Study:
    _report_repeats(document, (), findings)
    scale = _build_scale(document.get("scale"), findings)
    terms = SCALES[scale] if isinstance(scale, str) else scale
    ready = {"method": _build_method(document.get("method"), scale, findings), "scale": scale or ()}
    names = Names(terms, _ids_in(document))
    if known := findings.known:
        known.names = known.names or (terms, names.numeric_ids)
        if known.names != (terms, names.numeric_ids):
            findings.known = None
    return _build(Study, document, (), findings, names, ready)


def _ids_in(holder: Document) -> Iterator[object]:
    for section in ELEMENT_SECTIONS:
        if isinstance(items := holder.get(section), list | tuple):
            for element in (item for item in items if isinstance(item, dict)):
                yield element.get("id")
                if section == "event_trees":
                    yield from _ids_in(element)


def _report_repeats(value: Any, path: Path, findings: Findings) -> None:
    if isinstance(value, Repeats):
        for key in value.keys_given_twice:
            findings.add_at("key-twice", (*path, key), f"gives {shown(key)} twice. Keep one of the two.")
    for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, _CONTAINERS):
            _report_repeats(inner, (*path, step), findings)


def _build_scale(raw: Any, findings: Findings) -> str | tuple[Term, ...] | None:
    """Read the scale's name or its terms. Give None where it is too faulty to read ratings by."""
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
    if not isinstance(raw, list | tuple):
        noun = ENTRIES.get(str(path[-1])) or NOUNS[str(path[-1])]
        hint = f"Start each {noun} with a dash, as in - {kind.EXAMPLE}."
        findings.add_at("invalid-value", path, f": {path[-1]} {shown(raw)} is not a list. {hint}")
        findings.mark_unread(path[:-1], str(path[-1]))
        return ()
    built = []
    build = _known_or_built if path in (("events",), ("gates",)) else _build
    for index, item in enumerate(raw):
        if isinstance(item, dict):
            built.append(build(kind, item, (*path, index), findings, names, {}))
        else:
            findings.add_at("invalid-value", (*path, index), f"is {shown(item)}. Write it as {kind.EXAMPLE}.")
            findings.mark_unread(path[:-1], str(path[-1]))
    return tuple(built)


def _known_or_built(
    kind: type[P], raw: Document, path: Path, findings: Findings, names: Names | None, ready: dict
) -> P:
    if findings.known is None:
        return _build(kind, raw, path, findings, names, ready)
    key, count = (kind, str(raw.get("id"))), findings.count
    read_from, part = findings.known.by_id.get(key, (None, None))
    if read_from == raw and isinstance(part, kind) and not findings.has(part):
        findings.remember(part, path)
        return part
    built = _build(kind, raw, path, findings, names, ready)
    # Only one without problems or parts of its own, which each reading must find anew.
    if findings.count == count + 1:
        findings.known.by_id.setdefault(key, (raw, built))
    return built


def _build(kind: type[P], raw: Document, path: Path, findings: Findings, names: Names | None, ready: dict) -> P:
    """Build a part from what can be read of it, and report the rest. `ready` has the keys that are built already."""
    keys, lists, inner = keys_of(kind), listed_parts(kind), inner_parts(kind)
    given = {}
    for key, value in raw.items():
        if key not in keys:
            _report_unknown_key(kind, key, value, path, findings)
        elif key in ready:
            continue
        elif key in lists and value is not None:
            ready[key] = _build_list(lists[key], value, (*path, key), findings, names)
        elif key == "masses" and isinstance(value, dict):
            ready[key] = _build_masses(value, path, findings)
        elif key in inner and value is not None:
            ready[key] = _build_inner(inner[key], key, value, path, findings)
        elif not (value is None and _may_be_empty(kind, key)):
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
            _report_value(kind, detail, path, findings)
        part = kind.model_validate(_without(given, error.errors()), context=names)
    part = part.model_copy(update=ready) if ready else part
    findings.remember(part, path)
    return part


def _build_masses(raw: dict[Any, Any], path: Path, findings: Findings) -> dict[str, Mass]:
    masses = {}
    for expert, answer in raw.items():
        place = (*path, "masses", expert)
        if not values.is_read_by(values.identifier, expert):
            findings.add_at("invalid-value", place, "is under a name that is no id. Use the id of an expert.")
        elif not isinstance(answer, dict):
            findings.add_at("invalid-value", place, f"is {shown(answer)}. Write it as {Mass.EXAMPLE}.")
        else:
            masses[values.identifier(expert)] = _build(Mass, answer, place, findings, None, {})
            continue
        findings.mark_unread(path, "masses")
    return masses


def _build_inner(kind: type[Part], key: str, raw: Any, path: Path, findings: Findings) -> Part | None:
    if isinstance(raw, dict):
        return _build(kind, raw, (*path, key), findings, None, {})
    predicate = f": {key} {shown(raw)} is not a mapping. Write {key}: {kind.EXAMPLE}."
    findings.add_at("invalid-value", (*path, key), predicate)
    findings.mark_unread(path, key)
    return None


def _may_be_empty(kind: type[Part], key: str) -> bool:
    """Tell whether a key without a value counts as left out. One with a default of substance does not."""
    default = kind.model_fields[keys_of(kind)[key]].default
    return key in (*kind.REQUIRED, *kind.UNSAID_IF_EMPTY) or default in (None, (), "")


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


def _report_value(kind: type[Part], detail: ErrorDetails, path: Path, findings: Findings) -> None:
    # Pydantic marks a faulty key by a last step of [key], which is also a valid id.
    is_key = len(detail["loc"]) > 2 and detail["loc"][-1] == "[key]"
    steps = detail["loc"][:-1] if is_key else detail["loc"]
    key = str(steps[0])
    if detail["type"] == "value_error":
        fault = str(detail["ctx"]["error"])
    else:
        wanted = "mapping" if detail["type"] == "dict_type" else "list"
        fault = f"is not a {wanted}. Write {key}: {described(kind)[key].example}."
    names = [shown(step) for step in steps if isinstance(step, str)]
    if is_key and isinstance(steps[-1], str):
        names.pop()
    place = names[0] + (f" of {' over '.join(names[1:])}:" if names[1:] else "")
    findings.add_at("invalid-value", (*path, *steps), f": {place} {shown(detail['input'])} {fault}")
    findings.mark_unread(path, key)


def _without(given: Document, details: list[ErrorDetails]) -> Document:
    """Keep the keys that could be read, and of a list or a mapping the entries that could."""
    faulty: dict[str | int, set[str]] = {}
    for detail in details:
        faulty.setdefault(detail["loc"][0], set()).update(str(step) for step in detail["loc"][1:2])
    kept = {key: value for key, value in given.items() if key not in faulty}
    for key, entries in faulty.items():
        value = given[str(key)]
        if entries and isinstance(value, dict):
            read = values.condition if key == "strengths" else values.identifier
            kept[str(key)] = {n: v for n, v in value.items() if str(n) not in entries and values.is_read_by(read, n)}
        elif entries and isinstance(value, list | tuple):
            kept[str(key)] = [item for index, item in enumerate(value) if str(index) not in entries]
    return kept
