"""The fields of an event's distribution."""

import math

from engine.sampling.distributions import percentiles_of
from engine.study.events import SPREAD_KEYS
from engine.study.problems import Problem
from engine.study.units import to_study
from engine.study.validation import examine
from engine.version import FORMAT
from studies.documents import Document
from studies.editing.elements import put
from studies.editor.forms.base import ElementForm
from studies.forms.fields import choice, number_text, typed

_TYPES = {"": "None", **{kind: kind.capitalize() for kind in SPREAD_KEYS}}
# These are in the unit of the value. The others are pure numbers.
_IN_ITS_UNIT = ("sd", "half_width")


def distribution_layout(when: str) -> tuple[tuple[str, str], ...]:
    with_any = f"{when}&distribution={'|'.join(SPREAD_KEYS)}"
    return (
        (when, "distribution"),
        *((f"{when}&distribution={kind}", key) for kind, key in SPREAD_KEYS.items()),
        (with_any, "percentiles.html"),
        (with_any, "shared"),
    )


def span_of(element: Document) -> tuple[float, float] | None:
    """The 5th and the 95th percentile of an event's distribution, unless its value is faulty."""
    own = {key: value for key, value in element.items() if key != "key"} | {"id": "X"}
    file, problems = examine({"format": FORMAT, "events": [own]})
    [event] = file.events
    mean = next((one for one in (event.probability, event.frequency, event.rate) if one is not None), None)
    if any(problem.where.startswith("events.") for problem in problems):
        return None
    assert event.distribution and isinstance(mean, int | float)
    return percentiles_of(event.distribution, mean, math.inf if event.probability is None else 1)


class DistributionForm(ElementForm):
    distribution = choice("Distribution for Monte Carlo", _TYPES, "It takes the value above as its mean.")
    error_factor = typed("Error factor", "The 95th percentile over the median, such as 3 or 10.")
    sd = typed("Standard deviation", "In the unit of the value.")
    shape = typed("Shape", "The greater, the narrower. 0.5 is wide.")
    alpha = typed("Alpha", "The greater, the narrower. For probabilities only.")
    half_width = typed("Half width", "How far it reaches to each side, in the unit of the value.")
    shared = typed("Shared as", "Optional. Events with one name here rise and fall together.", list="shared-names")

    def fill_distribution(self, event: Document, rate_unit_size: float) -> None:
        """`rate_unit_size` is that of the unit in which the form shows a rate, and 1 for any other value."""
        self.saved_distribution: Document = event.get("distribution", {})
        self.initial |= {key: number_text(self.saved_distribution.get(key)) for key in SPREAD_KEYS.values()}
        for key in self.saved_distribution.keys() & _IN_ITS_UNIT if rate_unit_size != 1 else ():
            self.initial[key] = number_text(float(f"{self.saved_distribution[key] * rate_unit_size:.12g}"))
        self.initial |= {"distribution": self.saved_distribution.get("type", "")}
        self.initial["shared"] = self.saved_distribution.get("shared", "")
        self.shown_unit_size = rate_unit_size

    def shared_names(self) -> list[str]:
        return sorted({one.distribution.shared or "" for one in self.model.events if one.distribution} - {""})[:200]

    def read_distribution(self, rate_unit_size: float) -> Document | None:
        if not (kind := self.cleaned_data["distribution"]):
            return None
        key = SPREAD_KEYS[kind]
        spread = self.read(key)
        if key in self.saved_distribution and key not in self.changed_data and rate_unit_size == self.shown_unit_size:
            # Converting there and back could move the last digit.
            spread = self.saved_distribution[key]
        elif spread is not None and key in _IN_ITS_UNIT:
            spread = to_study(spread, rate_unit_size, is_rate=True)
        distribution = {"type": kind, key: spread}
        put(distribution, shared=self.cleaned_data["shared"])
        return distribution

    def field_for(self, problem: Problem) -> str | None:
        place, _, key = problem.where.rpartition(".")
        if place == f"events.{self.saved_id}.distribution" and key in self.fields:
            return key
        return super().field_for(problem)
