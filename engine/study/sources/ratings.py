"""Experts' ratings, perhaps in a range. `checks.panel` checks who gave them, and `judgement.pooling` pools them."""

from engine.study.events import Event
from engine.study.findings import Findings
from engine.study.problems import Problem
from engine.study.schema import Study
from engine.study.units import in_full
from engine.study.values import is_within


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    if findings.unread(event) & {"range", "unit"} or event.ratings is None:
        return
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
    for expert, rating in event.ratings.items():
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


def in_words(event: Event, time_unit: str) -> str:
    within = ", from {} to {} {}".format(*map(in_full, event.range), event.unit or "") if event.range else ""
    return f"rated by the panel{within}".strip()


def split_panel(event: str) -> Problem:
    message = (
        f"The panel is split on event {event}: some rate it much lower than others, so its pooled value is a "
        "compromise that few may hold. Check that they understood the question alike, and ask it again."
    )
    return Problem("split-panel", f"events.{event}", message)
