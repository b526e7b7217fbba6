"""`periodic-test` as a tested event, and what can be kept of one that stands inside another expression."""

import math
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import OPERATIONS, spread_after, spread_times
from engine.formats.open_psa.markup import UnreadError, named, unsupported
from engine.formats.open_psa.values import Rated, Value

SIZES = (4, 5, 11)
# A study's tested event rises evenly from one test to the next. A longer repair would be far from that.
_LONGEST_REPAIR = 0.1
_RISING = ("add", "mul", "min", "max", "mean", "exp", "pow")
WITH_REPAIR = (
    "A tested event is mended at once, so the rates of {} are raised to keep the mean of λ(τ/2 + 1/μ). "
    "Where their tests are staggered, a result can be too low by a few times the repair's share of the interval."
)
LATE_START = (
    "The first test of {} comes after more than one interval. The study has the mean once tests are regular, "
    "which is lower than the mean until then."
)


def tested(element: Element, arguments: list[Value]) -> Value:
    """Make the value of a `periodic-test` from all its arguments but the last, the time, on which no mean depends."""
    numbers = [one.number for one in arguments]
    if min(numbers) < 0:
        raise ValueError
    if any(one.swing for one in arguments):
        raise varying(element)
    if len(numbers) == 10:
        numbers = _without_test_effects(element, *numbers)
    rate, *repair, interval, first_test = numbers
    if not interval:
        raise ValueError
    if repair and repair[0] * interval * _LONGEST_REPAIR < 1:
        what = f"{named(element)} with a repair of over a tenth of its interval"
        raise unsupported(element, "Give the time under repair a basic event of its own.", what)
    factor = 1 + 2 / (repair[0] * interval) if repair else 1
    keys = {"rate": rate * factor, "test_interval": interval} | ({"test_offset": first_test} if first_test else {})
    mean, notes = keys["rate"] * interval / 2, [WITH_REPAIR] * len(repair) + [LATE_START] * (first_test > interval)
    spread = spread_after(element, numbers, [one.spread for one in arguments])
    rate_spread = arguments[0].spread and spread_times(arguments[0].spread, factor, element)
    is_timed_exactly = not any(one.spread for one in arguments[1:])
    swing = 0.0, -math.expm1(-keys["rate"] * max(interval, first_test))
    return Value(mean, spread, Rated(keys, rate_spread) if is_timed_exactly else None, swing=swing, notes=tuple(notes))


def _without_test_effects(element: Element, *numbers: float) -> list[float]:
    rate, rate_in_test, repair_rate, interval, first_test, caused, duration, is_available, found, left_failed = numbers
    effects = {
        "is out of service during its test": duration and not is_available,
        "fails faster during its test": duration and rate_in_test > rate,
        "can be failed by its test": caused,
        "has failures that its test misses": found != 1,
        "can be left failed by its repair": left_failed,
    }
    if effect := next((words for words, holds in effects.items() if holds), None):
        raise unsupported(element, "Give that a basic event of its own.", f"a {named(element)} that {effect}")
    # A failure is found as the test ends.
    return [rate, repair_rate, interval, (first_test + duration) % interval if first_test <= interval else first_test]


def rated_after(operation: Element, arguments: list[Value]) -> Rated | None:
    """Keep a tested event through a product with a number, such as a share of its failures, by scaling its rate."""
    (index, first), *others = [(index, one) for index, one in enumerate(arguments) if one.swing]
    is_scaled = operation.tag == "mul" or (operation.tag == "div" and index == 0)
    if others or not is_scaled or not first.rated or any(one.unit for one in arguments):
        return None
    numbers, spreads = [one.number for one in arguments], [one.spread for one in arguments]
    numbers[index], spreads[index] = first.rated.keys["rate"], first.rated.spread
    rate = OPERATIONS[operation.tag][1](*numbers)
    return Rated(first.rated.keys | {"rate": rate}, spread_after(operation, numbers, spreads))


def swing_after(operation: Element, arguments: list[Value]) -> tuple[float, float]:
    """Enclose the values that an operation takes between tests."""
    tag, ends = operation.tag, [one.swing or (one.number, one.number) for one in arguments]
    lowest = min(low for low, _ in ends)
    if tag == "neg":
        ends = [ends[0][::-1]]
    elif tag == "sub" or (tag == "div" and lowest >= 0):
        ends[1:] = [pair[::-1] for pair in ends[1:]]
    elif tag not in _RISING or (tag in ("mul", "pow") and lowest < 0) or (tag == "pow" and arguments[1].swing):
        raise varying(operation)
    low, high = (OPERATIONS[tag][1](*numbers) for numbers in zip(*ends, strict=True))
    return low, high


def varying(holder: Element, hint: str = "Give the <periodic-test> a basic event of its own.") -> UnreadError:
    return unsupported(holder, hint, f"{named(holder)} of a <periodic-test>")
