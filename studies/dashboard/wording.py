"""The model's elements in plain words."""

from engine.notation import figure
from engine.study.schema import Event


def _numbers(value: float | tuple[float, ...]) -> str:
    return f"[{', '.join(map(_number, value))}]" if isinstance(value, tuple) else _number(value)


def _number(value: float) -> str:
    """In the dashboard's notation where that loses no digit that was typed."""
    return figure(value) if value < 0.001 and float(f"{value:.3g}") == value else f"{value:,.12g}"


def value_source(event: Event, time_unit: str) -> str:
    if event.ratings is not None:
        within = ", from {} to {} {}".format(*map(_number, event.range), event.unit or "") if event.range else ""
        return f"Rated by the panel{within}".strip()
    parts = []
    if event.probability is not None:
        parts.append(f"Probability {_numbers(event.probability)}")
    if event.frequency is not None:
        parts.append(f"Frequency {_numbers(event.frequency)} {event.unit or ''}")
    for words, value, unit in (
        ("Failure rate", event.rate, f"per {time_unit}"),
        ("test interval", event.test_interval, f"({time_unit})"),
        ("repair rate", event.repair_rate, f"per {time_unit}"),
        ("mission time", event.mission_time, f"({time_unit})"),
    ):
        if value is not None:
            parts.append(f"{words} {_number(value)} {unit}")
    if event.error_factors:
        parts.append("error factors ÷{:g} and ×{:g}".format(*event.error_factors))
    return ", ".join(parts)
