"""The steps to an event's importance for a result."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from engine.results import CutSets, Measure, Measures
from engine.study.schema import Group
from engine.tracing.arithmetic import Line, Source, Step, Term, applied, number, total, worked, written
from engine.tracing.cut_sets import MOST_CUT_SETS
from engine.tracing.model import Model, is_fuzzy
from engine.tracing.solving import Logic, TooLargeToTraceError

_MOST_LEVELS = 101


def importance_steps(model: Model, id: str, event: str) -> list[Step]:
    """Trace the measures of one event for the result `id`."""
    result = model.by_id[id]
    stored, point = result["importance"][event], result["point"]
    # The run keeps the measures, from which P₀ and P₁ follow. Their own pages work them out from the tree.
    without = point / stored["rrw"] if stored["rrw"] else max(point - stored["reduction"], 0.0)
    within = without + stored["birnbaum"] if stored["raw"] is None or not point else stored["raw"] * point
    p, p0, p1 = map(number, (point, without, within))
    values = [
        Line("The event's own point", model.point(event), source=Source(event)),
        Line("P, the result's point", point, source=Source(id)),
        Line("P₀, with the event at 0", without, source=Source(id, ((event, 0.0),))),
        Line("P₁, with the event at 1", within, source=Source(id, ((event, 1.0),))),
    ]
    formulas: dict[Measure, tuple[str, str, Term]] = {
        "birnbaum": ("Birnbaum", "P₁ − P₀", p1 - p0),
        "reduction": ("Risk reduction", "P − P₀", p - p0),
        "criticality": ("Criticality", "(P − P₀) / P", (p - p0) / p),
        "raw": ("Risk achievement worth", "P₁ / P", p1 / p),
        "rrw": ("Risk reduction worth", "P / P₀", p / p0),
    }
    measures = [
        Line(
            name, None, formula, remark="Has no finite value." if key == "rrw" or not point else "None for a frequency."
        )
        if stored[key] is None
        else worked(name, formula, term, stored[key])
        for key, (name, formula, term) in formulas.items()
    ]
    is_mean = bool(model.timings) and len(Logic(model, id).tested) > 1
    note = "P, P₀ and P₁ are means over the cycle of the proof tests. " * is_mean + "Follow a name for its working."
    steps = [
        Step("inputs", "The result with and without the event", note, values),
        Step("measures", "The measures", "", measures),
    ]
    if stored.get("fussell_vesely") is not None and (cut_sets := result["cut_sets"]):
        steps.append(_from_cut_sets(cut_sets, event, stored))
    if stored["fwi"] is not None and is_fuzzy(result):
        steps.append(_fuzzy_index(model, id, event, stored["fwi"]))
    return steps


def _from_cut_sets(cut_sets: CutSets, event: str, stored: Measures) -> Step:
    share, count = "Σ P(cut sets with it) / Σ P(all cut sets)", "Σ 1/order of cut sets with it / number of cut sets"
    if cut_sets["count"] > min(len(cut_sets["listed"]), MOST_CUT_SETS):
        note = "These sums cover every cut set, which is more than are listed, so they cannot be repeated here."
        lines = [
            Line("Fussell–Vesely", stored["fussell_vesely"], share),
            Line("Structural", stored["structural"], count),
        ]
        return Step("cut-sets", "From the cut sets", note, lines)
    held = [one for one in cut_sets["listed"] if event in one["events"]]
    summed, orders = total(one["probability"] for one in held), total(number(1) / len(one["events"]) for one in held)
    lines = [
        worked("Fussell–Vesely", share, summed / cut_sets["sum"], stored["fussell_vesely"]),
        worked("Structural", count, orders / cut_sets["count"], stored["structural"]),
    ]
    return Step("cut-sets", "From the cut sets", f"It is in {len(held)} of the {cut_sets['count']}.", lines)


def _fuzzy_index(model: Model, id: str, event: str, figure: float) -> Step:
    title = "Fuzzy weighted index"
    note = "At each level, how far the lower and the upper end move when the event is set to 0."
    if model.study.method.alpha_levels <= _MOST_LEVELS:
        with suppress(TooLargeToTraceError):
            lines = list(_moves(model, id, event))
            last = worked(title, "their sum", total(line.value or 0.0 for line in lines), figure)
            if not last.is_unchecked:
                return Step("fwi", title, note, [*lines, last], is_folded=True)
    return Step("fwi", title, f"{note} It is too long or too fine to repeat here.", [Line(title, figure, "their sum")])


def _moves(model: Model, id: str, event: str) -> Iterator[Line]:
    """Work out, level by level, how far both ends move when the event is set to 0."""
    element, levels = model.study.elements[id], list(range(model.study.method.alpha_levels))
    tops: tuple[str, ...] = (id,)
    if isinstance(element, Group) and model.study.method.group_bounds == "sum" and model.formulas[id].kind == "sum":
        tops = element.outcomes
    ends = np.zeros((2, len(levels)))
    for top in tops:
        logic = Logic(model, top, [event])
        cuts = {one: np.array([model.cut(one, level) for level in levels]).T for one in logic.events}
        scale = model.study.scale_in(element, model.study.elements[top])
        for side, corner in enumerate(logic.corners(cuts, {event: 0.0})):
            ends[side] += scale * logic.values([top], {**corner, event: 0.0})[top]
    for (alpha, *stored), without in zip(model.by_id[id]["fuzzy"]["cuts"], ends.T.tolist(), strict=True):
        term = total(applied("abs", number(x) - y) for x, y in zip(stored, without, strict=True))
        yield worked(f"α = {written(alpha)}", "|Δ lower| + |Δ upper|", term)
