"""A study and its results with the panel reduced to one voice, for readers who may not see single experts.

This module does not load Numba.
"""

import math
from collections.abc import Mapping

from engine.evaluation.ranking import ranks
from engine.results import (
    PANEL,
    EventResult,
    MonteCarloResults,
    Results,
    Robustness,
    SamePlan,
    SampleSummary,
    Swing,
    VariationResults,
    VariedResult,
    WithoutOne,
)
from engine.results.markers import for_reviewers
from engine.results.verdicts import gravity, same_plan, verdicts_met
from engine.study.events import Event, Mass
from engine.study.panel import raw_weights
from engine.study.parts import Document, as_document
from engine.study.schema import Method, Study
from engine.study.sources.masses import averaged, combine


def pooled(study: Study, results: Results) -> tuple[Document, Results]:
    """Make the pooled study file, and its results.

    They are those of an analysis of that file, and what only the whole panel could show: `robustness`, `leverage`,
    and where it is split or in conflict. The given results are not changed, but share some parts with these.
    """
    has_panel = any(event.ratings or event.masses for event in study.events)
    # The markers on the types say what stays. What follows adds only figures that tell of no single expert.
    shown = for_reviewers(Results, results) | {"pooled": True}
    if has_panel:
        shown["experts"] = {PANEL: {"weight": 1.0}}
    if study.method.combination == "average":
        # It is then the gap between two single answers.
        shown["events"] = {id: _without_conflict(one) for id, one in shown["events"].items()}
    if "robustness" in shown:
        shown["robustness"] = _with_ranges(shown["robustness"], results["robustness"])
        left_out = [one for one in results["robustness"]["variations"] if one["kind"] == "without"]
        if same := same_plan(results, left_out):
            shown["robustness"]["without_one_recommended"] = for_reviewers(SamePlan, same)
    if "leverage" in shown:
        shown["leverage"] = {id: _ranked(rows) for id, rows in results["leverage"].items()}
    if "monte_carlo" in shown:
        shown["monte_carlo"] = _with_samples(study, shown["monte_carlo"], results["monte_carlo"])
    return _pooled_file(study, results, has_panel), shown


def _without_conflict(event: EventResult) -> EventResult:
    if "conflict" in event:
        event = event.copy()
        del event["conflict"]
    return event


def _pooled_file(study: Study, results: Results, has_panel: bool) -> Document:
    document: Document = as_document(study)
    weights = raw_weights(study)
    for event, entry in zip(study.events, document["events"], strict=True):
        entry.pop("rationales", None)
        if event.ratings is not None:
            entry["ratings"] = {PANEL: list(results["events"][event.id]["aggregate"])}
        elif event.masses is not None:
            del entry["masses"]
            entry |= _pooled_masses(event, study, weights)
    document["experts"] = [{"id": PANEL, "label": "The panel, pooled"}] if has_panel else []
    method = {key: value for key, value in document["method"].items() if key not in ("pairwise", "calibration")}
    document["method"] = method | {"weighting": "equal", "profile_scores": Method().profile_scores}
    return document


def _pooled_masses(event: Event, study: Study, weights: Mapping[str, float]) -> Document:
    combined = combine(event, study, weights)
    mass = Mass(occurs=combined.belief, does_not=min(combined.does_not, 1.0))
    again = averaged([(mass, 1.0)])
    if math.isclose(again.plausibility, combined.plausibility, rel_tol=1e-11):
        return {"masses": {PANEL: as_document(mass)}}
    # A tiny "don't know" is lost when it is written as what is left of 1. The same interval as a shape keeps it.
    return {"probability": [combined.belief, combined.belief, combined.plausibility, combined.plausibility]}


def _with_ranges(shown: Robustness, full: Robustness) -> Robustness:
    """Add each result's range over the variations that leave out an expert."""
    left_out = [one for one in full["variations"] if one["kind"] == "without"]
    computed = [one for one in left_out if one["figures"] is not None]
    ranges = {
        id: for_reviewers(WithoutOne, _range(id, base, computed)) for id, base in full["base"].items() if computed
    }
    overall = sorted({one["verdict"]["overall"] for one in computed}, key=gravity)
    skipped = len(left_out) - len(computed)
    return shown | {"without_one": ranges, "without_one_skipped": skipped, "without_one_overall": overall}


def _range(id: str, base: VariedResult, variations: list[VariationResults]) -> WithoutOne:
    varied = [figures[id] for one in variations if (figures := one["figures"])]
    points, fuzzy_values = [one["point"] for one in varied], [one["fuzzy"] for one in varied]
    return {
        "count": len(varied),
        "point": [min(points), max(points)],
        "fuzzy": [min(fuzzy_values), max(fuzzy_values)],
        "verdicts": verdicts_met(id, variations),
        "leader_changes": any(one["leaders"][:1] != base["leaders"][:1] for one in varied),
    }


def _ranked(rows: list[Swing]) -> list[Swing]:
    places = ranks(row["swing"] for row in rows)
    return [for_reviewers(Swing, row | {"rank": rank}) for row, rank in zip(rows, places, strict=True)]


def _with_samples(study: Study, shown: MonteCarloResults, full: MonteCarloResults) -> MonteCarloResults:
    """Add the summaries of the samples, unless experts' answers were among what was drawn."""
    sampled = set(full["sampled"])
    if any(one.ratings or one.masses for one in (study.valued(event) for event in study.events if event.id in sampled)):
        return shown | {"withheld": True}
    return shown | {"results": {id: for_reviewers(SampleSummary, one) for id, one in full["results"].items()}}
