"""What an expression comes to: a number, with what else is known of it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import Spread, spread_times


class Unit(NamedTuple):
    power: float  # of time: 1 for a time, and −1 for a rate
    scale: float  # turns the number into one in hours
    has_factor: bool = False  # it was multiplied by a number without a unit


class Rated(NamedTuple):
    """An event's keys for a formula that a study has, and the spread of the rate in it."""

    keys: dict[str, float]
    spread: Spread | None


@dataclass(frozen=True)
class Value:
    number: float
    spread: Spread | None = None
    rated: Rated | None = None
    unit: Unit | None = field(default=None, compare=False)
    # Its lowest and its highest, if it changes between proof tests. `number` is then that of their means.
    swing: tuple[float, float] | None = None
    is_at_one_time: bool = False
    # Sentences about whatever takes this value, with {} for its name.
    notes: tuple[str, ...] = field(default=(), compare=False)
    complement_of: "Value | None" = field(default=None, repr=False, compare=False)
    # By how much numbers without a unit have multiplied and divided it in all: 20 for × 0.1 / 2.
    stretch: float = field(default=1.0, compare=False)
    # What products and sums of declared quantities come to if nothing is converted.
    written: "Value | None" = field(default=None, repr=False, compare=False)
    is_by_hand: bool = field(default=False, compare=False)  # taken as converted by the model itself

    @property
    def has_units(self) -> bool:
        """Tell whether it is a declared quantity, or a product or sum of some."""
        return bool(self.unit or self.written)

    def converted(self, factor: float, unit: Unit | None, element: Element) -> "Value":
        """Bring it into another unit. `element` takes the blame if its distribution does not survive that."""
        if factor == 1:
            return self if unit == self.unit else replace(self, unit=unit)
        return Value(
            # The last digits are only the factor's rounding, and would show in the study.
            float(f"{self.number * factor:.15g}"),
            self.spread and spread_times(self.spread, factor, element),
            unit=unit,
            swing=self.swing and (self.swing[0] * factor, self.swing[1] * factor),
            is_at_one_time=self.is_at_one_time,
            notes=self.notes,
        )

    def noting(self, *notes: str) -> "Value":
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes)))) if notes else self
