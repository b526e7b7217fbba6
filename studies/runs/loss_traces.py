"""The derivations that are of no one element: a total loss, its curve, and a measure."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, QueryDict

from engine.results import TotalLoss
from engine.tracing import losses, measures
from engine.tracing.model import Model
from presentation.analysis import Analysis
from presentation.words import DECIDING_NAMES

Page = dict[str, Any]


def _total_in(model: Model, query: QueryDict) -> TotalLoss:
    whole = next((one for one in model.results["expected_loss"] if one["unit"] == query.get("unit")), None)
    if whole is None:
        raise Http404
    return whole


def _judged_by(model: Model) -> str:
    return DECIDING_NAMES[model.study.method.judge_by]


def _total(analysis: Analysis, model: Model, query: QueryDict, level: int) -> Page:
    whole = _total_in(model, query)
    steps = losses.total_loss_steps(model, whole, level) + losses.total_verdict_steps(model, whole, _judged_by(model))
    has_curve = bool(whole.get("curves", {}).get("worst"))
    return {"title": "Expected loss", "unit": whole["unit"], "steps": steps, "value": whole, "has_curve": has_curve}


def _curve(analysis: Analysis, model: Model, query: QueryDict, level: int) -> Page:
    if "curves" not in (whole := _total_in(model, query)):
        raise Http404
    own = losses.total_of(model, whole)
    return {
        "title": f"Loss curve ({own.name})",
        "lede": f"How {'often' if own.per else 'likely it is that'} each loss is reached or passed.",
        "unit": own.per,
        "steps": losses.curve_steps(model, whole, _judged_by(model)),
    }


def _in_scenario(analysis: Analysis, model: Model, query: QueryDict, level: int) -> Page:
    criterion, id = analysis.loss_criteria.get(query.get("key", "")), query.get("scenario", "")
    found = model.results.get("scenarios", {}).get(id)
    if not criterion or not found or "timeline" in found:
        raise Http404
    name = next(one.name for one in model.study.scenarios if one.id == id)
    steps = losses.scenario_loss_steps(model, criterion, id, found)
    return {"title": f"{criterion.name} in the scenario “{name}”", "unit": criterion.unit, "steps": steps}


def _measure(analysis: Analysis, model: Model, query: QueryDict, level: int) -> Page:
    measure = next((one for one in model.study.measures if one.id == query.get("measure")), None)
    if not measure or not model.study.appraisal or measure.id not in model.results.get("measures", ()):
        raise Http404
    return {
        "title": measure.name,
        "lede": "What this measure costs and is worth, taken alone. Beside others it may be worth less.",
        "steps": measures.measure_steps(model, measure, model.study.appraisal, _judged_by(model)),
    }


# By the address's `of`. Each raises Http404 if the run has no such figure. A page with a `value` has cuts to choose.
OF_LOSSES: dict[str, Callable[[Analysis, Model, QueryDict, int], Page]] = {
    "total-loss": _total,
    "curve": _curve,
    "judged-loss": _in_scenario,
    "measure": _measure,
}
