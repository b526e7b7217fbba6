"""What an import does to each thing that its table names."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from engine.formats.sheets.ratings import rating_in_words
from engine.formats.tables.merge import Merge, Named
from engine.formats.workbook.layout import layout_of, terms_of
from studies.documents import Document

_Elements = dict[tuple[str, str], Document]


class Detail(NamedTuple):
    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Line:
    kind: str
    name: str
    id: str
    details: list[Detail] = field(default_factory=list)


@dataclass(frozen=True)
class Changes:
    added: list[Line] = field(default_factory=list)
    changed: list[Line] = field(default_factory=list)
    unchanged: list[Line] = field(default_factory=list)
    # In these, `old` is what stays and `new` is what the table has.
    refused: list[Line] = field(default_factory=list)


def changes_of(merge: Merge, before: Document, after: Document) -> Changes:
    changes, terms = Changes(), {term.id: term.name for term in terms_of(after)}
    files = [_by_id(file) for file in (before, merge.document, after)]
    for named in sorted(merge.named, key=lambda named: bool(named.expert)):
        old, wanted, new = (_facts(named, elements, terms) for elements in files)
        line = _line(named, files[1])
        is_panels = named.expert or named.section == "experts"
        refused = [one for one in _differences(new, wanted) if one.new] if is_panels else []
        if refused or (is_panels and new is None):
            changes.refused.append(replace(line, details=refused))
        if old is None and new is not None:
            changes.added.append(replace(line, details=_differences(old, new)))
        elif old != new:
            changes.changed.append(replace(line, details=_differences(old, new)))
        elif not refused and new is not None:
            changes.unchanged.append(line)
    return changes


def _by_id(file: Document) -> _Elements:
    return {(section, one["id"]): one for section in ("events", "gates", "experts") for one in file.get(section, ())}


def _line(named: Named, elements: _Elements) -> Line:
    name = elements[named.section, named.id].get("label") or named.id
    if not named.expert:
        return Line(named.section[:-1].capitalize(), name, named.id)
    return Line(f"Rating by {elements['experts', named.expert].get('label') or named.expert}", name, named.id)


def _differences(old: dict[str, str] | None, new: dict[str, str] | None) -> list[Detail]:
    old, new = old or {}, new or {}
    return [Detail(what, old.get(what, ""), new.get(what, "")) for what in old | new if old.get(what) != new.get(what)]


def _facts(named: Named, elements: _Elements, terms: dict[str, str]) -> dict[str, str] | None:
    """What a file says of an element or a rating, in words. None where it does not have it."""
    if (element := elements.get((named.section, named.id))) is None:
        return None
    if named.expert:
        if (rating := element.get("ratings", {}).get(named.expert)) is None:
            return None
        rationale = element.get("rationales", {}).get(named.expert)
        return {"Rating": _rating(rating, terms)} | ({"Rationale": rationale} if rationale else {})
    columns = [one for one in layout_of(named.section).columns if not one.is_spare and one.keys != ("id",)]
    facts = {one.header: _value(value) for one in columns if (value := one.get(element)) not in (None, "", [])}
    if "ratings" in element:
        count = len(element["ratings"])
        facts["Value"] = f"{count} rating{'s' * (count > 1)} by the panel" if count else "to be rated by the panel"
    return facts


def _rating(rating: Any, terms: dict[str, str]) -> str:
    if isinstance(rating, dict) and "between" in rating:
        return " to ".join(terms.get(end, end) for end in rating["between"])
    return terms.get(rating, rating) if isinstance(rating, str) else rating_in_words(rating)


def _value(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_value, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
