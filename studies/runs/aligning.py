"""Comparing two stored runs, the earlier with the ids of the later so that a new id is no new element.

This never loads Django, and loads Numba only when it compares.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from engine.analysis.comparing.moves import Analysed
from engine.results import Result, read_results
from engine.study.common_causes import parts_of
from engine.study.differences import Place
from engine.study.parts import as_document
from engine.study.references import rename
from engine.study.validation import examine
from jobs.child import report_stage
from studies.documents import CAUSES, keyed

_T = TypeVar("_T")


def compare_runs(
    old_file: str, old_results: str, new_file: str, new_results: str, renamed: Sequence[Sequence[str]]
) -> str:
    """Compare two stored runs in a worker's child process, and return the differences as JSON."""
    # Here, since the worker imports this module to name the function, and must not load Numba.
    from engine.analysis.comparing.comparison import compare

    report_stage("Reading the two runs")
    before, former_ids = aligned(Analysed(examine(json.loads(old_file))[0], read_results(old_results)), renamed)
    after = Analysed(examine(json.loads(new_file))[0], read_results(new_results))
    return json.dumps(compare(before, after, former_ids, report_stage), allow_nan=False)


def aligned(before: Analysed, renamed: Sequence[Sequence[str]]) -> tuple[Analysed, dict[Place, str]]:
    """Give the earlier run the later ids, and tell the former id of whatever has another.

    `renamed` has a section, an old id and a new id for each.
    """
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
    results = before.results.copy()
    results["events"] = _renamed(results["events"], names)
    for key in ("gates", "threats", "event_trees", "outcomes", "groups"):
        results[key] = {names.get(id, id): _with_causes_renamed(one, names) for id, one in results[key].items()}
    return Analysed(study, results), former_ids


def _with_causes_renamed(result: Result, names: Mapping[str, str]) -> Result:
    return result | {"importance": _renamed(result["importance"], names)} if "importance" in result else result


def _without_clashes(names: dict[str, str], ids: Iterable[str]) -> dict[str, str]:
    """Add an id of its own for each deleted element whose id has gone to another."""
    given, known = set(names.values()), set(ids)
    for id in sorted((given & known) - names.keys()):
        names[id] = f"{id}(deleted)"
        while names[id] in known | given:
            names[id] += "′"
    return names


def _renamed(by_id: Mapping[str, _T], names: Mapping[str, str]) -> dict[str, _T]:
    return {names.get(id, id): value for id, value in by_id.items()}
