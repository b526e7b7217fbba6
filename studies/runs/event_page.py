"""Where one event's value came from in a run."""

import math
from collections.abc import Mapping
from typing import Any

from elicitation.masses import bar_of
from elicitation.models import Rating
from elicitation.questions import question_for
from elicitation.ratings import ratings_behind
from engine.judgement.pooling import rating_shape
from engine.results import before_factor, from_source
from engine.study.events import Event
from engine.study.schema import CommonCause
from engine.study.sources import value_in_words
from engine.tracing.events import event_steps
from engine.tracing.panel import mass_shares, weights_of
from engine.tracing.records import update_of
from presentation.analysis import Analysis
from presentation.answers import in_words
from presentation.charts.marks import is_fuzzy
from presentation.charts.plots import pooled_shape
from presentation.sections.common_causes import MODELS, factors_in_words, member_point, parts_by_size, parts_of_group
from studies.access import sees_experts
from studies.models import Run
from studies.revisions import document_at
from studies.runs.traces import card_with_span, level_choice, model_of, users_of

_MOST_PARTS = 40


def explanation(analysis: Analysis, cause: CommonCause, chosen: str = "") -> dict[str, Any]:
    """Lead from Q to the value of each part, and most fully to that of the `chosen` one."""
    parts = parts_of_group(analysis, cause)
    sizes = {
        size: {**parts[ids[0]], "size": size, "count": len(ids), "worked": _worked(cause, size)}
        for size, ids in parts_by_size(analysis, cause).items()
    }
    shown = {
        "cause": cause,
        "model": MODELS[cause.model],
        "q": member_point(analysis, cause),
        "members": [analysis.element(name) for name in cause.members],
        "factors": factors_in_words(cause),
        "sizes": list(sizes.values()),
        "is_fuzzy": any(map(is_fuzzy, parts.values())),
    }
    if chosen:
        failed = [analysis.element(name) for name in analysis.parts[chosen].members]
        shown["chosen"] = sizes[len(failed)] | {"element": analysis.element(chosen), "failed": failed}
    return shown


def membership(analysis: Analysis, event_id: str) -> dict[str, Any] | None:
    """List the parts that fail an event, if it is a member of a group."""
    cause = analysis.file.cause_of.get(event_id)
    if cause is None:
        return None
    holding = [(name, one) for name, one in parts_of_group(analysis, cause).items() if event_id in one["members"]]
    rows = [{**one, "element": analysis.element(name)} for name, one in holding[:_MOST_PARTS]]
    return {"cause": cause, "rows": rows, "hidden": len(holding) - len(rows)}


def _worked(cause: CommonCause, size: int) -> str:
    """Write the formula of x(k) with the group's numbers in it.

    >>> _worked(CommonCause(model="mgl", members=("A", "B", "C"), factors=(0.1, 0.3)), 2)
    '0.1 × (1 − 0.3) / 2'
    >>> _worked(CommonCause(model="alpha", members=("A", "B"), factors=(0.95, 0.05)), 2)
    '2 × 0.05 / (1 × (1 × 0.95 + 2 × 0.05))'
    """
    factors, ways = [f"{factor:.12g}" for factor in cause.factors], math.comb(len(cause.members) - 1, size - 1)
    if cause.model == "beta":
        return f"1 − {factors[0]}" if size == 1 else factors[0]
    if cause.model == "mgl":
        product = " × ".join([*factors[: size - 1], *(f"(1 − {beyond})" for beyond in factors[size - 1 : size])])
        return f"{product} / {ways}"
    total = " + ".join(f"{each} × {factor}" for each, factor in enumerate(factors, 1))
    return f"{size} × {factors[size - 1]} / ({ways} × ({total}))"


def derivation(
    run: Run, analysis: Analysis, event: Event, seat_names: Mapping[str, str], level: str = ""
) -> dict[str, Any]:
    file = analysis.file
    shown: dict[str, Any] = {
        "card": card_with_span(analysis, event.id),
        "source": value_in_words(event.model_copy(update={"factor": None}), file.time_unit),
    }
    shown |= level_choice(analysis, level) | {"users": users_of(analysis, event.id)}
    shown["steps"] = event_steps(model_of(analysis), event, seat_names, shown["level"])
    shown["own_point"] = from_source(analysis.results["events"][event.id])
    shown["plain"] = before_factor(analysis.results["events"][event.id])
    shown["membership"] = membership(analysis, event.id)
    shown["same_as"] = file.elements.get(event.same_as or "")
    if event.records:
        shown["update"] = update_of(model_of(analysis), event)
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
    shares = mass_shares(event, analysis.file, weights_of(analysis.results))
    rows = [
        {
            "name": seat_names.get(expert, expert),
            "weight": analysis.results["experts"][expert]["weight"],
            "share": shares.get(expert),
            "abstains": not (mass.occurs or mass.does_not),
            "given": bar_of(mass.occurs, mass.does_not),
            "reliability": reliabilities[expert],
            "discounted": bar_of(reliabilities[expert] * mass.occurs, reliabilities[expert] * mass.does_not),
            "stored": stored.get(expert),
        }
        for expert, mass in (event.masses or {}).items()
    ]
    return {
        "masses": rows,
        "is_averaged": analysis.file.method.combination == "average",
        "is_weighted": any(row["weight"] for row in rows if not row["abstains"]),
        "is_discounted": any(row["reliability"] != 1 for row in rows),
        "conflict_warnings": [
            one
            for one in analysis.results["warnings"]
            if one["code"] in ("conflict", "outside-panel") and one["where"] == f"events.{event.id}"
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
