"""Where one event's value came from in a run."""

import math
from collections.abc import Mapping
from typing import Any

from elicitation.masses import bar_of
from elicitation.models import Rating
from elicitation.questions import question_for
from elicitation.ratings import ratings_behind
from engine.judgement.pooling import rating_shape
from engine.study.schema import Event
from engine.study.sources import value_in_words
from engine.tracing.events import event_steps
from presentation.analysis import Analysis
from presentation.answers import in_words
from presentation.charts.plots import pooled_shape
from presentation.sections.outcomes import card
from studies.access import sees_experts
from studies.models import Run
from studies.revisions import document_at
from studies.runs.cause_page import membership
from studies.runs.traces import level_choice, model_of, users_of


def derivation(
    run: Run, analysis: Analysis, event: Event, seat_names: Mapping[str, str], level: str = ""
) -> dict[str, Any]:
    file = analysis.file
    shown: dict[str, Any] = {"card": card(analysis, event.id), "source": value_in_words(event, file.time_unit)}
    shown |= level_choice(analysis, level) | {"users": users_of(analysis, event.id)}
    shown["steps"] = event_steps(model_of(analysis), event, seat_names, shown["level"])
    shown["own_point"] = shown["card"].get("prior", shown["card"]["point"])
    shown["membership"] = membership(analysis, event.id)
    shown["same_as"] = file.elements.get(event.same_as or "")
    if event.records:
        totals = {key: math.fsum(getattr(record, key) for record in event.records) for key in ("count", "out_of")}
        shown["record_totals"] = totals
    if event.ratings is None and event.masses is None:
        return shown
    document = document_at(run.study, run.revision_number)
    key = next(stored["key"] for stored in document["events"] if stored["id"] == event.id)
    question = question_for(key, event, file.terms)
    shown |= {"question": question, "quantity": question.quantity, "method": file.method}
    if event.masses is not None:
        result = analysis.results["events"][event.id]
        shown["combined"] = bar_of(result["belief"], 1 - result["plausibility"])
    if not sees_experts(run.study):
        return shown | _pooled_steps(analysis, event)
    stored = ratings_behind(run.study.panel, question, run.last_rating_id)
    steps = _rating_steps if event.masses is None else _mass_steps
    return shown | steps(analysis, event, stored, seat_names)


def _pooled_steps(analysis: Analysis, event: Event) -> dict[str, Any]:
    if event.masses is not None:
        return {"is_pooled": True}
    return {"is_pooled": True, "shapes": pooled_shape(analysis.results["events"][event.id]["aggregate"])}


def _mass_steps(
    analysis: Analysis, event: Event, stored: Mapping[str, Rating], seat_names: Mapping[str, str]
) -> dict[str, Any]:
    reliabilities = {one.id: 1.0 if one.reliability is None else one.reliability for one in analysis.file.experts}
    rows = [
        {
            "name": seat_names.get(expert, expert),
            "given": bar_of(mass.occurs, mass.does_not),
            "reliability": reliabilities[expert],
            "discounted": bar_of(reliabilities[expert] * mass.occurs, reliabilities[expert] * mass.does_not),
            "stored": stored.get(expert),
        }
        for expert, mass in (event.masses or {}).items()
    ]
    return {
        "masses": rows,
        "is_discounted": any(row["reliability"] != 1 for row in rows),
        "conflict_warnings": [
            one
            for one in analysis.results["warnings"]
            if (one["code"], one["where"]) == ("conflict", f"events.{event.id}")
        ],
    }


def _rating_steps(
    analysis: Analysis, event: Event, stored: Mapping[str, Rating], seat_names: Mapping[str, str]
) -> dict[str, Any]:
    file, result, given = analysis.file, analysis.results["events"][event.id], event.ratings or {}
    shapes = {expert: rating_shape(rating, file.terms, file.method, event.range) for expert, rating in given.items()}
    ratings = [
        {
            "name": seat_names.get(expert, expert),
            "words": in_words(rating, file.terms, event.unit),
            "shape": shapes[expert],
            "weight": analysis.results["experts"][expert]["weight"],
            "share": result["shares"].get(expert),
            "stored": stored.get(expert),
        }
        for expert, rating in given.items()
    ]
    return {"ratings": ratings, "shapes": pooled_shape(result["aggregate"], list(filter(None, shapes.values())))}
