"""What a result is judged against: limits, the lines of a loss's curve, and the risk matrix."""

import math
from typing import Annotated

from pydantic import Field

from engine.study.parts import Element, Key, Part
from engine.study.units import frequency_factor
from engine.study.values import Id, NonNegative, Positive, Text, number_within, one_of, read_by

VERDICTS = ("acceptable", "tolerable", "intolerable")  # from the best to the worst
# 0.1 × 0.1 is at a limit of 0.01, although it is just above it as computed.
ROUNDING = 1 + 1e-12


class Limits(Part):
    EXAMPLE = "{acceptable: 1e-6, tolerable: 1e-4}"

    acceptable: NonNegative | None = None
    tolerable: NonNegative | None = None


class CurveLine(Part):
    """A straight line on logarithmic axes, through this `frequency` a year at this `loss`."""

    REQUIRED = ("loss", "frequency")
    EXAMPLE = "{loss: 50, frequency: 2e-4, slope: 1}"

    loss: Positive = 1.0
    frequency: Positive = 1.0
    slope: Annotated[float, read_by(number_within(0, 10))] = 1.0

    def allows(self, loss: float) -> float:
        """Give the frequency a year that the line allows for at least this loss.

        >>> round(CurveLine(loss=50, frequency=2e-4, slope=2).allows(5), 12)
        0.02
        """
        # In logarithms, since a power can overflow.
        return self.frequency * math.exp(min(self.slope * (math.log(self.loss) - math.log(loss)), 400))


class CurveLimits(Part):
    EXAMPLE = f"{{tolerable: {CurveLine.EXAMPLE}}}"

    acceptable: CurveLine | None = None
    tolerable: CurveLine | None = None
    from_: NonNegative = Field(0.0, alias="from")

    def at(self, loss: float) -> Limits | None:
        """Give the limits on how often a year this loss is reached, or None if it is too small to be judged."""
        if loss * ROUNDING < self.from_:
            return None
        acceptable, tolerable = (line.allows(loss) if line else None for line in (self.acceptable, self.tolerable))
        # Where the lines have crossed, what is not tolerable is not acceptable either.
        acceptable = min(acceptable, tolerable) if acceptable is not None and tolerable is not None else acceptable
        return Limits.model_construct(acceptable=acceptable, tolerable=tolerable)


class LossUnit(Part):
    """What one unit of loss is worth, and what its total and its curve are judged against."""

    REQUIRED = ("unit",)
    EXAMPLE = "{unit: deaths, limits: {tolerable: 1e-3}}"

    unit: Text = ""
    worth: NonNegative | None = None
    disproportion: NonNegative = 1.0
    limits: Limits | None = None
    curve_limits: CurveLimits | None = None


class Severity(Element):
    pass


class Likelihood(Element):
    """A band of values, from its own `from` up to that of the next band."""

    REQUIRED = ("id", "from")

    from_: NonNegative = Field(0.0, alias="from")


def _row_of_verdicts(value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError("is not a list. Give one verdict for each severity, such as [acceptable, tolerable].")
    try:
        return tuple(map(one_of(*VERDICTS), value))
    except ValueError as error:
        raise ValueError(f"has an entry that {error}") from None


_Verdicts = Annotated[tuple[str, ...], read_by(_row_of_verdicts)]


class RiskMatrix(Part):
    REQUIRED = ("severities", "likelihoods", "verdicts")
    EXAMPLE = "{severities: [...], likelihoods: [...], verdicts: {...}}"

    severities: tuple[Severity, ...] = ()
    likelihoods: tuple[Likelihood, ...] = ()
    unit: Text | None = None
    verdicts: Annotated[dict[Id, _Verdicts], Key(example="{rare: [acceptable, tolerable]}")] = Field(
        default_factory=dict
    )

    def factor_for(self, unit: str | None) -> float | None:
        """Give the factor that brings a frequency of this unit, or a probability, to the bands. None if none does."""
        return frequency_factor(unit, self.unit) if self.unit else 1.0


_SEVERITIES = {
    "slight": "First aid at most. Damage that is mended in normal work",
    "minor": "An injury that heals. A short stoppage, or a spill that stays on the site",
    "serious": "A lasting injury. A stoppage of weeks, or harm nearby that passes",
    "major": "One death. The loss of a unit, or harm nearby that lasts for years",
    "catastrophic": "Several deaths. The loss of the site, or wide and lasting harm",
}
_LIKELIHOODS = {"remote": 0.0, "rare": 1e-5, "unlikely": 1e-4, "occasional": 1e-3, "frequent": 1e-2}


def default_matrix(unit: str | None) -> RiskMatrix:
    """Make the default matrix. It is from no standard: one step up in severity counts as one step up in likelihood.

    >>> default_matrix(None).verdicts["unlikely"]
    ('acceptable', 'acceptable', 'tolerable', 'tolerable', 'intolerable')
    """
    by_steps = ("acceptable",) * 4 + ("tolerable",) * 2 + ("intolerable",) * 3
    return RiskMatrix(
        severities=tuple(Severity(id=id, label=id.capitalize(), description=text) for id, text in _SEVERITIES.items()),
        likelihoods=tuple(
            Likelihood.model_validate({"id": id, "label": id.capitalize(), "from": start})
            for id, start in _LIKELIHOODS.items()
        ),
        unit=unit,
        verdicts={id: by_steps[row : row + len(_SEVERITIES)] for row, id in enumerate(_LIKELIHOODS)},
    )


def verdict_of(value: float, limits: Limits) -> str:
    """Judge a value by its limits.

    >>> [verdict_of(value, Limits(acceptable=0.01, tolerable=0.1)) for value in (0.1 * 0.1, 0.1, 0.2)]
    ['acceptable', 'tolerable', 'intolerable']
    """
    for verdict, limit in (("acceptable", limits.acceptable), ("tolerable", limits.tolerable)):
        if limit is not None and value <= limit * ROUNDING:
            return verdict
    return "intolerable"
