"""Comparing two stored runs, the earlier with the ids of the later so that a new id is no new element.

This never loads Django, and loads Numba only when it compares.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from engine.analysis.comparing.moves import Analysed
from engine.logic.formulas import chances_of
from engine.results import CutSet, Result, Results, ScenarioResult, TimelineResults
from engine.results.earlier import as_computed
from engine.results.packed import Packed
from engine.study.common_causes import parts_of
from engine.study.differences import Place
from engine.study.parts import as_document
from engine.study.references import rename
from engine.study.schema import Study
from engine.study.validation import examine
from jobs.child import report_stage
from studies.documents import CAUSES, keyed

_T = TypeVar("_T")


class StoredRun(NamedTuple):
    study_file: str | None  # None for the pooled edition, whose file is packed with the results
    packed_results: bytes


def compare_runs(old: StoredRun, new: StoredRun, renamed: Sequence[Sequence[str]]) -> str:
    """Compare two stored runs in a worker's child process, and return the differences as JSON."""
    # Here, since the worker imports this module to name the function, and must not load Numba.
    from engine.analysis.comparing.comparison import compare

    report_stage("Reading the two runs")
    before, former_ids = aligned(_read(old), renamed)
    return json.dumps(compare(before, _read(new), former_ids, report_stage), allow_nan=False)


def _read(run: StoredRun) -> Analysed:
    packed = Packed(run.packed_results)
    file = packed.text("pooled_file") if run.study_file is None else run.study_file
    results = packed.results("pooled_results" if run.study_file is None else "results")
    return Analysed(examine(as_computed(json.loads(file)))[0], results)


def aligned(before: Analysed, renamed: Sequence[Sequence[str]]) -> tuple[Analysed, dict[Place, str]]:
    """Give the earlier run the later ids, and tell the former id of whatever has another.

    `renamed` has a section, an old id and a new id for each.
    """
    study = before.study
    # Adopting a rated candidate hands its key to the event that it replaces, which is a change of that event's value.
    adopted = {(change.like, change.event) for measure in study.measures for change in measure.changes}
    renamed = [(section, old, new) for section, old, new in renamed if (old, new) not in adopted]
    if not renamed:
        return before, {}
    document = as_document(study)
    names = _without_clashes({old: new for section, old, new in renamed if section != CAUSES}, study.elements)
    causes = {old: new for section, old, new in renamed if section == CAUSES}
    causes = _without_clashes(causes, (cause.id for cause in study.common_causes))
    rename(document, names)
    former_ids = {}
    for section, element in keyed(document):
        if new := (causes if section == CAUSES else names).get(element["id"]):
            former_ids[section, new], element["id"] = element["id"], new
    study = examine(document)[0]
    names |= dict(zip(_derived_names(before.study), _derived_names(study), strict=True))
    return Analysed(study, _results_renamed(before.results.copy(), names)), former_ids


def _derived_names(study: Study) -> list[str]:
    """List the names that are made from ids: those of the common causes' parts and of the gates' chances."""
    return [*parts_of(study), *(name for gate in study.gates for name in chances_of(gate))]


def _results_renamed(results: Results, names: Mapping[str, str]) -> Results:
    """Put the new ids into all that a comparison reads, and drop what it does not."""
    results["events"] = _renamed(results["events"], names)
    for key in ("gates", "threats", "event_trees", "outcomes", "groups"):
        results[key] = {names.get(id, id): _result_renamed(one, names) for id, one in results[key].items()}
    results["expected_loss"] = [
        total | {"outcomes": [names.get(id, id) for id in total["outcomes"]]} for total in results["expected_loss"]
    ]
    if "judged" in results:
        results["judged"] = _renamed(results["judged"], names)
    if "timeline" in results:
        results["timeline"] = _timeline_renamed(results["timeline"], names)
    if "scenarios" in results:
        results["scenarios"] = {id: _scenario_renamed(one.copy(), names) for id, one in results["scenarios"].items()}
    results.pop("record_history", None)
    results.pop("robustness", None)
    return results


def _result_renamed(result: Result, names: Mapping[str, str]) -> Result:
    result = result.copy()
    if "importance" in result:
        result["importance"] = _renamed(result["importance"], names)
    if found := result.get("cut_sets"):
        result["cut_sets"] = found | {"listed": [_sequence_renamed(one, names) for one in found["listed"]]}
    return result


def _sequence_renamed(sequence: CutSet, names: Mapping[str, str]) -> CutSet:
    sequence = sequence | {"events": [names.get(id, id) for id in sequence["events"]]}
    if "start" in sequence:
        sequence["start"] = names.get(sequence["start"], sequence["start"])
    return sequence


def _timeline_renamed(timeline: TimelineResults, names: Mapping[str, str]) -> TimelineResults:
    values, crossings = _renamed(timeline["values"], names), _renamed(timeline["crossings"], names)
    return {"times": timeline["times"], "values": values, "crossings": crossings}


def _scenario_renamed(scenario: ScenarioResult, names: Mapping[str, str]) -> ScenarioResult:
    if "timeline" in scenario:
        scenario["timeline"] = _timeline_renamed(scenario["timeline"], names)
    if "values" in scenario:
        scenario["values"] = _renamed(scenario["values"], names)
    if "fuzzy" in scenario:
        scenario["fuzzy"] = _renamed(scenario["fuzzy"], names)
    if "judged" in scenario:
        scenario["judged"] = _renamed(scenario["judged"], names)
    return scenario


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
