"""Numbers and counts as people read and type them."""

import math
import re
from collections.abc import Collection, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from engine.time_units import HOURS, per_time

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("⁻−⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
_PROBABILITIES = "0.01, 1% or 1 in 100"
_MOST_DIGITS = 14
_LARGE = (("trillion", 10**12), ("billion", 10**9), ("million", 10**6), ("thousand", 10**3))


def figure(value: float | None, *, plain: bool = False, digits: int = 3, limits: Collection[float] = ()) -> str:
    """Write a number to three significant `digits`. `plain` keeps to ASCII, for terminals.

    It gets more digits where it would otherwise round up to 1, or on to or across one of the `limits`.

    >>> [figure(x) for x in (1.111e-8, 0.05671, 12, 0, -0.002, 1234.5, None)]
    ['1.11 × 10⁻⁸', '0.0567', '12.0', '0', '−2.00 × 10⁻³', '1,230', '–']
    >>> figure(0.9997), figure(0.10004), figure(0.10004, limits=[0.1])
    ('0.9997', '0.100', '0.10004')
    """
    if value is None:
        return "-" if plain else "–"
    if value == 0:
        return "0"
    if limits or 0.9 < value < 1:
        digits = _digits_needed(value, digits, [*limits, 1] if value < 1 else limits)
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    power = int(exponent)
    if -2 <= power <= 4:
        text = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - power, 0)}f}"
    else:
        text = f"{mantissa}e{power}" if plain else f"{mantissa} × 10{str(power).translate(_RAISED)}"
    return text if value > 0 else ("-" if plain else "−") + text


def _digits_needed(value: float, least: int, limits: Collection[float]) -> int:
    """Count the digits at which a value stays on its own side of each limit. One that is at a limit has no side."""
    apart = [limit for limit in limits if not math.isclose(value, limit, rel_tol=1e-12)]
    for digits in range(least, _MOST_DIGITS):
        shown = float(f"{value:.{digits - 1}e}")
        if all(shown != limit and (shown < limit) == (value < limit) for limit in apart):
            return digits
    return max(least, _MOST_DIGITS)


def unbroken_figure(value: float | None, *, digits: int = 3, limits: Collection[float] = ()) -> str:
    """Write a figure for a page or a report, with spaces at which no line breaks.

    >>> unbroken_figure(2e-5), unbroken_figure(math.inf)
    ('2.00\\xa0×\\xa010⁻⁵', '∞')
    """
    return "∞" if value == math.inf else figure(value, digits=digits, limits=limits).replace(" ", "\u00a0")


def rounded_to(value: float, digits: int, way: str) -> float:
    """Round to so many significant digits, in one of the `decimal` module's ways of rounding."""
    return float(Context(prec=digits, rounding=way).create_decimal(repr(value)))


def rounded_outwards(ends: Sequence[float]) -> list[float]:
    """Round a low and a high bound to three figures, so that they still enclose what they did.

    >>> rounded_outwards([1.2399e-5, 0.04001])
    [1.23e-05, 0.0401]
    """
    ways = (ROUND_FLOOR, ROUND_CEILING)
    return [rounded_to(end, 3, way) for end, way in zip(ends, ways, strict=True)]


def power_of_ten(exponent: int) -> str:
    """Write the power of ten that has this exponent.

    >>> power_of_ten(-8), power_of_ten(0), power_of_ten(1)
    ('10⁻⁸', '1', '10')
    """
    return {0: "1", 1: "10"}.get(exponent) or f"10{str(exponent).translate(_RAISED)}"


def rounded_count(count: float) -> str:
    """Write a count to two significant figures, in words from a million up.

    >>> rounded_count(183_000), rounded_count(9.01e7), rounded_count(2.54)
    ('180,000', '90 million', '2.5')
    """
    count = float(f"{count:.2g}")
    if count >= 1e15:
        return figure(count)
    for word, size in _LARGE[:3]:
        if count >= size:
            return f"{count / size:g} {word}"
    return f"{count:,.0f}" if count >= 10 else f"{count:g}"


def plural(count: float, one: str, many: str = "") -> str:
    """Choose the form of a word that agrees with a count. `many` is needed only where adding an s does not give it.

    >>> plural(1, "event"), plural(0, "event"), plural(2, "is", "are")
    ('event', 'events', 'are')
    """
    return one if count == 1 else many or f"{one}s"


def counted(count: int, one: str, many: str = "") -> str:
    """Write a count with the words that it counts, in the form that agrees with it.

    >>> counted(1, "event"), counted(1200, "event"), counted(2, "invitation is", "invitations are")
    ('1 event', '1,200 events', '2 invitations are')
    """
    return f"{count:,} {plural(count, one, many)}"


def odds(probability: float) -> str:
    """Put a probability into everyday words.

    >>> [odds(p) for p in (0.005, 0.26, 0.9, 0.9996, 0, 1)]
    ['1 in 200', '26 in 100', '90 in 100', 'nearly certain', 'never', 'certain']
    """
    if probability <= 0 or probability >= 1:
        return "never" if probability <= 0 else "certain"
    if probability >= 0.995:
        return "nearly certain"
    if probability > 0.105:
        return f"{round(probability * 100)} in 100"
    return f"1 in {rounded_count(1 / probability)}" if probability > 1e-300 else "next to never"


def period_of(unit: str) -> str | None:
    """Return the period of a unit such as "per year", or None for any other unit."""
    return per_time(unit) or per_time(f"per {unit}")


def how_often(frequency: float, unit: str) -> str:
    """Put a frequency into everyday words.

    >>> [how_often(f, "per year") for f in (0.01, 0.98, 2, 12)], how_often(0.02, "per lift")
    (['once in 100 years', 'once a year', 'twice a year', '12 times a year'], '0.0200 per lift')
    """
    period = period_of(unit)
    if period is None or frequency < 1e-300:
        return f"{figure(frequency)} {unit}".strip()
    if frequency < 1 and (count := rounded_count(1 / frequency)) != "1":
        return f"once in {count} {period}s"
    count = rounded_count(max(frequency, 1))
    times = {"1": "once", "2": "twice"}.get(count, f"{count} times")
    return f"{times} {'an' if period == 'hour' else 'a'} {period}"


def in_everyday_terms(value: float, unit: str | None) -> str:
    """Put a frequency of this unit into everyday words or, without a unit, a probability."""
    return odds(value) if unit is None else how_often(value, unit)


def ways_to_write(unit: str | None) -> str:
    """Give examples of what may be typed for a frequency of this unit or, without one, for a probability."""
    if unit is None:
        return _PROBABILITIES
    period = period_of(unit)
    return f"0.01 or once in 100 {period}s" if period else "0.01 or 1 in 100"


def read_frequency(typed: str, unit: str) -> float:
    """Read a frequency as an expert may type it, in this unit. Raises ValueError with a sentence to show them.

    >>> [read_frequency(text, "per year") for text in ("0.5", "1 in 100", "once in 20 years", "twice a month")]
    [0.5, 0.01, 0.05, 24.0]
    """
    text, examples = " ".join(typed.lower().split()), ways_to_write(unit)
    if "%" in text:
        raise ValueError(f"“{typed}” is a percentage, but this asks how often. Write it like {examples}.")
    text = re.sub(r"^once\b", "1", re.sub(r"^twice\b", "2", re.sub(r" times?\b", "", text, count=1)))
    period = period_of(unit)
    timed = re.fullmatch(rf"(.+?)(?: (?:in every|in|every|per|each|an?) | ?/ ?)(.*?) ?({'|'.join(HOURS)})s?", text)
    if period and timed:
        scale = HOURS[period] / HOURS[timed[3]]
        return _read_quantity(f"{timed[1]} in {timed[2] or 1}", typed, examples) * scale
    return _read_quantity(text.removesuffix(" ".join(unit.lower().split())).strip() or text, typed, examples)


def read_quantity(typed: str) -> float:
    """Read a number as an expert may type it. Raises ValueError with a sentence to show them.

    >>> [read_quantity(text) for text in ("0.01", "1 %", "1 in 100", "1/1,000", "0,02", "2e-3", "1 in 2 million")]
    [0.01, 0.01, 0.01, 0.001, 0.02, 0.002, 5e-07]
    """
    return _read_quantity(" ".join(typed.lower().split()), typed, _PROBABILITIES)


def _read_quantity(text: str, typed: str, examples: str) -> float:
    if ratio := re.fullmatch(r"(.+?) ?(?:in|out of|/) ?(.+)", text):
        whole = _read_number(ratio[2], typed, examples, is_count=True)
        if whole == 0:
            raise ValueError(f"“{typed}” divides by 0.")
        value = _read_number(ratio[1], typed, examples) / whole
    else:
        value = _read_number(text.removesuffix("%").strip(), typed, examples) / (100 if text.endswith("%") else 1)
    if not math.isfinite(value):
        raise ValueError(f"“{typed}” is too large.")
    return value


def _read_number(text: str, typed: str, examples: str, *, is_count: bool = False) -> float:
    size = 1
    for word, factor in _LARGE:
        if text.endswith(word):
            text, size = text.removesuffix(word).strip(), factor
    text = {"a": "1", "one": "1"}.get(text, text)
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text).translate(_LOWERED)
    # Without its ^ or a sign, 2 x 100 would pass for 2 × 10⁰.
    text = re.sub(r" ?[x×*] ?10(\^|(?=-))", "e", text, count=1)
    text = re.sub(r"^10\^", "1e", text)
    # In "1 in 1,000" the comma can only part thousands. Elsewhere, and with a point, it could be a decimal mark.
    if re.fullmatch(r"[1-9]\d{0,2}([ ']\d{3})+" + (r"|[1-9]\d{0,2}(,\d{3})+" if is_count else ""), text):
        text = re.sub("[ ',]", "", text)
    elif re.fullmatch(r"[1-9]\d{0,2}" + (r"\.\d{3}" if is_count else r",\d{3}"), text):
        raise ValueError(f"“{typed}” can be read in two ways. Write thousands without a separator.")
    if not re.fullmatch(r"([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[-+]?[0-9]+)?", text):
        raise ValueError(f"“{typed}” is not a number that we can read. Write it like {examples}.")
    number = float(text.replace(",", ".")) * size
    if not math.isfinite(number):
        raise ValueError(f"“{typed}” holds a number that is too large.")
    if number == 0 and re.match("[0.,]*[1-9]", text):
        raise ValueError(f"“{typed}” holds a number that is too small.")
    return number
