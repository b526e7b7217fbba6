"""The steps to the probabilities and the shares of a top gate's cut sets."""

from engine.tracing.arithmetic import Line, Source, Step, number, product, total, worked
from engine.tracing.model import Model

MOST_CUT_SETS = 100


def cut_set_steps(model: Model, id: str) -> list[Step]:
    cut_sets = model.figures[id]["cut_sets"]
    listed, whole = cut_sets["listed"][:MOST_CUT_SETS], cut_sets["sum"]
    events = dict.fromkeys(event for one in listed for event in one["events"])
    inputs = [
        Line(model.name_of(one), model.point(one), source=None if one in model.draws else Source(one)) for one in events
    ]
    products = [
        worked(
            f"Cut set {place}",
            " × ".join(map(model.name_of, one["events"])) or "no event is needed",
            product(map(model.point, one["events"])),
            one["probability"],
        )
        for place, one in enumerate(listed, start=1)
    ]
    summed = total(one["probability"] for one in listed)
    if cut_sets["count"] == len(listed):
        sums = [worked("Sum of all", "", summed, whole)]
    else:
        remark = "The run added up the others without listing them."
        sums = [worked(f"Sum of these {len(listed)}", "", summed), Line("Sum of all", whole, remark=remark)]
    shares = [
        worked(
            f"Cut set {place}", "its probability / the sum", number(one["probability"]) / whole, one["fussell_vesely"]
        )
        for place, one in enumerate(listed, start=1)
        if one["fussell_vesely"] is not None
    ]
    overlap = "Where cut sets can occur together, their sum is more than the result's point."
    if cut_sets["count"] == 1:
        overlap = "There is only one cut set, so the sum is its probability."
    return [
        Step("inputs", "Their events", "Follow a name to see where its value came from.", inputs, is_folded=True),
        Step("products", "Each cut set's probability", "Events are independent, so their points multiply.", products),
        Step("sum", "Their sum", overlap, [*sums, Line("The result's point", model.point(id), source=Source(id))]),
        Step("shares", "Each one's share", "", shares, is_folded=True),
    ]
