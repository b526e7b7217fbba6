"""A timeline's times, in the unit that reads best."""

import math
from dataclasses import dataclass

from engine.study.schema import Study as StudyFile
from engine.study.schema import Timeline
from engine.time_units import sizes, usual_name

_FEWEST_UNITS = 3


@dataclass(frozen=True)
class Clock:
    timeline: Timeline
    own_unit: str  # the study's
    unit: str
    size: float  # of `unit`, in the study's own

    @property
    def step(self) -> float:
        return self.timeline.step

    @property
    def steps(self) -> int:
        return self.timeline.steps

    @property
    def end(self) -> float:
        return self.step * self.steps

    @property
    def units(self) -> str:
        return _plural(self.unit)

    def said(self, time: float) -> str:
        """Write a time exactly, so in the study's own unit where the readable one would need rounding."""
        amount, unit = time / self.size, self.unit
        if not math.isclose(amount, round(amount, 2), rel_tol=1e-9):
            amount, unit = time, self.own_unit
        text = f"{amount:,.12g}"
        return f"{text} {unit if text == '1' else _plural(unit)}"

    def slice_at(self, time: float) -> int | None:
        return self.timeline.slice_at(time)

    @property
    def span(self) -> str:
        return f"{self.said(self.end)}, in steps of {self.said(self.step)}"


def clock_of(file: StudyFile) -> Clock | None:
    """Choose the unit for a study's timeline, if it has one."""
    if not file.timeline:
        return None
    step, steps, units = file.timeline.step, file.timeline.steps, sizes(file.time_unit)
    own = next(unit for unit, size in units.items() if size == 1)
    # Few think in months of 730 hours, unless they chose such a step.
    if "month" in units and not (step / units["month"]).is_integer():
        del units["month"]
    fitting = [unit for unit, size in units.items() if size == step or step * steps >= _FEWEST_UNITS * size]
    unit = max(fitting, key=units.__getitem__, default=min(units, key=units.__getitem__))
    return Clock(file.timeline, own, unit, units[unit])


def _plural(unit: str) -> str:
    """Add an s to a unit, unless it is unknown: that stays as the study writes it."""
    return f"{unit}s" if len(sizes(unit)) > 1 and unit == usual_name(unit) else unit
