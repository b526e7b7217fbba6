"""Each event has one source of its value, with the keys that go with that source."""

from engine.study.criteria import ROUNDING
from engine.study.findings import Findings
from engine.study.problems import listed, shown
from engine.study.schema import Event, Study
from engine.study.values import is_within

_SOURCES = ("ratings", "probability", "frequency", "rate", "masses", "same_as")
_BELONGS_TO = {
    "rationales": ("ratings", "masses"),
    "range": ("ratings",),
    "unit": ("frequency", "ratings"),
    "test_interval": ("rate",),
    "mission_time": ("rate",),
    "error_factors": ("probability", "frequency", "rate"),
}


def check_events(study: Study, findings: Findings) -> None:
    for event in study.events:
        unread = findings.unread(event)
        given = {key for key in event.model_fields_set if getattr(event, key) is not None} | unread
        sources = [key for key in _SOURCES if key in given]
        if len(sources) > 1:
            values = listed(f"{key} {findings.typed(event, key)}" for key in sources)
            findings.add("two-values", event, (sources[1],), f"has {values}. Keep one source of its value.")
        elif sources == ["same_as"]:
            _check_nothing_beside(event, findings)
        elif sources:
            _check_companions(event, sources[0], given, findings)
            if event.ratings is not None and not unread & {"range", "unit"}:
                _check_range(event, study, findings)
            _check_over(event, sources[0], given, findings)
        else:
            hint = "Give a probability, a frequency or a rate, or ratings: {} to have experts rate it."
            findings.add("no-value", event, (), f"has no value. {hint}")


def _check_nothing_beside(event: Event, findings: Findings) -> None:
    for key in (*_BELONGS_TO, "repair_rate", "over", "prior_weight", "records"):
        if getattr(event, key) not in (None, ()):
            other = findings.typed(event, "same_as")
            predicate = f": {key} {findings.typed(event, key)} does not go with same_as, which takes the whole value"
            findings.add("conflict", event, (key,), f"{predicate} of {other}. Move it there, or remove it.")


def _check_companions(event: Event, source: str, given: set[str], findings: Findings) -> None:
    for key, owners in _BELONGS_TO.items():
        if key in given and source not in owners and getattr(event, key) is not None:
            predicate = f": {key} {findings.typed(event, key)} goes with {listed(owners, 'or')}, not with {source}."
            findings.add("conflict", event, (key,), f"{predicate} Remove it.")
    if event.error_factors and isinstance(getattr(event, source), tuple):
        predicate = f": error_factors {findings.typed(event, 'error_factors')} widen a single number, but its {source}"
        findings.add("conflict", event, ("error_factors",), f"{predicate} is a shape already. Keep one of the two.")
    if source == "frequency" and not event.unit and "unit" not in findings.unread(event):
        predicate = f": frequency {findings.typed(event, source)} has no unit. Add one, such as unit: per year."
        findings.add("missing-key", event, ("unit",), predicate)
    if source == "rate":
        _check_rate(event, given, findings)


def _check_over(event: Event, source: str, given: set[str], findings: Findings) -> None:
    if event.repair_rate is not None and source != "rate" and "over" not in given:
        predicate = f": repair_rate {findings.typed(event, 'repair_rate')} goes with rate or over, not with {source}"
        hint = "Remove it, or add over: the period that the probability refers to."
        findings.add("conflict", event, ("repair_rate",), f"{predicate} alone. {hint}")
    if event.over is None:
        return
    if event.is_frequency:
        fault = "goes with a probability, and a frequency is a constant factor in a timeline. Remove it."
    elif source == "rate" and "test_interval" not in given:
        fault = f"would give it a second failure rate, beside {_rate(event, findings)}. Remove it."
    elif event.probability == 1 and not event.error_factors:
        fault = f"needs a probability below 1, not {findings.typed(event, 'probability')}. Lower that, or remove over."
    else:
        return
    findings.add("conflict", event, ("over",), f": over {findings.typed(event, 'over')} {fault}")


def _check_range(event: Event, study: Study, findings: Findings) -> None:
    if event.unit and not event.range:
        predicate = f": unit {findings.typed(event, 'unit')} makes it a frequency, which experts rate within a range."
        findings.add("missing-key", event, ("range",), f"{predicate} Add one, such as range: [1e-4, 1].")
        return
    if event.range and study.scale == "subsea":
        predicate = f": range {findings.typed(event, 'range')} does not suit the subsea scale, whose terms are"
        findings.add("conflict", event, ("range",), f"{predicate} probabilities. Remove it, or use another scale.")
    if event.range and not event.unit and event.range[1] > 1:
        hint = "End it at 1 or below, or add a unit to make the event a frequency."
        predicate = f": range {findings.typed(event, 'range')} goes above 1, which no probability does. {hint}"
        findings.add("invalid-value", event, ("range",), predicate)
    for expert, rating in (event.ratings or {}).items():
        if isinstance(rating, dict) and "between" not in rating:
            _check_numbers(event, expert, rating, findings)


def _check_numbers(event: Event, expert: str, rating: dict[str, list[float]], findings: Findings) -> None:
    [(given, corners)] = rating.items()
    wanted = "frequency" if event.is_frequency else "probability"
    if given != wanted:
        fault = f"is a {given}, but the event is a {wanted}. Write {{{wanted}: [low, likely, high]}}."
    elif event.range and not all(is_within(corner, event.range) for corner in corners):
        fault = f"is outside its range {findings.typed(event, 'range')}. Keep within the range, or widen it."
    else:
        return
    predicate = f": ratings of {expert}: {findings.typed(event, 'ratings', expert)} {fault}"
    findings.add("invalid-value", event, ("ratings", expert), predicate)


def _rate(event: Event, findings: Findings) -> str:
    return f"rate {findings.typed(event, 'rate')}"


def _check_rate(event: Event, given: set[str], findings: Findings) -> None:
    others = [key for key in ("mission_time", "repair_rate") if key in given]
    if {"test_interval", "over", "repair_rate"} <= given:
        others.remove("repair_rate")
    if "test_interval" not in given and not others:
        hint = "Add test_interval, mission_time or repair_rate."
        findings.add("missing-key", event, ("rate",), f": {_rate(event, findings)} alone gives no probability. {hint}")
    elif "test_interval" in given and others:
        predicate = f": test_interval {findings.typed(event, 'test_interval')} does not go with {listed(others)}."
        findings.add("conflict", event, ("test_interval",), f"{predicate} Keep one way to get the probability.")
    elif event.rate == 0 and event.repair_rate == 0 and "mission_time" not in given:
        hint = "Give a rate above 0, or probability: 0."
        findings.add(
            "conflict", event, ("repair_rate",), f": {_rate(event, findings)} and repair_rate 0 give 0/0. {hint}"
        )
    elif event.rate is not None and event.test_interval is not None:
        highest = event.rate * (event.error_factors[1] if event.error_factors else 1) * event.test_interval / 2
        if highest > ROUNDING:
            factor = ", with its upper error factor," if event.error_factors else ""
            interval = findings.typed(event, "test_interval")
            predicate = (
                f": {_rate(event, findings)}{factor} times half the test_interval {interval} is "
                f"{shown(highest)}, which is no probability. Check that both are in the study's time_unit."
            )
            findings.add("invalid-value", event, ("test_interval",), predicate)
