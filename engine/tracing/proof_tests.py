"""The steps that follow a result through the cycle of its proof tests."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from engine.study.proof_tests import Timing
from engine.study.units import as_typed, in_full
from engine.tracing.arithmetic import Line, Source, Step, number, total, worked
from engine.tracing.gates import MOST_MOMENTS, Values, lines_of
from engine.tracing.model import Model
from engine.tracing.solving import Logic, TooLargeToTraceError

_MOST_TIMINGS = 60
_MOST_LINES = 200


def timing_step(model: Model, ids: list[str]) -> Step:
    """List when these events are tested."""
    lines = [
        Line(model.name_of(id), remark=_in_words(model.timings[id], model.study.time_unit), source=Source(id))
        for id in ids[:_MOST_TIMINGS]
    ]
    note = "Intervals within 1% of each other count as the shortest of them."
    more = f" These are the first {_MOST_TIMINGS} of {len(ids):,}." * (len(ids) > _MOST_TIMINGS)
    return Step("tests", "When its events are tested", note + more, lines, is_folded=True)


def _in_words(timing: Timing, time_unit: str) -> str:
    """Say when an event is tested.

    >>> _in_words(Timing(8760, 4380), "hour")
    'Every year, first at 6 months'
    """

    def time(value: float) -> str:
        amount, unit = as_typed(value, time_unit, is_rate=False)
        return f"{in_full(float(amount))} {unit.removesuffix('s')}{'s' * (amount != '1')}" if value else "time 0"

    return f"Every {time(timing.interval).removeprefix('1 ')}, first at {time(timing.offset)}"


def cycle_steps(logic: Logic, name: str, changed: Values, figure: float | None) -> list[Step]:
    """Give the timings behind the logic's top and, if that is short enough, work it out moment by moment."""
    steps = [timing_step(logic.model, logic.tested)]
    note = (
        "u is the share of an event's interval that has passed since its last test. At any one moment the events are "
        "independent. The moments and their weights are those of a Gauss rule from each test to the next."
    )
    with suppress(TooLargeToTraceError):
        if len(logic.moments.weights) <= MOST_MOMENTS:
            lines = list(islice(_moment_by_moment(logic, name, changed, figure), _MOST_LINES + 1))
            if len(lines) <= _MOST_LINES and not any(line.is_unchecked for line in lines):
                steps.append(Step("cycle", "The test cycle, moment by moment", note, lines, is_folded=True))
    return steps


def _moment_by_moment(logic: Logic, name: str, changed: Values, figure: float | None) -> Iterator[Line]:
    model, moments, terms = logic.model, logic.moments, []
    instant = Logic(model, logic.top, logic.fixed, logic.added, is_one_moment=True)
    gates = {id: model.name_of(id) for id in logic.formulas if model.is_named(id) and logic.count_tested(id)}
    for place, weight in enumerate(moments.weights.tolist()):
        now, when = dict(changed), f"Moment {place + 1}"
        for id, swing in zip(logic.tested, moments.swings[moments.timing, place].tolist(), strict=True):
            line = _at_one_moment(f"{when}: {model.name_of(id)}", changed.get(id, model.point(id)), (swing + 1) / 2)
            now[id] = line.value or 0.0
            yield line
        for id, label in (gates | {logic.top: name}).items():
            lines = lines_of(instant, id, f"{when}: {label}", instant.values(instant.inputs_of(id), now), now, None)
            yield from lines
        terms.append(number(weight) * (lines[-1].value or 0.0))
    yield worked("Mean over the cycle", "Σ weight × its value at each moment", total(terms), figure)


def _at_one_moment(name: str, mean: float, passed: float) -> Line:
    if mean <= 0.5:
        return worked(name, "2 × its mean × u", number(2) * mean * passed)
    return worked(name, "1 − 2 × (1 − its mean) × (1 − u)", 1 - number(2) * (1 - number(mean)) * (1 - number(passed)))
