"""Giving an earlier run the ids of a later one, so that a new id is no new element. This never loads Django."""

import json
from collections.abc import Iterable, Mapping, Sequence

from engine.analysis.comparing.changes import Place
from engine.analysis.comparing.moves import SECTIONS, Analysed
from engine.study.common_causes import parts_of
from engine.study.parts import as_document
from engine.study.validation import examine
from studies.documents import CAUSES, Document, keyed
from studies.editing.references import rename

REQUEST = "compare"


def read_request(line: str) -> tuple[Analysed, Analysed, dict[Place, str]]:
    old_file, old_results, new_file, new_results, renamed = map(json.loads, line.split("\t")[1:])
    before, former_ids = aligned(Analysed(examine(old_file)[0], old_results), renamed)
    return before, Analysed(examine(new_file)[0], new_results), former_ids


def aligned(before: Analysed, renamed: Sequence[Sequence[str]]) -> tuple[Analysed, dict[Place, str]]:
    """`renamed` has a section, an old id and a new id for each. Also gives the former id of whatever has another."""
    if not renamed:
        return before, {}
    study, document = before.study, as_document(before.study)
    names = _without_clashes({old: new for section, old, new in renamed if section != CAUSES}, study.elements)
    causes = {old: new for section, old, new in renamed if section == CAUSES}
    causes = _without_clashes(causes, (cause.id for cause in study.common_causes))
    rename(document, names)
    former_ids = {}
    for section, element in keyed(document):
        if new := (causes if section == CAUSES else names).get(element["id"]):
            former_ids[section, new], element["id"] = element["id"], new
    study = examine(document)[0]
    names |= dict(zip(parts_of(before.study), parts_of(study), strict=True))
    results = {section: _renamed(before.results.get(section, {}), names) for section in SECTIONS}
    for by_id in results.values():
        for id, result in by_id.items():
            if "importance" in result:
                by_id[id] = result | {"importance": _renamed(result["importance"], names)}
    return Analysed(study, before.results | results), former_ids


def _without_clashes(names: dict[str, str], ids: Iterable[str]) -> dict[str, str]:
    """A deleted element whose id has gone to another one needs an id of its own."""
    given, known = set(names.values()), set(ids)
    for id in sorted((given & known) - names.keys()):
        names[id] = f"{id}(deleted)"
        while names[id] in known | given:
            names[id] += "′"
    return names


def _renamed(by_id: Document, names: Mapping[str, str]) -> Document:
    return {names.get(id, id): value for id, value in by_id.items()}
