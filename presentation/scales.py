"""Frequencies in different units of time, brought to one unit wherever they are ranked or drawn together."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from engine.results import Value
from engine.study.units import frequency_factor, unit_of_sum
from engine.time_units import per_time


class Scale(NamedTuple):
    """The unit in which a figure stands among others, and the factor from its own."""

    unit: str | None
    factor: float = 1.0

    def of_limits(self, limits: Mapping[str, float]) -> dict[str, float]:
        return {name: limit * self.factor for name, limit in limits.items()}

    def of_value(self, value: Value) -> Value:
        """Convert a value's figures, to draw them."""

        def times(figures: Iterable[float]) -> list[float]:
            return [one * self.factor for one in figures]

        fuzzy = value["fuzzy"].copy()
        fuzzy["support"], fuzzy["core"] = times(fuzzy["support"]), times(fuzzy["core"])
        fuzzy["cuts"] = [[alpha, *times(ends)] for alpha, *ends in fuzzy["cuts"]]
        for key in ("value", "lower_integral", "upper_integral"):
            fuzzy[key] *= self.factor
        scaled: Value = {"point": value["point"] * self.factor, "fuzzy": fuzzy}
        if self.unit:
            scaled["unit"] = self.unit
        if "point_bounds" in value:
            scaled["point_bounds"] = times(value["point_bounds"])
        return scaled


def scales_of(units: Iterable[str | None]) -> dict[str | None, Scale]:
    """Bring the units of time among these to that of their sum. Any other unit stays as it is.

    >>> [tuple(scale) for scale in scales_of(["/yr", "per hour", "per lift", None]).values()]
    [('per year', 1.0), ('per year', 8760.0), ('per lift', 1.0), (None, 1.0)]
    """
    distinct = dict.fromkeys(units)
    common = unit_of_sum(filter(per_time, distinct))
    return {one: Scale(common, factor) if (factor := frequency_factor(one, common)) else Scale(one) for one in distinct}
