"""Where an event's value comes from, in a line of plain words."""

from django.utils.text import capfirst

from engine.notation import figure, power_of_ten
from engine.study.schema import Event
from engine.study.uncertainty import SPREAD_KEYS, Distribution
from studies.editing.times import as_typed


def _numbers(value: float | tuple[float, ...]) -> str:
    return f"[{', '.join(map(_number, value))}]" if isinstance(value, tuple) else _number(value)


def _number(value: float) -> str:
    """In the dashboard's notation where that loses no digit that was typed."""
    if value < 0.001 and float(f"{value:.3g}") == value:
        return figure(value)
    digits, _, power = f"{value:,.12g}".partition("e")
    return f"{digits} × {power_of_ten(int(power))}" if power else digits


def value_source(event: Event, time_unit: str) -> str:
    parts = [_first_source(event)]
    for words, value in (
        ("failure rate", event.rate),
        ("test interval", event.test_interval),
        ("over", event.over),
        ("repair rate", event.repair_rate),
        ("mission time", event.mission_time),
    ):
        if value is not None:
            amount, unit = as_typed(value, time_unit, is_rate=words.endswith("rate"))
            unit = f"per {unit}" if words.endswith("rate") else unit.removesuffix("s") + ("" if amount == "1" else "s")
            parts.append(f"{words} {_number(float(amount))} {unit}")
    if event.error_factors:
        parts.append("error factors ÷{:g} and ×{:g}".format(*event.error_factors))
    if event.distribution:
        parts.append(_spread(event.distribution))
    if event.records:
        parts.append(f"updated by {len(event.records):,} record{'s' * (len(event.records) > 1)}")
    return capfirst(", ".join(filter(None, parts)))


def _spread(distribution: Distribution) -> str:
    key = SPREAD_KEYS[distribution.type]
    spread = {"sd": "standard deviation", "alpha": "α"}.get(key, key.replace("_", " "))
    shared = f", shared as “{distribution.shared}”" if distribution.shared else ""
    return f"sampled as {distribution.type} with {spread} {_number(getattr(distribution, key))}{shared}"


def _first_source(event: Event) -> str:
    if event.same_as:
        return f"The same as {event.same_as}"
    if event.ratings is not None:
        within = ", from {} to {} {}".format(*map(_number, event.range), event.unit or "") if event.range else ""
        return f"Rated by the panel{within}".strip()
    if event.masses is not None:
        return "Belief masses from the panel"
    if event.probability is not None:
        return f"Probability {_numbers(event.probability)}"
    return "" if event.frequency is None else f"Frequency {_numbers(event.frequency)} {event.unit or ''}"
