"""Where one event's value came from in a run."""

import json
from collections.abc import Mapping
from typing import Any

from elicitation.answers import in_words
from elicitation.questions import quantity_of, question_for
from elicitation.ratings import ratings_as_of
from engine.judgement.pooling import rating_shape
from engine.study.schema import Event
from studies.dashboard import charts, sections
from studies.dashboard.wording import value_source
from studies.models import Run
from studies.runs.reading import Analysis


def derivation(run: Run, analysis: Analysis, event: Event, seat_names: Mapping[str, str]) -> dict[str, Any]:
    file = analysis.file
    shown = {"card": sections.card(analysis, event.id), "source": value_source(event, file.time_unit)}
    if event.ratings is None:
        return shown
    document = json.loads(run.study.revisions.get(number=run.revision_number).document)
    key = next(stored["key"] for stored in document["events"] if stored["id"] == event.id)
    question = question_for(key, event, file.terms)
    stored = ratings_as_of(run.study.panel, question.meaning, run.last_rating_id)
    result = analysis.by_id[event.id]
    shapes = {
        expert: rating_shape(rating, file.terms, file.method, event.range) for expert, rating in event.ratings.items()
    }
    axis = charts.linear_axis(max([0.01, *(shape[3] for shape in shapes.values() if shape)]))
    ratings = [
        {
            "name": seat_names.get(expert, expert),
            "words": in_words(rating, file.terms, event.unit),
            "shape": shapes[expert],
            "points": charts.trapezoid_points(shape, axis) if (shape := shapes[expert]) else "",
            "weight": analysis.results["experts"][expert]["weight"],
            "share": result["shares"].get(expert),
            "stored": stored.get(expert),
        }
        for expert, rating in event.ratings.items()
    ]
    pooled = charts.trapezoid_points(result["aggregate"], axis)
    return shown | {
        "question": question,
        "quantity": quantity_of(question),
        "ratings": ratings,
        "axis": axis,
        "pooled_points": pooled,
        "method": file.method,
    }
