"""A study and its results with the panel reduced to one voice, for readers who may not see single experts.

This module does not load Numba.
"""

import math
from typing import Any

from engine.evaluation.ranking import ranks
from engine.judgement.masses import combine
from engine.study.criteria import VERDICTS, result_verdict
from engine.study.parts import as_document
from engine.study.schema import Event, Mass, Method, Study

PANEL = "PANEL"
Document = dict[str, Any]


def pooled(study: Study, results: Document) -> tuple[Document, Document]:
    """The pooled study file, and its results.

    They are those of an analysis of that file, and what only the whole panel could show: `robustness`, `leverage`,
    and where it is split or in conflict. The given results are not changed, but share their other parts with these.
    """
    document = as_document(study)
    results = results | {"events": dict(results["events"])}
    for event, entry in zip(study.events, document["events"], strict=True):
        entry.pop("rationales", None)
        if event.ratings is not None:
            figures = results["events"][event.id]
            entry["ratings"] = {PANEL: list(figures["aggregate"])}
            results["events"][event.id] = figures | {"shares": {PANEL: 1.0}, "agreement": None}
        elif event.masses is not None:
            del entry["masses"]
            entry |= _pooled_masses(event, study)
    has_panel = any(event.ratings or event.masses for event in study.events)
    document["experts"] = [{"id": PANEL, "label": "The panel, pooled"}] if has_panel else []
    method = {key: value for key, value in document["method"].items() if key not in ("pairwise", "calibration")}
    document["method"] = method | {"weighting": "equal", "profile_scores": Method().profile_scores}
    results |= {
        "experts": {PANEL: {"weight": 1.0}} if has_panel else {},
        "weighting": {"method": "equal"},
        "warnings": [one for one in results["warnings"] if one["code"] != "inconsistent-comparisons"],
        "pooled": True,
    }
    if "robustness" in results:
        results["robustness"] = _pooled_robustness(results["robustness"])
    if "leverage" in results:
        results["leverage"] = {id: _ranked(rows) for id, rows in results["leverage"].items()}
    if "monte_carlo" in results and _samples_experts(study, results["monte_carlo"]["sampled"]):
        results["monte_carlo"] = results["monte_carlo"] | {"results": {}, "withheld": True}
    return document, results


def _samples_experts(study: Study, sampled: list[str]) -> bool:
    """Samples are drawn expert by expert, so a histogram has a hump for each answer, as large as its share."""
    ids = set(sampled)
    return any(one.ratings or one.masses for one in (study.valued(event) for event in study.events if event.id in ids))


def _pooled_masses(event: Event, study: Study) -> Document:
    combined = combine(event, study.experts, study.method.combination)
    mass = Mass(occurs=combined.belief, does_not=min(combined.does_not, 1.0))
    again = combine(event.model_copy(update={"masses": {PANEL: mass}}), (), "yager")
    if math.isclose(again.plausibility, combined.plausibility, rel_tol=1e-11):
        return {"masses": {PANEL: as_document(mass)}}
    # A tiny "don't know" is lost when it is written as what is left of 1. The same interval as a shape keeps it.
    return {"probability": [combined.belief, combined.belief, combined.plausibility, combined.plausibility]}


def _pooled_robustness(robustness: Document) -> Document:
    left_out = [one["figures"] for one in robustness["variations"] if one["kind"] == "without"]
    computed = [figures for figures in left_out if figures is not None]
    return robustness | {
        "variations": [one for one in robustness["variations"] if one["kind"] != "without"],
        "without_one": {
            id: _range(base, [figures[id] for figures in computed])
            for id, base in robustness["base"].items()
            if computed
        },
        "without_one_skipped": len(left_out) - len(computed),
    }


def _range(base: Document, figures: list[Document]) -> Document:
    verdicts = set(filter(None, map(result_verdict, figures)))
    return {
        "count": len(figures),
        **{key: [min(one[key] for one in figures), max(one[key] for one in figures)] for key in ("point", "fuzzy")},
        "verdicts": sorted(verdicts, key=VERDICTS.index),
        "leader_changes": any(one["leaders"][:1] != base["leaders"][:1] for one in figures),
    }


def _ranked(rows: list[Document]) -> list[Document]:
    places = ranks(row["swing"] for row in rows)
    return [{"event": row["event"], "rank": rank} for row, rank in zip(rows, places, strict=True)]
