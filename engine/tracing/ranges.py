"""The least and the greatest value that a result takes while its events stay within ranges."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from engine.logic.formulas import BOTH_WAYS, LOWERS, written_directions
from engine.results import Fuzzy
from engine.study.schema import Group
from engine.tracing.arithmetic import Line, Source, Step, written
from engine.tracing.gates import MOST_INPUTS, lines_of
from engine.tracing.model import Model, integration_step, levels_shown
from engine.tracing.solving import Logic, TooLargeToTraceError

ELSEWHERE = "With the run’s bundle, “elicitree verify” repeats the whole calculation."
_ENDS = ("Lower end", "Upper end")
# A gate whose working takes more lines is given by its value alone.
_MOST_FOR_AN_INPUT = 3

Ends = tuple[float, float]
# The ends of every event, and of those results for which the run stored them.
Ranges = Callable[[str], Ends | None]


def stored_cut(model: Model, level: int, id: str) -> Ends | None:
    return model.cut(id, level) if id in model.draws or model.is_stored(id) else None


def fuzzy_steps(
    logic: Logic, fuzzy: Fuzzy, chosen: int, cut_at: Callable[[int, str], Ends | None] | None = None
) -> list[Step]:
    """Trace the cuts and the fuzzy value of the logic's top, from the run's own cuts or those of `cut_at`."""
    steps, method = [], logic.model.study.method
    for level, title in levels_shown(method, chosen).items():
        _, low, high = fuzzy["cuts"][level]
        note = "Outer bounds: the search for the least and the greatest value was too large, and these enclose them."
        lines = list(map(Line, _ENDS, (low, high)))
        if fuzzy["exact"]:
            how, lines = _worked_out(logic, partial(cut_at or partial(stored_cut, logic.model), level), (low, high))
            note = (
                "The least and the greatest value that it takes while each event stays within its own range at this "
                f"level. {how}"
            )
        steps.append(Step(f"cut-{level}", title, note, lines, is_folded=True))
    return [*steps, integration_step(fuzzy, method)]


def span_steps(model: Model, id: str) -> list[Step]:
    """Trace the panel's span of a result, if it has one with any width."""
    spans = {one: span for one, result in model.by_id.items() if (span := result.get("panel_span"))}
    if id not in spans or spans[id][0] == spans[id][1]:
        return []
    events = [one for one in spans if one in model.results["events"]]
    lows, highs = (model.with_parts({one: spans[one][side] for one in events}) for side in (0, 1))

    def ends(one: str) -> Ends | None:
        if one in model.formulas:
            return (spans[one][0], spans[one][1]) if one in spans and model.is_stored(one) else None
        return lows.get(one, model.point(one)), highs.get(one, model.point(one))

    how, lines = _worked_out(Logic(model, id), ends, (spans[id][0], spans[id][1]))
    note = (
        "The least and the greatest value that it takes with each of the panel's events anywhere from its lowest "
        f"answer to its highest, and the others at their points. It sets no verdict. {how}"
    )
    return [Step("panel-span", "The panel's span", note, lines)]


def _worked_out(logic: Logic, ranges: Ranges, stored: Ends) -> tuple[str, list[Line]]:
    """Say how the stored ends come about, and work them out if that can be done."""
    for attempt in (_from_ends_of_inputs, _from_corners):
        with suppress(TooLargeToTraceError):
            how, lines = attempt(logic, ranges, stored)
            if lines and not any(line.is_unchecked for line in lines):
                return how, lines
    return f"Finding them is too long to write out. {ELSEWHERE}", list(map(Line, _ENDS, stored))


def _from_ends_of_inputs(logic: Logic, ranges: Ranges, stored: Ends) -> tuple[str, list[Line]]:
    """Work out both ends with the inputs all at their own ends. The stored figures show whether they can be."""
    model, id = logic.model, logic.top
    formulas, inputs = logic.pieces_of(id), logic.inputs_of(id)
    ways = written_directions({one: logic.formulas[one] for one in formulas}, [id])
    cuts = {one: ends for one in inputs if (ends := ranges(one))}
    if logic.shared_by(formulas) or logic.is_tied(id) or len(cuts) < len(inputs):
        return "", []
    lines = [
        Line(model.name_of(one), remark=f"{written(low)} to {written(high)}", source=Source(one))
        for one, (low, high) in cuts.items()
        if low < high
    ]
    for side, name in enumerate(_ENDS):
        values = {one: ends[side ^ (ways[one] == LOWERS)] for one, ends in cuts.items()}
        lines += lines_of(logic, id, name, values, {}, stored[side])
    is_summed_group = isinstance(model.study.elements.get(id), Group) and logic.formulas[id].kind == "sum"
    if is_summed_group and model.study.method.group_bounds == "sum":
        return "This study adds up the outcomes' own ends instead, which can be wider.", lines
    return "Each input is at the same end of its range, or at the opposite end if it must not occur.", lines


def _from_corners(logic: Logic, ranges: Ranges, stored: Ends) -> tuple[str, list[Line]]:
    """Work out both ends from the events' ends at which the result is least and greatest."""
    model, id = logic.model, logic.top
    cuts = {one: np.array(ranges(one))[:, None] for one in logic.events}
    varying = [one for one, (low, high) in cuts.items() if low != high]
    corners = [{one: float(values[0]) for one, values in corner.items()} for corner in logic.corners(cuts, {})]
    lines = [
        Line(
            model.name_of(one),
            remark=f"{written(corners[0][one])} for the lower end, {written(corners[1][one])} for the upper",
            source=Source(one),
        )
        for one in varying[:MOST_INPUTS]
    ]
    for name, corner, figure in zip(_ENDS, corners, stored, strict=True):
        values = logic.values(logic.inputs_of(id), corner)
        for one in logic.inputs_of(id)[:MOST_INPUTS]:
            if one in logic.formulas:
                lines += _input_at(logic, one, f"{model.name_of(one)}, for the {name.lower()}", corner, values[one])
        lines += lines_of(logic, id, name, values, corner, figure)
    ways = written_directions(logic.formulas, [id])
    if not any(ways[one] == BOTH_WAYS for one in varying):
        return "Each event is at the same end of its range, or at the opposite end if it lowers the result.", lines
    how = (
        "An event has one value in all the places where it acts, so the inputs' own ends need not apply. "
        "Both ends were tried of each event that can raise and lower the result, and these are the extremes."
    )
    return how, lines


def _input_at(logic: Logic, id: str, name: str, corner: dict[str, float], value: float) -> list[Line]:
    with suppress(TooLargeToTraceError):
        lines = lines_of(logic, id, name, logic.values(logic.inputs_of(id), corner), corner, value)
        if len(lines) <= _MOST_FOR_AN_INPUT and not lines[-1].is_unchecked:
            return lines
    return [Line(name, value)]
