"""The parts of a study file that Monte Carlo sampling reads. Which keys go together is in `checks.uncertainty`."""

from typing import Annotated

from engine.study import limits, values
from engine.study.parts import Part
from engine.study.values import NonNegative, Text, one_of, read_by

# Each type with the key that sets its spread.
SPREAD_KEYS = {
    "lognormal": "error_factor",
    "normal": "sd",
    "gamma": "shape",
    "beta": "alpha",
    "uniform": "half_width",
}

# Beyond these, a distribution is all but two points, or one.
_Shape = Annotated[float, read_by(values.number_within(1e-6, 1e12))]


class Distribution(Part):
    """The spread of an event's probability, frequency or rate, which is the distribution's mean."""

    REQUIRED = ("type",)

    type: Annotated[str, read_by(one_of(*SPREAD_KEYS))] = ""
    error_factor: Annotated[float, read_by(values.number_within(1))] | None = None
    sd: NonNegative | None = None
    shape: _Shape | None = None
    alpha: _Shape | None = None
    half_width: NonNegative | None = None
    shared: Text | None = None


class MonteCarlo(Part):
    samples: Annotated[int, read_by(values.whole_within(2, limits.SAMPLES))] = 10_000
    seed: Annotated[int, read_by(values.whole_within(0, limits.SEED))] = 1
