"""Which derivation an address asks for, and the words around its steps."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, QueryDict

from engine.results import Value, VariationResults, expected_loss_of
from engine.study.events import Event
from engine.study.gates import GATE_TYPES, Gate
from engine.study.parts import Element
from engine.study.schema import EventTree, Group, Outcome, Threat
from engine.tracing import cut_sets, importance, losses, panel, ranges, results, risk, scenarios
from engine.tracing.model import Model, is_fuzzy
from presentation.analysis import Analysis
from presentation.answers import in_words
from presentation.sections.conditions import is_condition
from presentation.sections.drivers import path_in_words
from presentation.sections.outcomes import card
from presentation.sections.panel_span import span_sentence
from presentation.sections.variation_figures import own_figures, variations_of
from presentation.values import leads_with_fuzzy
from presentation.words import DECIDING_NAMES
from studies.runs.loss_traces import OF_LOSSES

Page = dict[str, Any]


def variation_page(analysis: Analysis, id: str, place: str, seat_names: Mapping[str, str]) -> Page:
    """Explain one variation. `place` counts the result's variations from 1, as the dashboard lists them."""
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
        "judged_by": DECIDING_NAMES[analysis.file.method.judge_by] if id in analysis.results["judged"] else "",
        "thresholds": analysis.thresholds(id),
        "variations": [own_figures(analysis, id), varied],
    }


def _change(analysis: Analysis, variation: VariationResults, expert: str) -> str:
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
    """Explain how far one event's answers move a result. A pooled run has no such figures, which tell answers."""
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


_MOST_FIXED = 24
_MOST_USERS = 20


def model_of(analysis: Analysis) -> Model:
    """Give the tracer's model of a run, which is made once and kept for as long as the analysis is."""
    kept = vars(analysis)
    if "traced" not in kept:
        kept["traced"] = Model(analysis.file, analysis.results, is_earlier=analysis.is_earlier)
    model: Model = kept["traced"]
    return model


def level_choice(analysis: Analysis, typed: str) -> Page:
    """Choose the level whose cut is worked out beside the support and the core: by default the middle one."""
    count = analysis.file.method.alpha_levels
    levels = {str(level): level / (count - 1) for level in range(count)}
    level = int(typed) if typed in levels else count // 2
    return {"level": level, "levels": list(enumerate(levels.values())), "opened": f"cut-{typed}"}


def trace_page(analysis: Analysis, query: QueryDict, seat_names: Mapping[str, str]) -> Page:
    """Work out the derivation that the query asks for. Raises Http404 if the run has no such figure."""
    model, id, choice = model_of(analysis), query.get("id", ""), level_choice(analysis, query.get("level", ""))
    subject = query.get("of", "")
    if subject == "weights":
        return _weights(model, seat_names)
    if subject in OF_LOSSES:
        page = OF_LOSSES[subject](analysis, model, query, choice["level"])
        return page | _if_fuzzy(page["value"], choice) if "value" in page else page
    if subject == "unassigned":
        return _unassigned(analysis, model, id, choice)
    if id not in analysis.by_id:
        raise Http404
    element, figures = analysis.file.elements[id], analysis.by_id[id]
    page = {"element": element, "unit": figures.get("unit"), "is_aspect": True}
    if "scenario" in query:
        return page | _in_scenario(model, id, query.get("scenario", ""), choice)
    if subject == "importance" and (event := query.get("event", "")) in (figures.get("importance") or {}):
        steps = importance.importance_steps(model, id, event)
        return page | {"title": f"Importance of {analysis.name_of(event)}", "steps": steps}
    if subject == "variation":
        return page | variation_page(analysis, id, query.get("variation", ""), seat_names)
    if subject == "leverage":
        return page | leverage_page(analysis, id, query.get("event", ""), seat_names)
    if subject == "cut-sets" and figures.get("cut_sets"):
        title = "Cut sets" if isinstance(element, Gate) else "Sequences"
        return page | {"title": title, "steps": cut_sets.cut_set_steps(model, id)}
    if subject == "barrier" and (barrier := query.get("barrier", "")) in figures.get("barriers", ()):
        return page | {
            "title": f"The worth of the barrier “{analysis.name_of(barrier)}”",
            "lede": "Two side calculations on the points, with it replaced wherever it is used.",
            "steps": results.barrier_steps(model, id, barrier),
        }
    if subject == "loss" and isinstance(element, Outcome):
        if (unit := query.get("unit") or next(iter(element.all_losses), "")) not in element.all_losses:
            raise Http404
        loss, steps = expected_loss_of(figures, unit), losses.loss_steps(model, element, unit, choice["level"])
        return page | {"title": "Expected loss", "unit": loss["unit"], "steps": steps} | _if_fuzzy(loss, choice)
    if subject not in ("", "parts") or id not in model.formulas:
        raise Http404
    fixed = dict.fromkeys(query.getlist("with"), 1.0) | dict.fromkeys(query.getlist("without"), 0.0)
    if fixed:
        return page | _with_fixed(model, id, fixed)
    if id in analysis.file.cause_of:
        return page | {"title": "From its common-cause parts", "steps": results.result_steps(model, id, 0)}
    return page | _result(analysis, model, element, choice["level"]) | _if_fuzzy(figures, choice)


def _if_fuzzy(figures: Value, choice: Page) -> Page:
    return choice if is_fuzzy(figures) and "point_bounds" not in figures else {}


def _result(analysis: Analysis, model: Model, element: Element, level: int) -> Page:
    id, tree = element.id, analysis.file.tree_of.get(element.id, element)
    barriers = analysis.by_id[id].get("barriers", ())
    return {
        "title": element.name,
        "is_aspect": False,
        "lede": _what_it_is(model, element),
        "path": path_in_words(analysis, getattr(element, "path", ())),
        "card": card_with_span(analysis, id),
        "steps": results.result_steps(model, id, level)
        + ranges.span_steps(model, id)
        + risk.verdict_steps(model, id, DECIDING_NAMES[analysis.file.method.judge_by])
        + results.other_steps(model, id),
        "users": users_of(analysis, id),
        "sets": "cut sets" if isinstance(element, Gate) else "sequences",
        "barriers": [analysis.element(one) for one in barriers if not is_condition(analysis, one)],
        "loss_units": list(element.all_losses) if isinstance(element, Outcome) else [],
        "open_tree": tree.id if tree.id in analysis.results.get("unassigned", ()) else "",
    }


def _unassigned(analysis: Analysis, model: Model, id: str, choice: Page) -> Page:
    tree, value = analysis.file.elements.get(id), analysis.results.get("unassigned", {}).get(id)
    if value is None or not isinstance(tree, EventTree):
        raise Http404
    return {
        "title": f"Branches of “{tree.name}” without an outcome",
        "lede": "No limit and no severity applies to them, so the study is not fully judged.",
        "unit": value.get("unit"),
        "steps": results.unassigned_steps(model, tree, choice["level"]),
    } | _if_fuzzy(value, choice)


def card_with_span(analysis: Analysis, id: str) -> Page:
    return {**card(analysis, id), "span": span_sentence(analysis, id)}


def users_of(analysis: Analysis, id: str) -> list[Element]:
    """List the first few results that take this one as an input."""
    return [analysis.file.elements[one] for one in model_of(analysis).users.get(id, ())[:_MOST_USERS]]


def _what_it_is(model: Model, element: Element) -> str:
    if isinstance(element, Gate):
        looks_back = " An input from the time step before counts as not occurring here."
        meaning = GATE_TYPES[element.type].meaning.format(k=element.k)
        return meaning + looks_back * any("previous " in one for one in element.steps)
    if isinstance(element, Threat):
        return "A threat: its initiator, and the failure of each barrier on its path."
    if isinstance(element, EventTree):
        return "The top event of a bow-tie: all of its threats together."
    if isinstance(element, Group):
        return "A group: all of its outcomes together."
    tree = model.study.tree_of[element.id]
    return f"An outcome of “{tree.name}”: {'any threat' if tree.threats else 'its initiator'}, and then its path."


def _with_fixed(model: Model, id: str, fixed: Mapping[str, float]) -> Page:
    known = (one in model.formulas or one in model.figures or one in model.draws for one in fixed)
    if len(fixed) > _MOST_FIXED or not all(known) or id in fixed:
        raise Http404
    words = "; ".join(f"{model.name_of(one)} at {value:g}" for one, value in fixed.items())
    return {
        "title": f"With {words}",
        "lede": "A side calculation on the points. It is not the study's result.",
        "steps": results.fixed_steps(model, id, fixed),
    }


def _in_scenario(model: Model, id: str, name: str, choice: Page) -> Page:
    scenario = next((one for one in model.study.scenarios if one.id == name), None)
    if scenario is None:
        raise Http404
    page = {"title": f"In the scenario “{scenario.name}”"}
    found = model.results.get("scenarios", {}).get(name)
    if found is None:
        reasons = [one["message"] for one in model.results["warnings"] if one["where"] == f"scenarios.{name}"]
        return page | {"lede": "This run could not work out the scenario, so it has no figures.", "reasons": reasons}
    if id not in found.get("values", (id,)):
        raise Http404
    return page | {"steps": scenarios.scenario_steps(model, id, scenario, choice["level"])} | choice


def _weights(model: Model, seat_names: Mapping[str, str]) -> Page:
    page = {"title": "The panel's weights"}
    if model.results.get("pooled"):
        return page | {"lede": "The panel is confidential, so only the study's leads see its weights."}
    if not model.study.experts:
        return page | {"lede": "This run has no experts."}
    return page | {"steps": panel.weight_steps(model, seat_names)}
