"""Losses, and what is said of their units, in words."""

import re
from collections.abc import Iterator, Sequence

from engine.study.criteria import CurveLimits, LossUnit
from presentation.words import number

# The unit of an individual risk.
PERSON = "chance that {} dies"


def person_in(unit: str) -> str:
    """Find whose individual risk a unit is, if it is one.

    >>> person_in("Chance that the operator dies"), person_in("deaths")
    ('the operator', '')
    """
    found = re.fullmatch(PERSON.format("(.+)"), unit, re.IGNORECASE)
    return found[1] if found else ""


def unit_after_figure(unit: str, loss_unit: str) -> str:
    """Shorten the unit of an individual risk, whose name already says whose it is.

    >>> unit_after_figure("chance that a driver dies per year", "chance that a driver dies")
    'per year'
    """
    return unit.removeprefix(loss_unit).strip() if person_in(loss_unit) else unit


def as_typed(value: float) -> str:
    """Write a number that a lead gave, with all its digits.

    >>> [as_typed(value).replace("\\xa0", " ") for value in (2e8, 0.25, 2e-4, 1.2345e-6)]
    ['200,000,000', '0.25', '2 × 10⁻⁴', '1.2345 × 10⁻⁶']
    """
    if value == 0 or 0.01 <= value < 1e12:
        return f"{value:,.12g}"
    return number(value, digits=len(f"{value:.11e}".split("e")[0].rstrip("0").replace(".", "")))


def loss_in_words(loss: float | Sequence[float]) -> str:
    """Write a loss as it was given.

    >>> loss_in_words(2), loss_in_words([1, 2, 5]), loss_in_words([1, 2, 3, 5])
    ('2', '2 (from 1 to 5)', '2 to 3 (from 1 to 5)')
    """
    corners = [loss] if isinstance(loss, int | float) else loss
    likely = " to ".join(dict.fromkeys(map(as_typed, corners[1:-1])))
    ends = " to ".join(dict.fromkeys(map(as_typed, (corners[0], corners[-1]))))
    return f"{likely} (from {ends})" if likely not in ("", ends) else ends


def lines_in_words(lines: CurveLimits | None) -> Iterator[tuple[str, str]]:
    """Yield each criterion line with its name, and where they start to apply."""
    for name, line in (("acceptable", lines.acceptable), ("tolerable", lines.tolerable)) if lines else ():
        if line:
            loss, frequency, slope = map(as_typed, (line.loss, line.frequency, line.slope))
            yield f"{name} line", f"through {frequency} a year at a loss of {loss}, with a slope of {slope}"
    if lines and lines.from_:
        yield "lines apply from", as_typed(lines.from_)


def unit_in_words(about: LossUnit, currency: str) -> Iterator[tuple[str, str]]:
    """Yield each thing that is said of a unit, with its name."""
    for name, limit in about.limits or ():
        if limit is not None:
            yield f"{name} up to", as_typed(limit)
    yield from lines_in_words(about.curve_limits)
    if about.worth is not None:
        yield "worth of one", f"{as_typed(about.worth)} {currency}".strip()
    if about.disproportion != 1:
        yield "disproportion", as_typed(about.disproportion)
