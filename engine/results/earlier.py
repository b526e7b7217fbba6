"""The results of an earlier release, which stay as they were computed. This module does not load Numba."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.results import SECTIONS, Results, VariationResults, by_id
from engine.results.rounded import RoundedResults, rounded_by_id
from engine.results.rule import Rule, surely_worst, worst
from engine.study.parts import Document, table_at
from engine.study.proof_tests import timings_of
from engine.study.references import ids_beneath
from engine.study.schema import Study
from engine.study.units import kind_of_unit


@dataclass(frozen=True)
class Correction:
    name: str
    reason: str


_PROOF_TESTS = Correction(
    "proof tests",
    "Channels that are tested together are at their worst together. Their means were multiplied, which is too low.",
)
_RECORDS = Correction("records", "A few records gave a narrower range, or a lower figure, than they prove.")
_MASSES = Correction("belief masses", "Experts' masses are averaged, unless the method names a rule.")
_UNITS = Correction(
    "units of time", "Frequencies in another spelling or unit of time missed the risk matrix, or the total of a loss."
)
_LEFT_OUT = Correction(
    "incomplete verdicts",
    "A study with a branch that has no outcome, or a severity that is not on the matrix, is not fully judged unless "
    "it is intolerable, whatever its earlier files say.",
)


def is_earlier(results: Results | RoundedResults | Document) -> bool:
    """Tell whether results were computed before the study had one verdict, and so before the corrections here."""
    return "verdict" not in results and "judged" not in results


def as_computed(document: Document) -> Document:
    """Name in an earlier run's study file the method that it did not have to name."""
    return document | {"method": {"proof_tests": "independent", "combination": "yager"} | table_at(document, "method")}


def corrections_to(study: Study, document: Document, results: Document) -> list[Correction]:
    """List the corrections that move an earlier run's figures. `study` is its `document`, read afresh."""
    return list(_corrections(study, document, results)) if is_earlier(results) else []


def corrections_to_verdict(study: Study, results: Document) -> list[Correction]:
    """List the corrections that leave an earlier run's figures as they are, and change what is made of them."""
    if not is_earlier(results):
        return []
    rule = Rule(
        study, placed={id for id in table_at(results, "outcomes") if "risk" in table_at(results, "outcomes", id)}
    )
    return [_LEFT_OUT] if rule.ids and not rule.is_complete else []


def _corrections(study: Study, document: Document, results: Document) -> Iterator[Correction]:
    if _has_tests_together(study):
        yield _PROOF_TESTS
    if any(event.records for event in study.events):
        yield _RECORDS
    if "combination" not in table_at(document, "method") and any(event.masses for event in study.events):
        yield _MASSES
    totals: dict[tuple[str, str | None], set[str | None]] = {}
    for outcome in study.outcomes:
        if outcome.loss_unit:
            unit = study.unit_of(outcome)
            totals.setdefault((outcome.loss_unit, kind_of_unit(unit)), set()).add(unit)
    is_placed_now = any("risk" not in table_at(results, "outcomes", id) for id in Rule(study).placed)
    if is_placed_now or any(len(units) > 1 for units in totals.values()):
        yield _UNITS


def _has_tests_together(study: Study) -> bool:
    """Tell whether any figure rests on two tested events. Evidence ties any two, and a member has two parts."""
    tested = timings_of(study).keys() & study.elements.keys()
    if not tested.isdisjoint(study.cause_of):
        return True
    if len(tested) > 1 and any(one.observed or one.observed_at for one in study.scenarios):
        return True
    return len(tested) > 1 and any(len(beneath) > 1 for beneath in ids_beneath(study, tested).values())


def add_judgements(study: Study, results: Results) -> None:
    """Judge an earlier run in memory, from its stored figures alone. What those cannot tell has no verdict."""
    if not is_earlier(results):
        return
    values = by_id(results)
    rule = Rule(study, placed={id for id, one in results["outcomes"].items() if "risk" in one})
    is_fuzzy = any(len(set(one["fuzzy"]["support"])) > 1 for one in results["events"].values())
    verdicts = rule.of_values(values)
    if "timeline" in results:
        verdicts = rule.over_time(verdicts, rule.peaks_in(results["timeline"]))
    rule.judge(results, verdicts)
    for scenario in results.get("scenarios", {}).values():
        rule.judge(scenario, rule.of_scenario(scenario, values, results.get("timeline"), is_fuzzy=is_fuzzy))
    if history := results.get("record_history"):
        series = history["values"]
        dated = [{id: own[place] for id, own in series.items()} for place in range(len(history["dates"]))]
        judged = [rule.judged(rule.of_points(points, is_fuzzy=is_fuzzy)) for points in dated]
        history["judged"] = {id: [one["judged"][id] for one in judged] for id in rule.ids if id in series}
        history["overall"] = [one["verdict"]["overall"] for one in judged]
    for variation in results["robustness"]["variations"] if "robustness" in results else ():
        _judge_variation(study, rule, variation)


def _judge_variation(study: Study, rule: Rule, variation: VariationResults) -> None:
    figures = variation["figures"] or {}
    verdicts: dict[str, str | None] = {
        id: rule.of_figures(id, {"point": one["point"], "fuzzy": one["fuzzy"]}) if (one := figures.get(id)) else None
        for id in rule.ids
    }
    rule.judge(variation, rule.over_time(verdicts, None) if study.timeline else verdicts)


def add_rounded_judgements(study: Study, results: RoundedResults) -> None:
    """Judge an earlier rounded edition in memory, from the verdicts and the crossings that it holds."""
    if not is_earlier(results):
        return
    every = rounded_by_id(results)
    rule = Rule(study, placed={id for section in SECTIONS for id, one in results[section].items() if "risk" in one})
    crossings = results["timeline"]["crossings"] if "timeline" in results else {}
    verdicts: dict[str, str | None] = {}
    for id in rule.ids:
        own, passed = every.get(id, {}), {name for name, time in crossings.get(id, {}).items() if time is not None}
        by_limits = [own["verdict"][figure] for figure in rule.figures] if "verdict" in own else []
        by_matrix = [own["risk"][figure]["verdict"] for figure in rule.figures] if "risk" in own else []
        in_time = passed and ("intolerable" if passed == crossings[id].keys() else "tolerable")
        verdicts[id] = worst([*by_limits, *by_matrix, in_time or None])
    rule.judge(results, verdicts)
    for scenario in results["scenarios"].values():
        stored = scenario.get("verdicts", {})
        rule.judge(scenario, {id: surely_worst([stored.get(id), None]) for id in rule.ids})
