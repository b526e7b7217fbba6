"""The steps to the values and the shares of a top gate's cut sets, or of another result's sequences."""

from dataclasses import replace

from engine.logic.formulas import Formula
from engine.results import CutSet
from engine.tracing.arithmetic import Line, Source, Step, number, product, scaled, total, worked
from engine.tracing.gates import MOST_INPUTS, lines_of
from engine.tracing.model import Model
from engine.tracing.proof_tests import timing_step
from engine.tracing.solving import Logic

MOST_CUT_SETS = 100
# No id holds a space.
_SET = "one set"


def cut_set_steps(model: Model, id: str) -> list[Step]:
    """Trace the listed cut sets or sequences of a result that has some."""
    cut_sets, is_gate = model.by_id[id]["cut_sets"], id in model.results["gates"]
    assert cut_sets is not None
    noun, value = "cut set" if is_gate else "sequence", "frequency" if model.is_frequency(id) else "probability"
    listed = {f"{noun.capitalize()} {n}": one for n, one in enumerate(cut_sets["listed"][:MOST_CUT_SETS], start=1)}
    events, whole = dict.fromkeys(event for one in listed.values() for event in one["events"]), cut_sets["sum"]
    inputs = [
        Line(model.name_of(one), model.point(one), source=None if one in model.draws else Source(one)) for one in events
    ]
    products = [line for name, one in listed.items() for line in _product(model, id, name, one)]
    summed = total(one["probability"] for one in listed.values())
    if cut_sets["count"] == len(listed):
        sums = [worked("Sum of all", "", summed, whole)]
    else:
        remark = "The run added up the others without listing them."
        sums = [worked(f"Sum of these {len(listed)}", "", summed), Line("Sum of all", whole, remark=remark)]
    shares = [
        worked(
            f"{name}: share", f"its {value} / the sum", number(one["probability"]) / whole, one.get("fussell_vesely")
        )
        for name, one in listed.items()
        if whole
    ]
    overlap = f"Where {noun}s can occur together, their sum is more than the result's point."
    if cut_sets["count"] == 1:
        overlap = f"There is only one {noun}, so the sum is its {value}."
    if not is_gate:
        overlap += " A sequence names only what occurs, so the chance that a barrier holds is not in it."
    how, timings = "Events are independent, so their points multiply.", []
    if any(_is_tied(model, one) for one in listed.values()):
        how = "The points multiply. Several proof-tested events take a factor too, for the mean over their cycle."
        timings = [timing_step(model, [one for one in events if one in model.timings])]
    return [
        Step("inputs", "Their events", "Follow a name to see where its value came from.", inputs, is_folded=True),
        *timings,
        Step("products", f"Each {noun}'s {value}", how, products),
        Step("sum", "Their sum", overlap, [*sums, Line("The result's point", model.point(id), source=Source(id))]),
        Step("shares", "Each one's share", "", shares, is_folded=True),
    ]


def _is_tied(model: Model, one: CutSet) -> bool:
    return sum(event in model.timings for event in one["events"]) > 1


def _product(model: Model, id: str, name: str, one: CutSet) -> list[Line]:
    """Work out one set, in the unit of its result."""
    study, points, figure = model.study, {event: model.point(event) for event in one["events"]}, one["probability"]
    scale = study.scale_in(study.elements[id], study.elements[one["start"]]) if "start" in one else 1.0
    formula = " × ".join(map(model.name_of, points)) or "no event is needed"
    converted = f", converted to {model.by_id[id].get('unit')}" * (scale != 1)
    if not _is_tied(model, one):
        return [worked(name, formula + converted, scaled(product(points.values()), scale), figure)]
    if len(points) > MOST_INPUTS:
        return [Line(name, figure, remark="Its mean over the test cycle is too long to write out.")]
    logic = Logic(model, _SET, added={_SET: Formula("and", tuple((event, False) for event in points))})
    own = f"{name}, {study.unit_of(study.elements[one['start']])}" if converted else name
    first, *rest = lines_of(logic, _SET, own, points, {}, figure / scale)
    lines = [replace(first, formula=formula), *rest]
    return lines + [worked(name, f"that{converted}", scaled(figure / scale, scale), figure)] * bool(converted)
