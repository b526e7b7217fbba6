"""What a table's import does, read from the study before and after it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from engine.formats.sheets.ratings import rating_in_words
from engine.formats.tables.merge import Merge, Named
from engine.formats.workbook.layout import layout_of, terms_of
from engine.notation import plural
from engine.study.differences import Place, by_place, diff
from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.schema import KINDS
from studies.changes import Line, differing, in_words

_MOST_OF_A_KIND = 100


@dataclass(frozen=True)
class Changes:
    added: list[Line] = field(default_factory=list)
    changed: list[Line] = field(default_factory=list)
    unchanged: list[Line] = field(default_factory=list)
    # In these, `old` is what stays and `new` is what the table has.
    refused: list[Line] = field(default_factory=list)

    @property
    def excerpts(self) -> dict[str, "Excerpt"]:
        return {name: excerpt_of(lines) for name, lines in vars(self).items()}


class Excerpt(NamedTuple):
    lines: list[Line]
    more: str  # how many of each kind are left out, in words


def excerpt_of(lines: Sequence[Line]) -> Excerpt:
    """Keep every expert and the first lines of each other kind, so that no kind is lost behind another."""
    seen, kept = Counter[str](), []
    for line in lines:
        seen[noun := line.kind.partition(" by ")[0].lower()] += 1
        if noun == "expert" or seen[noun] <= _MOST_OF_A_KIND:
            kept.append(line)
    left = {noun: count - _MOST_OF_A_KIND for noun, count in seen.items() if noun != "expert"}
    return Excerpt(kept, listed(f"{count:,} more {plural(count, noun)}" for noun, count in left.items() if count > 0))


def changes_of(merge: Merge, before: Document, after: Document, of_panel: list[Line]) -> Changes:
    """Sort into kinds whatever differs, and whatever the table names. `of_panel` is what differs on the panel."""
    changes, terms = Changes(), {term.id: term.name for term in terms_of(after)}
    files = [by_place(file, ("events", "gates", "experts")) for file in (before, merge.document, after)]
    others = [Named(*place) for place, _, now in diff(files[0], files[2]) if now and place[0] != "experts"]
    for named in sorted(dict.fromkeys([*merge.named, *others]), key=lambda named: bool(named.expert)):
        old, wanted, new = (_facts(named, elements, terms) for elements in files)
        if named.expert and old != new == wanted:
            continue  # The panel's lines have it.
        line = _line(named, files[1])
        if named.expert or named.section == "experts":
            refused = [one for one in differing(new, wanted) if one.new]
            if refused or new is None:
                changes.refused.append(replace(line, details=refused))
            elif old == new:
                changes.unchanged.append(line)
        elif old is None:
            changes.added.append(replace(line, details=differing(old, new)))
        elif named in merge.named and old == new:
            changes.unchanged.append(line)
        elif details := [one for one in differing(old, new) if named in merge.named or one.what != "Value"]:
            changes.changed.append(replace(line, details=details))
    for line in of_panel:
        (changes.added if line.is_new else changes.changed).append(line)
    return changes


def _line(named: Named, elements: dict[Place, Document]) -> Line:
    name = elements[named.section, named.id].get("label") or named.id
    if not named.expert:
        return Line(KINDS[named.section].noun.capitalize(), name, named.id)
    return Line(f"Rating by {elements['experts', named.expert].get('label') or named.expert}", name, named.id)


def _facts(named: Named, elements: dict[Place, Document], terms: dict[str, str]) -> dict[str, str] | None:
    """Word what a file says of an element or a rating. Give None where it does not have it."""
    if (element := elements.get((named.section, named.id))) is None:
        return None
    if named.expert:
        if (rating := element.get("ratings", {}).get(named.expert)) is None:
            return None
        rationale = element.get("rationales", {}).get(named.expert)
        return {"Rating": _rating(rating, terms)} | ({"Rationale": rationale} if rationale else {})
    columns = [one for one in layout_of(named.section).columns if not one.is_spare and one.keys != ("id",)]
    facts = {one.header: in_words(value) for one in columns if (value := one.get(element)) not in (None, "", [])}
    if "ratings" in element:
        count = len(element["ratings"])
        facts["Value"] = f"{count} {plural(count, 'rating')} by the panel" if count else "to be rated by the panel"
    elif "masses" in element:
        facts["Value"] = "belief masses by the panel"
    return facts


def _rating(rating: Any, terms: dict[str, str]) -> str:
    if isinstance(rating, dict) and "between" in rating:
        return " to ".join(terms.get(end, end) for end in rating["between"])
    return terms.get(rating, rating) if isinstance(rating, str) else rating_in_words(rating)
