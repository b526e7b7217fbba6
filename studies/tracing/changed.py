"""The figures that come from analysing a changed study: what was changed, and the result before and after."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404

from elicitation.answers import in_words
from engine.study.schema import Event
from studies.dashboard.sections import leads_with_fuzzy
from studies.dashboard.variations import own_figures, variations_of
from studies.runs.reading import Analysis, Result

Page = dict[str, Any]


def variation_page(analysis: Analysis, id: str, place: str, seat_names: Mapping[str, str]) -> Page:
    """`place` counts the result's variations from 1, as the dashboard lists them."""
    robustness = analysis.results.get("robustness", {})
    if id not in robustness.get("base", ()):
        raise Http404
    variations = {str(number): one for number, one in enumerate(variations_of(analysis, id, seat_names), 1)}
    if place not in variations:
        raise Http404
    varied, stored = variations[place], robustness["variations"][int(place) - 1 : int(place)]
    return {
        "title": varied.words[:1].upper() + varied.words[1:],
        "lede": "The whole study was analysed again with this one change. It is not the study's result.",
        "change": _change(analysis, stored[0], varied.expert)
        if stored
        else "Each expert in turn is left out. The panel is confidential, so only the least and greatest are shown.",
        "answers": _answers_of(analysis, stored[0]["value"]) if varied.expert else [],
        "variations": [own_figures(analysis, id), varied],
    }


def _change(analysis: Analysis, variation: Result, expert: str) -> str:
    kind, value = variation["kind"], variation["value"]
    if expert:
        return f"The answers of {expert} are left out, and the other experts' are pooled again."
    setting, own = {
        "weights": ("weighting", analysis.file.method.weighting),
        "pooling": ("pooling rule", analysis.file.method.aggregation),
        "score": ("score", analysis.file.method.score),
    }[kind]
    # A pooled file has the settings of its one voice, which are not the study's.
    former = "" if analysis.results.get("pooled") else f", in place of “{own}”"
    return f"The {setting} is “{value}”{former}. The experts' answers are the same."


def _answers_of(analysis: Analysis, expert: str) -> list[tuple[str, str]]:
    return [
        (event.name, in_words(event.ratings[expert], analysis.file.terms, event.unit))
        for event in analysis.file.events
        if event.ratings and expert in event.ratings
    ]


def leverage_page(analysis: Analysis, id: str, event_id: str, seat_names: Mapping[str, str]) -> Page:
    """A pooled run has no such figures, since they would reveal single answers."""
    rows = (analysis.results.get("leverage") or {}).get(id) or ()
    row = next((one for one in rows if one["event"] == event_id and "swing" in one), None)
    event, result = analysis.file.elements.get(event_id), analysis.by_id[id]
    if row is None or not isinstance(event, Event):
        raise Http404
    fuzzy_first = leads_with_fuzzy(analysis, id)
    return {
        "title": f"Leverage of {event.name}",
        "lede": "The result was computed twice more with this one event changed. Neither is the study's result.",
        "change": f"“{event.name}” takes the lowest and then the highest of these answers, as if the whole panel had "
        "given it. Every other event keeps its pooled value.",
        "answers": [
            (seat_names.get(expert, expert), in_words(rating, analysis.file.terms, event.unit))
            for expert, rating in (event.ratings or {}).items()
        ],
        "leverage": row
        | {"figure": "fuzzy value" if fuzzy_first else "point"}
        | {"own": result["fuzzy"]["value"] if fuzzy_first else result["point"]},
    }
